"""SimPy's event loop, in step with the federation."""

from __future__ import annotations

import atexit
import math
import random
import sys
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import simpy

from .._client import Client
from .._connection import TandemError, is_command
from .._values import Entity

if TYPE_CHECKING:
    from ._ports import Entry
    from ._shared import SharedEvent

# Taken off a priority, this puts an event before all ordinary ones.
_AHEAD = 1 << 40


class _RunIsOver(Exception):
    pass


class _Jump(simpy.Event):
    """An event that only moves the clock."""

    ticks = 0


class Environment(simpy.Environment):
    """A SimPy environment whose time is the federation's.

    Each delay is rounded to a tick and SimPy's queue counts whole ticks, so
    ``now`` cannot drift, and events of one tick keep their order.

    An instant takes shared events, the model's own events, departures, grants
    and arrivals in that order, each with all that it sets off.
    """

    def __init__(
        self, address: str | None = None, token: str | None = None
    ) -> None:
        self.client = Client(address, token, one_by_one=True)
        super().__init__(self.client.ticks)
        self._entries: dict[str, Entry] = {}
        self._events: dict[str, list[SharedEvent]] = {}
        self._tickets: dict[int, Callable[[], object]] = {}
        self._firings: deque[str] = deque()
        self._answers: deque[int] = deque()
        self._may_receive = False
        self._hearing = False
        self._effects = 0  # of a shared event, yet to be processed
        self._at_end: list[Callable[[], object]] = []
        self._has_run = False
        atexit.register(self._explain_early_exit)

    def _explain_early_exit(self) -> None:
        # Python sets last_value for an uncaught exception, which says more.
        if self.client.closed or hasattr(sys, "last_value"):
            return
        reason = "its program ended without calling env.run()"
        if self._has_run:
            reason = (
                "its program ended while env.run(until) was only paused; "
                "call env.run() to go on to the end, or env.client.finish() "
                "to let the others run on"
            )
        self.client.fail(reason)
        if not is_command():
            print(f"{self.client.name}: {reason}", file=sys.stderr)

    @property
    def now(self) -> float:
        return self.client.now

    def peek(self) -> float:
        return super().peek() / self.client.ticks_per_unit

    def schedule(
        self, event: simpy.Event, priority: int = 1, delay: float = 0
    ) -> None:
        ticks = self._ticks(delay)
        if isinstance(event, _Jump):
            priority, ticks = -_AHEAD, event.ticks
        elif self._hearing and ticks == 0:
            priority -= _AHEAD
            self._effects += 1
        super().schedule(event, priority, ticks)

    def _ticks(self, delay: float) -> float:
        """Round halves up, as the rest of the federation does."""
        ticks = float(delay) * self.client.ticks_per_unit
        if ticks == math.inf:
            return ticks
        whole = math.floor(ticks)
        return whole + (ticks - whole >= 0.5)

    def run(self, until: float | simpy.Event | None = None) -> Any:
        """Run to the federation's end, and then leave it.

        An earlier ``until`` pauses the model, and with it whoever depends on
        it: call ``run`` again, or ``client.finish()`` to let them run on.
        """
        self._has_run = True
        if not isinstance(until, simpy.Event):
            if until is not None and until >= self.client.end:
                until = None
        try:
            try:
                return super().run(until)
            except _RunIsOver:
                pass
            while self._at_end:
                self._at_end.pop(0)()
        except BaseException as error:
            self.client._leave(error)
            raise
        self.client.finish()
        return None

    def step(self) -> None:
        """Process one event, first waiting for the federation if need be."""
        while not self._effects:
            self._hearing = bool(self._firings)
            if self._hearing:
                for event in self._events.get(self._firings.popleft(), []):
                    event._happen()
            elif super().peek() == self.client.ticks:
                break
            elif not self._take_input():
                self._advance()
        self._effects = max(self._effects - 1, 0)
        super().step()

    def _take_input(self) -> bool:
        if self._answers:
            # The model may have given it up since.
            answer = self._tickets.pop(self._answers.popleft(), None)
            if answer:
                answer()
            return True
        arrival = self.client.receive() if self._may_receive else None
        if arrival is None:
            return False
        if arrival.entry not in self._entries:
            raise TandemError(
                f"an entity arrived at {arrival.entry}, for which the model "
                "has made no Entry"
            )
        self._entries[arrival.entry]._arrive(arrival)
        return True

    def _advance(self) -> None:
        for entry in self._entries.values():
            entry._declare_room()
        before, due = self.client.ticks, super().peek()
        step = self.client.advance(ticks=None if due == math.inf else int(due))
        if step is None:
            self._may_receive = False
            raise _RunIsOver()
        self._firings.extend(step.events)
        self._answers.extend(step.accepted + step.granted)
        self._may_receive = bool(self.client.entries)
        if self.client.ticks > before:
            jump = _Jump(self)
            jump.ticks = self.client.ticks - before
            jump.succeed()
            super().step()

    def at_end(self, callback: Callable[[], object]) -> None:
        """Have a function called at the end, when it can still ``report``."""
        self._at_end.append(callback)

    def stream(self, name: str) -> random.Random:
        """Return the random stream of this seed, federate and name."""
        return self.client.stream(name)

    def entity(self, type: str, /, **attributes: Any) -> Entity:
        """Return an entity, created now."""
        return self.client.entity(type, **attributes)

    def sink(self, block: str, entity: Entity) -> None:
        """End an entity, and give it a row in the results."""
        self.client.sink(block, entity)

    def trace(self, block: str, entity: Entity, *parts: Entity) -> None:
        """Add a span: an entity enters a block, perhaps made from parts."""
        self.client.trace(block, entity, *parts)

    def read(self, variable: str) -> Any:
        """Return a shared variable."""
        return self.client.read(variable)

    def write(self, variable: str, value: Any) -> None:
        """Set a shared variable."""
        self.client.write(variable, value)

    def add(self, variable: str, amount: float) -> None:
        """Add to a shared variable, losing nobody else's addition."""
        self.client.add(variable, amount)

    def report(
        self,
        name: str,
        values: Mapping[str, float],
        type: str | None = None,
        *,
        levels: Iterable[float] = (),
    ) -> None:
        """Add figures to the results, under a block's or resource's name."""
        self.client.report(name, values, type, levels=levels)


def check_environment(env: object) -> None:
    """Catch a model that still makes SimPy's own environment."""
    if not isinstance(env, Environment):
        raise TandemError(
            "the model needs tandem.simpy.Environment in place of "
            f"{type(env).__module__}.{type(env).__name__}"
        )
