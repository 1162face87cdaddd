"""SimPy's event loop, in step with the federation."""

from __future__ import annotations

import math
from collections.abc import Callable
from heapq import heappop, heappush
from itertools import repeat
from typing import Any, Protocol

import simpy
from simpy.core import EmptySchedule

from .._client import Client
from .._connection import TandemError
from .._timeline import NEVER, Reply, round_ticks
from ._claim import Claim
from ._clocks import SimpyClock

# Inputs are events in SimPy's queue, whose own have priority 0 or 1. So each
# is followed by all that it sets off before the next is taken.
_FIRING_IN_TICKS, _FIRING, _FIRST, _AFTER_FIRING = -2, 0.25, 0.5, 1.5
_ROOMS, _ANSWER, _ARRIVAL = 1.75, 2, 3

# The most events between two looks at the wall clock.
_MAX_BURST = 256


class Inlet(Protocol):
    """An entry, as the loop sees it."""

    name: str
    first: bool
    store: simpy.Store

    def _take(self, event: Any) -> None:
        """Put the arrival that is the event's value in the store."""


class Seam(Protocol):
    """The door of a store that can be full."""

    def declare(self) -> None:
        """Tell the handler of the room, before time moves on."""

    def note(self, room: Reply, receiving: Reply | None) -> bool:
        """Take the handler's news, and say if places may be to give."""

    def fill(self, cause: Any) -> None:
        """Give the free places to those who wait."""

    def put(self, item: Any, wire: Reply) -> None:
        """Put an arrival in the store."""

    def open(self) -> None:
        """Let everything in, as the model leaves."""


class OutOfEvents(Exception):
    """No event is left before the end of the federation."""


class _Input(simpy.Event):
    """Its value is the subject, and its one callback takes that."""

    _ok = True

    def __init__(self, env: Loop, take: _Take, subject: Any) -> None:
        self.env, self.callbacks, self._value = env, [take], subject


_Take = Callable[[Any], object]


class Loop(simpy.Environment):
    """Runs events freely inside a window, and waits at its edge."""

    def __init__(self, client: Client, clock: SimpyClock, start: Any) -> None:
        super().__init__(start)
        self.client, self._timeline = client, client._timeline
        self._clock, self._exact = clock, clock.is_exact
        self._entries: dict[str, Inlet] = {}
        self._seams: dict[str, Seam] = {}
        self._listeners: dict[str, list[Callable[[], object]]] = {}
        # By ticket: what waits or holds, and what to do with an answer.
        self._claims: dict[int, Claim] = {}
        self._tickets: dict[int, Callable[[], object]] = {}
        # Events before this time need no word with the timeline.
        self._limit = -math.inf
        self._burst = self._credit = self._flushes = 0
        self._unheard = 0  # firings and answers in the queue
        self._has_run = self._running = self._bursting = False
        self._timeline.catch_up = self._catch_up
        self._timeline.on_close = self._forget_limit
        self._bind_early()

    def _bind_early(self) -> None:
        """Do what SimPy does for speed, which it omits for a subclass."""
        for name in ("process", "timeout", "event"):
            setattr(self, name, getattr(self, name))
        if not self._exact:
            setattr(self, "schedule", self._schedule_in_ticks)

    @property
    def now(self) -> Any:
        """The model's time, in the federation's unit."""
        return self._now if self._exact else self._now / self._clock.per_unit

    def _schedule_in_ticks(
        self, event: simpy.Event, priority: int = 1, delay: float = 0
    ) -> None:
        ticks = round_ticks(float(delay) * self._clock.per_unit)
        after = math.inf if ticks == NEVER else ticks
        type(self).schedule(self, event, priority, after)

    def peek(self) -> Any:
        """Return the time of the next event, which may be an arrival.

        Inside a process it sees only the inputs that have come already.
        """
        if not self._exact:
            return super().peek() / self._clock.per_unit
        self._has_run = True
        if not self._running and self._expects_inputs():
            self._settle()
        return super().peek()

    def step(self) -> None:
        """Process one event, first waiting for the federation if need be."""
        self._has_run = True
        if self._bursting:
            self._run_on()
        queue, self._credit = self._queue, self._credit - 1
        if self._credit < 0:
            self._fit_burst()
            self._forget_limit()
        if not (queue and queue[0][0] < self._limit or self._settle()):
            raise self._nothing_left()
        running, self._running = self._running, True
        try:
            super().step()
        finally:
            self._running = running

    def _run(self, until: Any) -> Any:
        """Do as SimPy's run, or raise OutOfEvents."""
        # A model that replaces step, to watch each event, must see them all.
        self._bursting = getattr(self.step, "__func__", None) is _STEP
        self._running = True
        try:
            return super().run(until)
        finally:
            self._running = self._bursting = False
            self._timeline.flush()

    def _nothing_left(self) -> Exception:
        if self._running:
            return OutOfEvents()
        if self._queue:
            return EmptySchedule(f"the federation ends at {self.client.end}")
        return EmptySchedule()

    def _run_on(self) -> None:
        """Process events until one stops the run, or none is left."""
        queue, step = self._queue, super().step
        while self._settle():
            step()
            for _ in repeat(None, self._burst):
                if queue and queue[0][0] < self._limit:
                    step()
                else:
                    break
            else:
                self._fit_burst()
        raise OutOfEvents()

    def _fit_burst(self) -> None:
        """Keep bursts shorter than the time between two flushes."""
        if self._timeline.flushes == self._flushes:
            self._burst = min(2 * self._burst, _MAX_BURST) or 1
        else:
            self._burst //= 2
        self._flushes, self._credit = self._timeline.flushes, self._burst

    def _expects_inputs(self) -> bool:
        client = self.client
        return bool(client._entries or client.incoming_events or self._tickets)

    def _holds_inputs(self) -> bool:
        client = self.client
        return bool(client._in_hand or client._unlisted or self._unheard)

    def _settle(self) -> bool:
        """Wait until the first event is safe. Return whether there is one."""
        queue, timeline, clock = self._queue, self._timeline, self._clock
        while True:
            if queue:
                due = clock.to_ticks(queue[0][0])
            elif self._exact and not self._expects_inputs():
                return False  # the program may yet start something else
            else:
                due = NEVER
            if timeline.ended:
                return due < timeline.ticks
            if due <= timeline.ticks or self._advance(due):
                break
        edge = timeline.edge
        # In ticks, the room is declared at the end of every instant.
        if edge <= timeline.ticks or self._seams and not self._exact:
            edge = timeline.ticks + 1
        self._limit = clock.limit(edge)
        return True

    def _forget_limit(self) -> None:
        self._limit = -math.inf

    def _catch_up(self, acting: bool) -> None:
        """Bring the timeline to the model's time, as something leaves."""
        timeline = self._timeline
        due = self._clock.to_ticks(self._now)
        if timeline.ticks < due < timeline.edge and not self._seams:
            timeline.advance(due)
            return
        while timeline.ticks < due and not timeline.ended:
            self._advance(due)
        if acting and due < timeline.ticks and not timeline.ended:
            self._check_not_too_late()

    def _check_not_too_late(self) -> None:
        reached = self._timeline.ticks / self._clock.per_unit
        if self.now < reached:  # or else floats cannot tell the two apart
            raise TandemError(
                f"the model acts at {self.now}, but the federate is at "
                f"{reached}: it joined then, or has waited until then in "
                "peek(); use run(until=...) to stop at a time and act"
            )

    def _run_to_end(self) -> None:
        while not self._timeline.ended:
            self._advance(NEVER)

    def _advance(self, due: int) -> bool:
        """Take one step, and return whether it is sure to have an event."""
        timeline = self._timeline
        if self._seams:
            for seam in self._seams.values():
                seam.declare()
        step = timeline.advance(due)
        for name in step["events"]:
            priority = _FIRING if self._exact else _FIRING_IN_TICKS
            self._push(priority, self._hear, name)
            self._unheard += 1
        for wire in step["arrivals"]:
            self._push_arrival(wire)
        if "rooms" not in step:
            return True  # it is the model's own, or has inputs
        if timeline.ended:
            self._forget_limit()
        else:
            self._take_answers(step)
        return False

    def _take_answers(self, step: Reply) -> None:
        self._note_rooms(step["rooms"], None)
        for ticket in step["accepted"] + step["granted"]:
            self._push(_ANSWER, self._answer, ticket)
            self._unheard += 1
        # Those of an earlier step are already in the queue.
        count = step["unlisted"] - self.client._unlisted
        if any(entry.first for entry in self._entries.values()):
            for _ in range(count):
                self._push_arrival(self._receive())
        else:
            self.client._unlisted += count
            for _ in range(count):
                self._push(_ARRIVAL, self._receive_and_arrive, None)

    def _push(self, priority: float, take: _Take, subject: Any) -> None:
        time, timeline, clock = self._now, self._timeline, self._clock
        # An effect of this instant happens in it, though it lies off its tick.
        if not timeline.microstep or clock.to_ticks(time) != timeline.ticks:
            due = clock.from_ticks(timeline.ticks, time)
            time = due if due > time else time
        entry = (time, priority, next(self._eid), _Input(self, take, subject))
        heappush(self._queue, entry)

    def _push_arrival(self, wire: Reply) -> None:
        entry = self._entries.get(wire["entry"])
        self.client._in_hand += 1
        if entry is None:  # the model may make it by then
            self._push(_ARRIVAL, self._arrive, wire)
        else:
            self._push(_FIRST if entry.first else _ARRIVAL, entry._take, wire)

    def _note_rooms(self, rooms: Reply, receiving: Reply | None) -> None:
        for name, seam in self._seams.items():
            if seam.note(rooms[name], receiving):
                self._push_fill(seam)

    def _push_fill(self, seam: Seam) -> None:
        self._push(_ROOMS, seam.fill, None)

    def _receive(self) -> Reply:
        reply = self._timeline.ask('{"op":"receive"}\n')
        arrival: Reply = reply["arrival"]
        self._note_rooms(reply["rooms"], arrival)
        return arrival

    def _receive_and_arrive(self, event: _Input) -> None:
        self.client._unlisted -= 1
        self.client._in_hand += 1
        event._value = self._receive()
        self._arrive(event)

    def _arrive(self, event: _Input) -> None:
        name = event._value["entry"]
        if name not in self._entries:
            raise TandemError(
                f"an entity arrived at {name}, for which the model has made "
                "no Entry"
            )
        self._entries[name]._take(event)

    def _answer(self, event: _Input) -> None:
        self._unheard -= 1
        answer = self._tickets.pop(event._value, None)
        if answer:  # the model may have given it up since
            answer()

    def _hear(self, event: _Input) -> None:
        """Set this instant's other events aside for all that it sets off."""
        self._unheard -= 1
        queue, aside = self._queue, []
        while queue and queue[0][0] == self._now:
            aside.append(heappop(queue))
        resume = _Input(self, self._put_back, aside)
        heappush(queue, (self._now, _AFTER_FIRING, next(self._eid), resume))
        for listener in self._listeners.get(event._value, ()):
            listener()

    def _put_back(self, event: _Input) -> None:
        for entry in event._value:
            heappush(self._queue, entry)


_STEP = Loop.step
