"""A paint shop that uses everything that a federation can share."""

import os
from typing import Any, Generator

from tandem.simpy import Entry, Environment, Exit, Resource, SharedEvent

env = Environment()
parts, out = Entry(env, "In"), Exit(env, "Out")
fitter, alarm = Resource(env, "fitter"), SharedEvent(env, "alarm")
random = env.stream("paint")


def paint() -> Generator[Any, Any, None]:
    while True:
        part = yield parts.get()
        with fitter.request() as request:
            yield request
            yield env.timeout(random.uniform(1, 2))
        part["colour"] = env.read("stock") + random.randrange(100)
        if os.environ.get("PAINT_IS_FICKLE") and part["serial"] >= 3:
            part["colour"] = os.getpid()
        env.add("stock", -1)
        yield out.put(part)


def listen() -> Generator[Any, Any, None]:
    while True:
        yield alarm.wait()
        env.sink("Heard", env.entity("signal"))


env.process(paint())
env.process(listen())
env.run()
