"""The wheel production line: it makes wheels, and mends faulty ones."""

from collections.abc import Generator
from typing import Any

import simpy

from tandem.simpy import Entry, Environment, Exit

Steps = Generator[simpy.Event, Any, None]


def supply(env: Environment, blanks: simpy.Store) -> Steps:
    while True:
        yield env.timeout(20)
        yield blanks.put(env.entity("wheel", wheel_size=26))


def workstation(
    env: Environment, queue: simpy.Store, minutes: float, out: Exit
) -> Steps:
    while True:
        wheel = yield queue.get()
        yield env.timeout(minutes)
        yield out.put(wheel)


def main() -> None:
    env = Environment()
    blanks, faulty = simpy.Store(env), Entry(env, "En1b")
    out = Exit(env, "Ex1")
    env.process(supply(env, blanks))
    env.process(workstation(env, blanks, 20, out))
    env.process(workstation(env, faulty.store, 17, out))
    env.run()


if __name__ == "__main__":
    main()
