"""The plain client: one method for each op of the gateway's protocol."""

from __future__ import annotations

import math
import os
import random
import sys
import traceback
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from types import TracebackType
from typing import Any

from ._connection import Connection, TandemError, is_command
from ._values import Entity, EntityTypes, decode_value, encode_value

_ZEROS = {"int": 0, "float": 0.0, "string": "", "bool": False, "bytes": b""}


@dataclass(frozen=True)
class ExitInfo:
    """An exit, and the link that starts there."""

    entity: str
    bounded: bool
    lookahead: float


@dataclass(frozen=True)
class EntryInfo:
    """An entry, which is bounded if any link to it is."""

    bounded: bool


@dataclass(frozen=True)
class Arrival:
    """An entity that has come over a link. ``sender`` is its ``from``."""

    entry: str
    sender: str
    entity: Entity


@dataclass(frozen=True)
class Step:
    """The inputs of one step. Offers and requests are named by ticket."""

    events: list[str]
    accepted: list[int]
    granted: list[int]
    arrivals: list[Arrival]


@dataclass(frozen=True, order=True)
class Waiter:
    """An entity that waits for room. The least has the best claim."""

    since: float
    microstep: int
    order: int


class Client:
    """A model's view of its federation. Times are in the federation's unit.

    The address and token default to TANDEM_GATEWAY and TANDEM_GATEWAY_TOKEN.
    A new client is in its first step, at ``start``. With ``one_by_one``, a
    step has no arrivals, and the model takes them with ``receive``.

    Leaving a ``with`` block calls ``finish``, or ``fail`` for an exception.
    A mistake raises ``TandemError`` and fails the run, even if it is caught.
    """

    def __init__(
        self,
        address: str | None = None,
        token: str | None = None,
        *,
        one_by_one: bool = False,
    ) -> None:
        address = address or os.environ.get("TANDEM_GATEWAY")
        if not address:
            raise TandemError(
                "there is no gateway to join: start this program as a "
                "federate's command, or set TANDEM_GATEWAY to HOST:PORT"
            )
        self._connection = Connection(address)
        self._call = self._connection.call
        try:
            hello = self._call(
                "hello",
                version=1,
                token=token or os.environ.get("TANDEM_GATEWAY_TOKEN"),
                one_by_one=one_by_one,
            )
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
        self.exits: dict[str, ExitInfo] = {
            x["name"]: ExitInfo(x["entity"], x["bounded"], x["lookahead"])
            for x in hello["exits"]
        }
        self.entries: dict[str, EntryInfo] = {
            e["name"]: EntryInfo(e["bounded"]) for e in hello["entries"]
        }
        self.incoming_events: list[str] = hello["incoming_events"]
        self.traced: bool = hello["traced"]
        self._types = EntityTypes(hello["entities"])
        self._streams: dict[str, random.Random] = {}
        self._move(hello)
        self._reported: BaseException | None = None
        self._excepthook = sys.excepthook
        if is_command():
            sys.excepthook = self._report_uncaught

    def _move(self, reply: dict[str, Any]) -> None:
        self.now: float = reply["time"]
        self.ticks: int = reply["ticks"]
        self.microstep: int = reply["microstep"]
        self.replicas: int = reply["replicas"]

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
            self._reported = error
            lines = traceback.format_exception(
                type(error), error, error.__traceback__
            )
            self.fail("".join(lines))

    def _report_uncaught(
        self,
        kind: type[BaseException],
        error: BaseException,
        trace: TracebackType | None,
    ) -> None:
        """Give the run a traceback in place of printing it.

        The run's log has what a command prints, so it would show it twice.
        """
        self._leave(error)
        previous = self._excepthook
        if error is not self._reported or previous is not sys.__excepthook__:
            previous(kind, error, trace)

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
        if ticks is not None:
            reply = self._call("advance", ticks=min(ticks, 2**63 - 1))
        else:
            reply = self._call("advance", time=_unless_never(time))
        self._move(reply)
        if reply["ended"]:
            return None
        arrivals = [self._arrival(wire) for wire in reply["arrivals"]]
        return Step(
            reply["events"], reply["accepted"], reply["granted"], arrivals
        )

    def finish(self) -> None:
        """Leave the run. If it is not over, the others run on."""
        if not self.closed:
            try:
                self._call("finish")
            finally:
                self._connection.close()

    def fail(self, message: str) -> None:
        """Stop the whole run, for this reason."""
        self._connection.fail(message)

    def stream(self, name: str) -> random.Random:
        """Return the random stream of this seed, federate and name."""
        if name not in self._streams:
            key = f"{self.seed} {self.name}.{name}"
            self._streams[name] = random.Random(key)
        return self._streams[name]

    def entity(self, type: str, /, **attributes: Any) -> Entity:
        """Return an entity, created now."""
        if type not in self._types.kinds:
            known = ", ".join(self._types.kinds)
            raise TandemError(
                f"there is no entity type {type!r}; choose from {known}"
            )
        zeros = {a: _ZEROS[k] for a, k in self._types.kinds[type].items()}
        entity = Entity(type, self.now, {**zeros, **attributes})
        entity._exactly = (self.now, self.ticks)
        return entity

    def send(
        self, exit: str, entity: Entity, arrival: float | None = None
    ) -> None:
        """Send an entity, to arrive after the link's travel or at a time."""
        wire = self._types.encode(entity)
        self._call("send", exit=exit, entity=wire, arrival=arrival)

    def offer(self, exit: str, entity: Entity) -> tuple[int, bool]:
        """Ask for room. Return a ticket, and whether it is accepted now."""
        wire = self._types.encode(entity)
        reply = self._call("offer", exit=exit, entity=wire)
        return reply["ticket"], reply["accepted"]

    def depart(self, ticket: int, entity: Entity | None = None) -> None:
        """Send an offer accepted in this step: as it was, or as given."""
        wire = None if entity is None else self._types.encode(entity)
        self._call("depart", ticket=ticket, entity=wire)

    def withdraw(self, ticket: int) -> None:
        """Take back an offer whose entity has not left."""
        self._call("withdraw", ticket=ticket)

    def blocked(self, exit: str) -> int:
        """Return how many entities wait at an exit."""
        return int(self._call("blocked", exit=exit)["count"])

    def receive(self) -> Arrival | None:
        """Take the next arrival, for a client that is ``one_by_one``."""
        wire = self._call("receive")["arrival"]
        return None if wire is None else self._arrival(wire)

    def _arrival(self, wire: dict[str, Any]) -> Arrival:
        entity = self._types.decode(wire["entity"])
        return Arrival(wire["entry"], wire["from"], entity)

    def set_room(self, entry: str, places: int) -> None:
        """Say how many more fit, not counting those on their way."""
        self._call("set_room", entry=entry, places=places)

    def waiting(self, entry: str) -> Waiter | None:
        """Return the entity that has waited longest for room."""
        wire = self._call("waiting", entry=entry)["waiter"]
        if wire is None:
            return None
        return Waiter(wire["since"], wire["microstep"], wire["order"])

    def admit(self, entry: str) -> None:
        """Hold a place for the entity that has waited longest."""
        self._call("admit", entry=entry)

    def reserved(self, entry: str) -> int:
        """Return how many places are held for entities on their way."""
        return int(self._call("reserved", entry=entry)["count"])

    def fire(self, event: str) -> None:
        """Make a shared event happen in all its receivers."""
        self._call("fire", event=event)

    def request(self, units: Mapping[str, int]) -> int:
        """Ask for shared resources, all at once. Return a ticket."""
        return int(self._call("request", units=dict(units))["ticket"])

    def release(self, ticket: int) -> None:
        """Free the resources of a request, or give it up."""
        self._call("release", ticket=ticket)

    def read(self, variable: str) -> Any:
        """Return a shared variable."""
        return decode_value(self._call("read", variable=variable)["value"])

    def write(self, variable: str, value: Any) -> None:
        """Set a shared variable."""
        self._call("write", variable=variable, value=encode_value(value))

    def add(self, variable: str, amount: float) -> None:
        """Add to a shared variable, losing nobody else's addition."""
        self._call("add", variable=variable, amount=amount)

    def sink(self, block: str, entity: Entity) -> None:
        """End an entity, and give it a row in the results."""
        self._call("sink", block=block, entity=self._types.encode(entity))

    def trace(self, block: str, entity: Entity, *parts: Entity) -> None:
        """Add a span: an entity enters a block, perhaps made from parts."""
        if self.traced and (entity.trace != "-" or parts):
            entity.trace = self._call(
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
        known = {k: v if math.isfinite(v) else None for k, v in values.items()}
        self._call(
            "report", name=name, type=type, values=known, levels=list(levels)
        )

    def report_blocked(
        self, block: str, on: Iterable[str], since: float = math.inf
    ) -> None:
        """Say, at the end, that a block waits for other blocks or exits."""
        self._call(
            "report_blocked",
            block=block,
            since=_unless_never(since),
            on=list(on),
        )


def _unless_never(time: float) -> float | None:
    return None if time == math.inf else time
