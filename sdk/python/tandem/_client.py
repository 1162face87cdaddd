"""The plain client: one method for each op of the gateway's protocol."""

from __future__ import annotations

import atexit
import math
import os
import random
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache, cached_property
from types import TracebackType
from typing import TYPE_CHECKING, Any

from ._connection import Connection, TandemError, is_command, request
from ._entity import Entity, EntityType
from ._timeline import NEVER, Reply, Timeline, round_ticks
from ._values import decode_value, encode_value

if TYPE_CHECKING:
    from ._records import Arrival, EntryInfo, ExitInfo, Step, Waiter, Window


@cache
def _load_records() -> Any:
    """Load them late: dataclasses would add a third to a model's start."""
    from . import _records

    return _records


def uncaught() -> BaseException | None:
    """Return the last exception that nothing caught."""
    return getattr(sys, "last_value", None)


class Client:
    """A model's view of its federation. Times are in the federation's unit.

    The address and token default to TANDEM_GATEWAY and TANDEM_GATEWAY_TOKEN.
    A new client is in its first step, at ``start``. With ``one_by_one``, a
    step has no arrivals, and the model takes them with ``receive``.

    With ``save``, a function that returns all the model's state, the model is
    part of checkpoints. It is called from ``advance``. A model that starts
    again then finds that state in ``restored``, which is otherwise None, and
    goes straight to the same ``advance``. Its streams are saved for it.

    Leaving a ``with`` block calls ``finish``, or ``fail`` for an exception.
    A mistake raises ``TandemError``. One that reaches the handler fails the
    run even if it is caught, and as a call that returns nothing does not wait,
    a later one may raise it.
    """

    def __init__(
        self,
        address: str | None = None,
        token: str | None = None,
        *,
        one_by_one: bool = False,
        save: Callable[[], object] | None = None,
    ) -> None:
        address = address or os.environ.get("TANDEM_GATEWAY")
        if not address:
            raise TandemError(
                "there is no gateway to join: start this program as a "
                "federate's command, or set TANDEM_GATEWAY to HOST:PORT"
            )
        self._connection = Connection(address)
        token = token or os.environ.get("TANDEM_GATEWAY_TOKEN")
        greeting = {"version": 2, "token": token, "one_by_one": one_by_one}
        if save:
            greeting["saves"] = True
        try:
            self._connection.unsent.append(request("hello", greeting))
            self._connection.flush()
            hello = self._connection.reply()
        except BaseException:
            self._connection.close()
            raise
        self.name: str = hello["name"]
        self.replica: int = hello["replica"]
        self.seed: int = hello["seed"]
        self.unit: str = hello["unit"]
        self.ticks_per_unit: int = hello["ticks_per_unit"]
        self.start: float = hello["start"]
        self.warmup: float = hello["warmup"]
        self.end: float = hello["end"]
        self.max_microsteps: int = hello["max_microsteps"]
        self.incoming_events: list[str] = hello["incoming_events"]
        self.resources: dict[str, int] = {
            r["name"]: r["capacity"] for r in hello["resources"]
        }
        self.traced: bool = hello["traced"]
        self._journal_format: int = hello["journal_format"]
        self._exits = {exit["name"]: exit for exit in hello["exits"]}
        self._entries = {entry["name"]: entry for entry in hello["entries"]}
        self._types = {e["name"]: EntityType(e) for e in hello["entities"]}
        self._streams: dict[str, random.Random] = {}
        self._timeline = Timeline(self._connection, hello)
        self._one_by_one = one_by_one
        # The arrivals that the model has yet to take: here, at the handler,
        # and with whatever drives it.
        self._listed: deque[Reply] = deque()
        self._unlisted = self._in_hand = 0
        self._following = False
        # Most crashes come early, and then the handler should know the time.
        self._early_steps = 100
        self._reported: BaseException | None = None
        self._excepthook = sys.excepthook
        if is_command():
            sys.excepthook = self._hook
            atexit.register(self._flush_at_exit, os.getpid())
        self.restored: Any = None
        self._restored_due: int | None = None
        if save:
            self._take_part_in_checkpoints(save, hello.get("state"))

    def _take_part_in_checkpoints(
        self, save: Callable[[], object], state: str | None
    ) -> None:
        from ._state import decode_state, encode_state  # few runs need them

        self._timeline.save = lambda due: encode_state(
            (save(), due, self._streams, self._listed)
        )
        if state is not None:
            self.restored, self._restored_due, self._streams, self._listed = (
                decode_state(state)
            )

    def _flush_at_exit(self, process: int) -> None:
        if os.getpid() == process:  # and not a fork of it
            self._timeline.flush()

    @cached_property
    def exits(self) -> dict[str, ExitInfo]:
        """The exits, by name."""
        info = _load_records().ExitInfo
        return {
            name: info(exit["entity"], exit["bounded"], exit["lookahead"])
            for name, exit in self._exits.items()
        }

    @cached_property
    def entries(self) -> dict[str, EntryInfo]:
        """The entries, by name."""
        info = _load_records().EntryInfo
        return {name: info(e["bounded"]) for name, e in self._entries.items()}

    def _where(self) -> Timeline:
        self._timeline.catch_up(False)
        return self._timeline

    @property
    def now(self) -> float:
        """The time of this step."""
        return float(self.ticks) / self.ticks_per_unit

    @property
    def ticks(self) -> int:
        """The time of this step, exactly."""
        return self._where().ticks

    @property
    def microstep(self) -> int:
        """The round of this instant, in a cycle of zero delays."""
        return self._where().microstep

    @property
    def replicas(self) -> int:
        """How many replicas of the federate have joined by now."""
        return self._where().replicas

    def _tell(self, op: str, entity: str = "", /, **keys: Any) -> None:
        self._timeline.catch_up(True)
        self._timeline.state(op, keys, entity)

    def _ask(self, op: str, entity: str = "", /, **keys: Any) -> Reply:
        self._timeline.catch_up(True)
        return self._timeline.ask(request(op, keys, entity))

    def _expect_answer(self) -> None:
        if self._following:
            raise TandemError(
                "a model under follow() cannot wait for room or resources, as "
                "the answer could come in mid-run; call advance with the time "
                "of its next event"
            )
        self._timeline.catch_up(True)
        self._timeline.close_window()

    def __enter__(self) -> Client:
        return self

    def __exit__(
        self, kind: object, error: BaseException | None, trace: object
    ) -> None:
        self._leave(error)

    def _leave(self, error: BaseException | None) -> None:
        if error is None or isinstance(error, SystemExit) and not error.code:
            self.finish()
        elif isinstance(error, KeyboardInterrupt):
            self._connection.close()  # lost, so it can be started again
        elif not self.closed:
            import traceback  # few runs need it, and it is slow to load

            self._reported = error
            lines = traceback.format_exception(
                type(error), error, error.__traceback__
            )
            self.fail("".join(lines))

    def _hook(
        self,
        kind: type[BaseException],
        error: BaseException,
        trace: TracebackType | None,
    ) -> None:
        if error is uncaught():
            self._report(error)
        else:  # the program only prints it
            self._excepthook(kind, error, trace)

    def _report(self, error: BaseException) -> None:
        """Give the run a traceback in place of printing it.

        The run's log has what a command prints, so it would show it twice.
        """
        self._leave(error)
        previous = self._excepthook
        shown = error is self._reported and is_command()
        if not shown or previous is not sys.__excepthook__:
            previous(type(error), error, error.__traceback__)

    @property
    def closed(self) -> bool:
        """Whether the model has left the run."""
        return self._connection.closed

    def advance(
        self, time: float = math.inf, *, ticks: int | None = None
    ) -> Step | None:
        """Move to the model's next event, or to earlier inputs.

        Return None when the run is over: the model can then only report.
        """
        if ticks is None:
            ticks = round_ticks(float(time) * self.ticks_per_unit)
        step = self._timeline.advance(min(int(ticks), NEVER))
        if self._timeline.ended:
            return None
        if self._early_steps:
            self._early_steps -= 1
            self._timeline.flush()
        self._unlisted = step.get("unlisted", self._unlisted)
        arrivals = []
        if self._one_by_one:
            self._listed.extend(step["arrivals"])
        else:
            arrivals = [self._arrival(wire) for wire in step["arrivals"]]
        accepted, granted = step.get("accepted", []), step.get("granted", [])
        taken: Step = _load_records().Step(
            list(step["events"]), accepted, granted, arrivals
        )
        return taken

    def follow(self, clock: Callable[[], float]) -> Iterator[Window]:
        """Drive a simulator that can run until a time, and has this clock.

        For each window, give it the inputs at ``time`` and run it to
        ``until``. What it does meanwhile happens at the clock's time.
        """
        from ._follow import Follower

        self._following = True
        follower = Follower(self._timeline, clock, self._restored_due)
        return follower.windows(self.advance)

    def finish(self) -> None:
        """Leave the run. If it is not over, the others run on."""
        if not self.closed:
            try:
                untaken = {"unreceived": len(self._listed) + self._in_hand}
                self._where().ask(request("finish", untaken))
            finally:
                self._connection.close()

    def fail(self, message: str) -> None:
        """Stop the whole run, for this reason."""
        if not self._connection.refusal:
            with suppress(TandemError):  # an earlier mistake comes first
                self._where().flush()
        self._connection.fail(message)

    def stream(self, name: str) -> random.Random:
        """Return the random stream of this seed, federate and name."""
        if name not in self._streams:
            key = f"{self.seed} {self.name}.{name}"
            self._streams[name] = random.Random(key)
        return self._streams[name]

    def entity(self, type: str, /, **attributes: Any) -> Entity:
        """Return an entity, created now."""
        ticks = self.ticks
        created = float(ticks) / self.ticks_per_unit
        return self._type(type).new(attributes, created, ticks)

    def _type(self, name: str) -> EntityType:
        if name not in self._types:
            known = ", ".join(self._types)
            raise TandemError(
                f"there is no entity type {name!r}; choose from {known}"
            )
        return self._types[name]

    def _encode(self, entity: Entity) -> str:
        if not isinstance(entity, Entity):
            raise TypeError(f"{entity!r:.60} is not a tandem.Entity")
        return self._type(entity.type).encode(entity)

    def _leaving(self, exit: str, entity: Entity) -> str:
        wire = self._encode(entity)
        if exit in self._exits and self._exits[exit]["bounded"]:
            self._expect_answer()
        return wire

    def send(
        self, exit: str, entity: Entity, arrival: float | None = None
    ) -> None:
        """Send an entity, to arrive after the link's travel or at a time."""
        wire = self._leaving(exit, entity)
        self._tell("send", wire, exit=exit, arrival=arrival)

    def forecast(self, exit: str, quiet: float, reaction: float = 0) -> None:
        """Promise not to use an exit before ``quiet``.

        An input brings that forward to its own time plus ``reaction``. Either
        can be ``math.inf``. Others then wait less, and no result changes.
        """
        self._tell(
            "forecast",
            exit=exit,
            quiet_ticks=round_ticks(float(quiet) * self.ticks_per_unit),
            reaction_ticks=round_ticks(float(reaction) * self.ticks_per_unit),
        )

    def offer(self, exit: str, entity: Entity) -> tuple[int, bool]:
        """Ask for room. Return a ticket, and whether it is accepted now."""
        reply = self._ask("offer", self._leaving(exit, entity), exit=exit)
        return reply["ticket"], reply["accepted"]

    def depart(self, ticket: int, entity: Entity | None = None) -> None:
        """Send an offer accepted in this step: as it was, or as given."""
        wire = "" if entity is None else self._encode(entity)
        self._tell("depart", wire, ticket=ticket)

    def withdraw(self, ticket: int) -> None:
        """Take back an offer whose entity has not left."""
        self._tell("withdraw", ticket=ticket)

    def blocked(self, exit: str) -> int:
        """Return how many entities wait at an exit."""
        return int(self._ask("blocked", exit=exit)["count"])

    def receive(self) -> Arrival | None:
        """Take the next arrival, for a client that is ``one_by_one``."""
        if self._listed:
            return self._arrival(self._listed.popleft())
        if not self._unlisted:
            return None
        self._unlisted -= 1
        return self._arrival(self._ask("receive")["arrival"])

    def _arrival(self, wire: Reply) -> Arrival:
        entity = self._types[wire["entity"]["type"]].decode(wire["entity"])
        taken: Arrival = _load_records().Arrival(
            wire["entry"], wire["from"], entity
        )
        return taken

    def set_room(self, entry: str, places: int) -> None:
        """Say how many more fit, not counting those on their way."""
        self._tell("set_room", entry=entry, places=places)

    def waiting(self, entry: str) -> Waiter | None:
        """Return the entity that has waited longest for room."""
        wire = self._ask("waiting", entry=entry)["waiter"]
        if wire is None:
            return None
        claim = wire["since"], wire["microstep"], wire["order"]
        waiter: Waiter = _load_records().Waiter(*claim)
        return waiter

    def admit(self, entry: str) -> None:
        """Hold a place for the entity that has waited longest."""
        self._tell("admit", entry=entry)

    def reserved(self, entry: str) -> int:
        """Return how many places are held for entities on their way."""
        return int(self._ask("reserved", entry=entry)["count"])

    def fire(self, event: str) -> None:
        """Make a shared event happen in all its receivers."""
        self._tell("fire", event=event)

    def request(self, units: Mapping[str, int], priority: float = 0) -> int:
        """Ask for shared resources, all at once. Return a ticket.

        A lower ``priority`` goes first.
        """
        self._expect_answer()
        reply = self._ask("request", units=dict(units), priority=priority)
        return int(reply["ticket"])

    def release(self, ticket: int) -> None:
        """Free the resources of a request, or give it up."""
        self._tell("release", ticket=ticket)

    def read(self, variable: str) -> Any:
        """Return a shared variable."""
        return decode_value(self._ask("read", variable=variable)["value"])

    def write(self, variable: str, value: Any) -> None:
        """Set a shared variable."""
        self._tell("write", variable=variable, value=encode_value(value))

    def add(self, variable: str, amount: float) -> None:
        """Add to a shared variable, losing nobody else's addition."""
        self._tell("add", variable=variable, amount=amount)

    def sink(self, block: str, entity: Entity) -> None:
        """End an entity, and give it a row in the results."""
        self._tell("sink", self._encode(entity), block=block)

    def trace(self, block: str, entity: Entity, *parts: Entity) -> None:
        """Add a span: an entity enters a block, perhaps made from parts."""
        if self.traced and (entity.trace != "-" or parts):
            entity.trace = self._ask(
                "trace",
                block=block,
                entity={"type": entity.type, "trace": entity.trace},
                parts=[part.trace for part in parts if part is not entity],
            )["trace"]

    def report(
        self,
        name: str,
        values: Mapping[str, float],
        type: str | None = None,
        *,
        levels: Iterable[float] = (),
    ) -> None:
        """Add figures to the results, under a block's or resource's name."""
        try:
            known = {
                k: v if math.isfinite(v) else None for k, v in values.items()
            }
        except (AttributeError, TypeError):
            raise TypeError(
                f"report {name!r} takes a dict of numbers, such as "
                f"{{'mean': 3.0}}, not {values!r:.200}"
            ) from None
        keys = {"name": name, "type": type, "values": known}
        self._timeline.state("report", {**keys, "levels": list(levels)})

    def report_blocked(
        self, block: str, on: Iterable[str], since: float = math.inf
    ) -> None:
        """Say, at the end, that a block waits for other blocks or exits."""
        known = None if since == math.inf else since
        keys = {"block": block, "since": known, "on": list(on)}
        self._timeline.state("report_blocked", keys)
