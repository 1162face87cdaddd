"""Paints parts, and makes a box for every two."""

from collections.abc import Generator
from typing import Any

import simpy

from tandem.simpy import Entry, Environment, Exit


def booth(env: Environment) -> Generator[simpy.Event, Any, None]:
    entry, out = Entry(env, "In"), Exit(env, "Out")
    while True:
        pair = []
        for _ in range(2):
            part = yield entry.get()
            env.trace("Booth", part)
            yield env.timeout(3)
            yield out.put(part)
            pair.append(part)
        box = env.entity("box")
        env.trace("Pack", box, *pair)
        env.sink("Boxes", box)


if __name__ == "__main__":
    environment = Environment()
    environment.process(booth(environment))
    environment.run()
