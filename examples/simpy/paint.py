"""A paint shop: the fitter masks each part, and then it is sprayed."""

from typing import Any, Generator

from tandem.simpy import Entry, Environment, Resource

env = Environment()
parts = Entry(env, "In", capacity=2)
fitter = Resource(env, "fitter")
random = env.stream("paint")


def booth() -> Generator[Any, Any, None]:
    while True:
        part = yield parts.get()
        with fitter.request() as request:
            yield request
            yield env.timeout(2)
        yield env.timeout(random.uniform(3, 5))
        part["colour"] = random.choice(["red", "blue"])
        env.sink("Done", part)


env.process(booth())
env.run()
