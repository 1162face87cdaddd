"""Two single-server stations in a row. The first may feed the second.

Every delay is a multiple of 1/64, so exact both in ticks and as a float, and
no figure depends on the order of ties.
"""

from __future__ import annotations

import os
import random
import time
from typing import Any, Callable, Generator

import simpy

EVERY = int(os.environ.get("SPEED_EVERY", 0))  # pass on every nth; 0 for none
TURNS = int(os.environ.get("SPEED_TURNS", 0))  # of the busy loop, for an event

Steps = Generator[simpy.Event, Any, None]


def work(turns: int) -> None:
    total = 0
    for turn in range(turns):
        total += turn * turn % 7


class Station:
    """Does the busy work at each arrival and at each end of service."""

    def __init__(
        self,
        env: simpy.Environment,
        name: str,
        send: Callable[[dict[str, int]], simpy.Event] | None = None,
    ) -> None:
        self.env, self.name, self.send = env, name, send
        self.draw = random.Random(name)
        self.server = simpy.Resource(env)
        self.served = self.checksum = 0

    def source(self) -> Steps:
        gaps, number = random.Random("gaps"), 0
        while True:
            yield self.env.timeout((1 + int(gaps.expovariate(1 / 64))) / 64)
            number += 1
            self.env.process(self.visit(number))

    def door(self, store: simpy.Store) -> Steps:
        while True:
            job = yield store.get()
            self.env.process(self.visit(job["number"]))

    def visit(self, number: int) -> Steps:
        if TURNS:
            work(TURNS)
        with self.server.request() as request:
            yield request
            yield self.env.timeout(self.draw.randint(16, 80) / 64)
        if TURNS:
            work(TURNS)
        self.served += 1
        self.checksum += number * int(self.env.now * 64)
        if self.send and number % EVERY == 0:
            yield self.send({"number": number})

    def answer(self) -> dict[str, float]:
        # A figure is a float, which must hold the checksum exactly.
        return {"served": self.served, "checksum": self.checksum % 2**53}


if __name__ == "__main__":  # print the seconds that a turn takes
    start = time.process_time()
    work(2_000_000)
    print((time.process_time() - start) / 2_000_000)
