"""What a client is told of its federation, and of a step."""

from __future__ import annotations

from dataclasses import dataclass

from ._entity import Entity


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


@dataclass(frozen=True)
class Window(Step):
    """A step at ``time``. The next input comes later than ``until``."""

    time: float
    until: float


@dataclass(frozen=True, order=True)
class Waiter:
    """An entity that waits for room. The least has the best claim."""

    since: float
    microstep: int
    order: int
