"""The environment: how a SimPy model joins a run, and how it leaves."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import simpy

from .._client import Client
from .._connection import TandemError, is_command, warn
from .._entity import Entity
from ._clocks import SimpyClock, TickClock
from ._ending import Ending
from ._loop import Loop, OutOfEvents
from ._objects import Objects

_ONE_ONLY = """a federate is one run, so its program makes one Environment. \
In place of a loop over replications, write the body once:

    env = Environment()
    random.seed(f"{env.client.seed} {env.client.name}")
    ...
    env.run(until=END)
    env.report("Model", {"mean_wait": mean_wait})

and repeat it with: tandem run FILE --replications N"""

_CLOCKS = {"simpy": SimpyClock, "ticks": TickClock}

_joined: dict[str | None, Environment] = {}


class Environment(Loop):
    """A SimPy environment that takes part in a federation.

    Time is SimPy's, in the federation's unit, and is rounded to a tick only as
    it leaves the model. With ``clock="ticks"`` each delay is rounded instead.
    A number in first place is ``initial_time``.

    The federate finishes when the program ends, or a ``with`` block does.
    """

    def __init__(
        self,
        address: str | float | None = None,
        token: str | None = None,
        *,
        initial_time: float | None = None,
        clock: str | None = None,
    ) -> None:
        if address is not None and not isinstance(address, str):
            if initial_time is not None:
                raise TypeError("initial_time is given twice")
            address, initial_time = None, address
        if clock is not None and clock not in _CLOCKS:
            raise ValueError(f'clock is "simpy" or "ticks", not {clock!r}')
        _make_way(address)
        client = Client(address, token, one_by_one=True)
        # A journal of format 1 was written under the tick clock.
        stored = "ticks" if client._journal_format == 1 else "simpy"
        chosen = _CLOCKS[clock or stored](client)
        super().__init__(client, chosen, _start(client, chosen, initial_time))
        self._objects = Objects(client)
        self._ending = Ending(self)
        _joined[address] = self

    def __enter__(self) -> Environment:
        self._ending.may_linger = False
        return self

    def __exit__(
        self, kind: object, error: BaseException | None, trace: object
    ) -> None:
        if error is None or isinstance(error, SystemExit) and not error.code:
            self._ending.leave()
        else:
            self.client._leave(error)

    def run(self, until: float | str | simpy.Event | None = None) -> Any:
        """Run as SimPy does, but no further than the federation's end.

        An earlier ``until`` pauses the model, and with it whoever depends on
        it, until the program runs it again or ends.
        """
        self._ending.begin_run()
        if isinstance(until, str):  # SimPy takes it
            until = float(until)
        to_end = not isinstance(until, simpy.Event) and (
            until is None or until >= self.client.end
        )
        needless = to_end and (self._timeline.ended or not self._exact)
        try:
            value = self._run(None if needless else until)
        except OutOfEvents:
            return self._run_out(until)
        except BaseException as error:
            self._ending.escaped = error
            raise
        if to_end and self.now >= self.client.end * (1 - 2**-50):
            self._ending.complete()  # SimPy's sum fell a hair short
        return value

    def _run_out(self, until: float | simpy.Event | None) -> None:
        end, stalled = self.client.end, self._exact and not self._queue
        if isinstance(until, simpy.Event):
            if stalled:
                raise RuntimeError(
                    'No scheduled events left but "until" event was not '
                    f"triggered: {until}"
                )
            warn(f"the federation ends at {end:g}, before {until} happens")
        elif until is not None and until > end:
            self._ending.note_overrun(until)
        if until is not None or not stalled:
            self._run_to_end()
            # If SimPy was to stop there too, its event has the number type.
            like = self._queue[0][0] if until == end and self._queue else None
            self._now = self._clock.end(self._now if like is None else like)
        self._ending.complete()

    def at_end(self, callback: Callable[[], object]) -> None:
        """Have a function called at the end, when it can still ``report``."""
        self._ending.callbacks.append(callback)

    def stream(self, name: str) -> random.Random:
        """Return the random stream of this seed, federate and name."""
        return self.client.stream(name)

    def entity(self, type: str, /, **attributes: Any) -> Entity:
        """Return an entity, created now."""
        return self.client.entity(type, **attributes)

    def sink(self, block: str, entity: Any) -> None:
        """End an entity, and give it a row in the results."""
        self.client.sink(block, self._objects.entity(entity))

    def trace(self, block: str, entity: Any, *parts: Any) -> None:
        """Add a span: an entity enters a block, perhaps made from parts."""
        if self.client.traced:
            traced, *others = map(self._objects.entity, (entity, *parts))
            self.client.trace(block, traced, *others)
            self._objects.remember(entity, traced)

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
        with self._ending.lock:
            self.client.report(name, values, type, levels=levels)


def _make_way(address: str | None) -> None:
    """Let an external program go on to another run, but no other."""
    if address not in _joined:
        return
    earlier = _joined[address]
    is_over = earlier.client.closed or earlier._ending.is_complete
    if not is_over or is_command() and address is None:
        raise TandemError(_ONE_ONLY)
    earlier._ending.leave()
    warn(f"this Environment waits for another run to join, as {_ONE_ONLY}")


def _start(client: Client, clock: SimpyClock, initial_time: Any) -> Any:
    if initial_time is None:
        return clock.from_ticks(client.ticks, like=0)
    if initial_time >= client.end:
        raise TandemError(
            f"initial_time is {initial_time}, but it is a time of the "
            f"federation, which ends at {client.end:g}; raise time.end"
        )
    if clock.is_exact:
        return initial_time
    return clock.tick_at(initial_time)


def check_environment(env: object) -> None:
    """Catch a model that still makes SimPy's own environment."""
    if not isinstance(env, Environment):
        raise TandemError(
            "the model needs tandem.simpy.Environment in place of "
            f"{type(env).__module__}.{type(env).__name__}"
        )
