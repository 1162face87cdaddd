"""Windows for a simulator that can run until a time."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from time import perf_counter

from ._connection import TandemError
from ._records import Step, Window
from ._timeline import Timeline, round_ticks, stay

_STRIDE_SECONDS = 0.01


class Follower:
    """Lets a client's requests happen at the time of a simulator's clock."""

    def __init__(
        self, timeline: Timeline, clock: Callable[[], float], stop: int | None
    ) -> None:
        self._timeline, self._clock = timeline, clock
        self._per_unit, self._stop = timeline.per_unit, stop or timeline.ticks

    def windows(self, advance: Callable[..., Step | None]) -> Iterator[Window]:
        timeline, stride = self._timeline, self._per_unit
        while step := advance(ticks=self._stop):
            # In strides, or others would hear nothing until something left.
            reach = min(timeline.edge, timeline.ticks + stride)
            self._stop, began = max(reach, timeline.ticks + 1), perf_counter()
            time = max(timeline.ticks / self._per_unit, self._clock())
            until = max(self._last_time(), time)
            timeline.catch_up = self._catch_up
            yield Window(step.events, [], [], step.arrivals, time, until)
            timeline.catch_up = stay
            if perf_counter() - began > _STRIDE_SECONDS:
                stride = max(1, stride // 2)
            else:
                stride = min(2 * stride, timeline.end)

    def _last_time(self) -> float:
        """Return the last that is rounded to a tick before the stop."""
        if self._stop >= self._timeline.end:
            return math.nextafter(self._timeline.end / self._per_unit, 0)
        time = math.nextafter((self._stop - 0.5) / self._per_unit, math.inf)
        while round_ticks(time * self._per_unit) >= self._stop:
            time = math.nextafter(time, 0)
        return time

    def _catch_up(self, acting: bool) -> None:
        ticks = round_ticks(self._clock() * self._per_unit)
        due = min(ticks, self._timeline.end - 1)
        if self._timeline.ticks < due < self._stop:
            self._timeline.advance(due)
        elif self._timeline.ticks < due and acting:
            raise TandemError(f"at {self._clock()} it has run past its window")
