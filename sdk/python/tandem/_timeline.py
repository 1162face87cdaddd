"""Where a client stands in time, and how far it may go without asking."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable
from time import perf_counter
from typing import Any

from ._connection import Connection, TandemError, request, source

NEVER = 2**63 - 1

# Telling the handler of some steps costs about this many seconds, and not
# telling it leaves others behind. Their sum is least if the period is the
# geometric mean of that cost and the time that the window will take.
_COST, _LONGEST_PERIOD = 0.001, 0.25
_MOST_LINES = 2048

Reply = dict[str, Any]
NO_INPUTS: Reply = {"events": (), "arrivals": ()}


def round_ticks(ticks: float) -> int:
    """Round halves up, as the rest of the federation does."""
    if ticks > 2**62:
        return NEVER
    whole = math.floor(ticks)
    return whole + 1 if ticks - whole >= 0.5 else whole


def stay(acting: bool) -> None:
    """Catch up with a model whose time is that of its steps."""


class Timeline:
    """The steps of a client, and its requests in their order."""

    def __init__(self, connection: Connection, hello: Reply) -> None:
        self._connection, self._unsent = connection, connection.unsent
        self.per_unit: int = hello["ticks_per_unit"]
        self.end: int = hello["end_ticks"]
        self.ticks: int = hello["ticks"]
        self.microstep: int = hello["microstep"]
        self.replicas: int = hello["replicas"]
        self.ended = False
        # The first tick that has inputs, or lies outside the window.
        self.edge = self._until = 0
        self._ahead: deque[Reply] = deque()
        # Brings it to the time of a model that has a clock of its own.
        self.catch_up: Callable[[bool], object] = stay
        self.on_close: Callable[[], object] = lambda: None
        # Returns the state of a model that waits for a step at some tick.
        self.save: Callable[[int], str] = str
        # A move matters only if something happens in its step.
        self._untold = 0
        self._opened_at = self._flush_at = 0.0
        self._opening_tick = self.ticks
        # With no exits, it is unlikely that anyone is waiting for it.
        self._cost = _COST if hello["exits"] else _LONGEST_PERIOD / 2
        self.flushes = 0

    def advance(self, due: int) -> Reply:
        """Go to the model's next event, or to earlier inputs."""
        if self.ticks < due < self.edge:
            self.ticks = self._untold = due
            step = NO_INPUTS
        elif self.ticks < due and self._ahead:
            step = self._ahead.popleft()
            self.ticks, self._untold = self.edge, 0
            self.edge = self._ahead[0]["ticks"] if self._ahead else self._until
            self._unsent.append(f'{{"op":"move","ticks":{due}}}\n')
        else:
            return self._wait_for_step(due)
        self.microstep = 0
        if perf_counter() > self._flush_at or len(self._unsent) > _MOST_LINES:
            self._keep_up()
        return step

    def _wait_for_step(self, due: int) -> Reply:
        if due > self.ticks:  # or else the handler must know the time
            self._untold = 0
        step = self.ask(f'{{"op":"advance","ticks":{due}}}\n')
        while "save" in step:
            keys = {"state": self.save(due), "ticks": self.ticks}
            step = self.ask(request("save", keys))
        self.ticks, self.microstep = step["ticks"], step["microstep"]
        self.replicas, self.ended = step["replicas"], step["ended"]
        self._until, self._ahead = step["horizon_ticks"], deque(step["ahead"])
        self.edge = self._ahead[0]["ticks"] if self._ahead else self._until
        self._opened_at, self._opening_tick = perf_counter(), self.ticks
        self._flush_at = self._opened_at + 2 * self._cost
        return step

    def close_window(self) -> None:
        """Allow for an answer, which the window did not."""
        self.edge = self._until = 0
        self._ahead.clear()
        self.on_close()

    def tell(self, line: str) -> None:
        """Send a request that has no reply, in due course."""
        if self._connection.refusal:
            raise TandemError(self._connection.refusal)
        if self._untold:
            self._unsent.append(f'{{"op":"move","ticks":{self._untold}}}\n')
            self._untold = 0
        self._unsent.append(line)
        large = len(line) > 4096 or len(self._unsent) > 2 * _MOST_LINES
        if large or self.ended:
            self._connection.flush()

    def state(self, op: str, keys: dict[str, Any], entity: str = "") -> None:
        """Tell it with its source, as an error comes too late to trace."""
        keys["source"] = source()
        self.tell(request(op, keys, entity))

    def ask(self, line: str) -> Reply:
        """Send a request, and wait for its reply."""
        self.tell(line)
        self._connection.flush()
        return self._connection.reply()

    def flush(self) -> None:
        """Let the handler catch up."""
        if (self._untold or self._unsent) and not self._connection.refusal:
            self.tell("")
            self._connection.flush()

    def _keep_up(self) -> None:
        self.tell("")
        self._connection.flush()
        self._connection.check()
        now, opening = perf_counter(), self._opening_tick
        share = (self.ticks - opening) / (self._until - opening)
        spent = now - self._opened_at
        # An early guess is a poor one, so it may at most double the time.
        period = min(math.sqrt(self._cost * spent / share), spent)
        self._flush_at = now + min(period, _LONGEST_PERIOD)
        self.flushes += 1
