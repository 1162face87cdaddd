"""The two ways in which the times in SimPy's queue map to ticks."""

from __future__ import annotations

from math import floor
from typing import Any

from .._client import Client
from .._timeline import NEVER, round_ticks

_EXACT_TYPES = ("Decimal", "Fraction")


class SimpyClock:
    """The queue has the model's own times, which are rounded as they leave."""

    is_exact = True

    def __init__(self, client: Client) -> None:
        self.per_unit, self._end = client.ticks_per_unit, client.end
        self._last_tick: int = client._timeline.end - 1
        self._whole = True

    def to_ticks(self, time: Any) -> int:
        if type(time) is int:
            return min(time * self.per_unit, NEVER)
        ticks = float(time) * self.per_unit
        if ticks < self._last_tick:
            whole = floor(ticks)
            return whole + 1 if ticks - whole >= 0.5 else whole
        # What the model does before the end is not rounded out of the run.
        if time < self._end:
            return self._last_tick
        return max(round_ticks(ticks), self._last_tick + 1)

    def from_ticks(self, ticks: int, like: Any) -> Any:
        """Return a time in the number type that its sender will have had."""
        if self._whole and ticks % self.per_unit == 0:
            return ticks // self.per_unit
        self._whole = False
        if type(like) is not float and type(like).__name__ in _EXACT_TYPES:
            return type(like)(ticks) / self.per_unit
        return ticks / self.per_unit

    def tick_at(self, time: Any) -> int:
        """Return the tick of a time in the federation's unit."""
        return round_ticks(float(time) * self.per_unit)

    def end(self, like: Any) -> Any:
        whole = isinstance(like, int) and self._end.is_integer()
        return int(self._end) if whole else self._end

    def limit(self, tick: int) -> float:
        """Return a time below which all are before a tick."""
        return (tick - 0.5) / self.per_unit * (1 - 2**-50)


class TickClock(SimpyClock):
    """The queue counts ticks, and each delay is rounded."""

    is_exact = False

    def to_ticks(self, time: Any) -> int:
        return int(min(time, NEVER))

    def from_ticks(self, ticks: int, like: Any) -> Any:
        return ticks

    def end(self, like: Any) -> Any:
        return self._last_tick + 1

    def limit(self, tick: int) -> float:
        return tick
