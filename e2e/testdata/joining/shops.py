"""The federates of the reference cases in SimPy, each under its own name."""

from collections.abc import Callable, Generator
from itertools import count
from typing import Any

import simpy

from tandem import Entity
from tandem.simpy import Entry, Environment, Exit, Resource, SharedEvent

Process = Generator[simpy.Event, Any, None]
env = Environment()


def source(every: float, make: Callable[[int], object], first: float) -> None:
    def arrive() -> Process:
        yield env.timeout(first)
        for serial in count(1):
            make(serial)
            yield env.timeout(every)

    env.process(arrive())


def queue(every: float, first: float, kind: str, **values: str) -> simpy.Store:
    store = simpy.Store(env)
    source(
        every, lambda n: store.put(env.entity(kind, serial=n, **values)), first
    )
    return store


def serve(waiting: simpy.Store, time: float, sink: str) -> Process:
    while True:
        entity = yield waiting.get()
        yield env.timeout(time)
        env.sink(sink, entity)


def feed_oven(line: str, every: float, time: float) -> Process:
    def stamp(part: Entity) -> None:
        part["left"] = env.now

    waiting, out = queue(every, every, "part", line=line), Exit(env, "Out")
    while True:
        part = yield waiting.get()
        yield env.timeout(time)
        yield out.put(part, on_departure=stamp)


def fit(every: float, time: float) -> Process:
    waiting, fitter = queue(every, 10, "job"), Resource(env, "fitter")
    while True:
        job = yield waiting.get()
        with fitter.request() as request:
            yield request
            yield env.timeout(time)
        env.sink("Done", job)


def refer(origin: str, first: float) -> None:
    out = Exit(env, "Out")
    source(10, lambda _: out.put({"origin": origin}), first)


def on(name: str, act: Callable[[], object]) -> None:
    def listen(event: SharedEvent) -> Process:
        while True:
            yield event.wait()
            act()

    env.process(listen(SharedEvent(env, name)))


def fault(time: float, sink: str, then: Callable[[], object]) -> Process:
    signal = env.entity("signal")
    SharedEvent(env, "alarm").fire()
    yield env.timeout(time)
    then()
    env.sink(sink, signal)


def work_unless_alarmed() -> Process:
    waiting, clear = queue(7.01, 7.01, "part"), SharedEvent(env, "clear")
    paused = [False]
    on("alarm", lambda: paused.append(True))
    on("clear", lambda: paused.append(False))
    while True:
        part = yield waiting.get()
        if paused[-1]:
            yield clear.wait()
        yield env.timeout(2.13)
        env.sink("Done", part)


def trade(every: float, amount: int) -> None:
    def once(_: int) -> None:
        env.write("last", env.client.name.lower())
        env.add("stock", amount)
        env.sink("Done", env.entity("note"))

    source(every, once, every)


def audit(_: int) -> None:
    note = env.entity("note", stock=env.read("stock"), last=env.read("last"))
    env.sink("Seen", note)


name = env.client.name
if name == "Lathe":
    env.process(feed_oven("lathe", 5.003, 3.01))
    env.process(serve(queue(19.3, 19.3, "part", line="bolt"), 2.2, "Bin"))
elif name == "Mill":
    env.process(feed_oven("mill", 11.07, 4.13))
elif name == "Oven":
    env.process(serve(Entry(env, "In", capacity=2).store, 7.31, "Done"))
elif name == "North":
    env.process(fit(9.07, 4.3))
elif name == "South":
    env.process(fit(13.11, 6.01))
elif name == "Ambulance":
    refer("ambulance", 5)
elif name == "Ward":
    refer("ward", 10)
elif name == "Clinic":
    patients = simpy.Store(env)
    Entry(env, "In", store=patients)
    env.process(serve(patients, 3, "Home"))
elif name == "East":
    all_clear = SharedEvent(env, "clear").fire
    source(30, lambda _: env.process(fault(1, "Repaired", all_clear)), 30)
    on("alarm", lambda: env.sink("Heard", env.entity("signal")))
elif name == "West":
    source(60, lambda _: env.process(fault(0, "Logged", lambda: None)), 60)
    on("alarm", lambda: env.sink("Heard", env.entity("signal")))
    env.process(work_unless_alarmed())
elif name == "Factory":
    trade(15, 4)
elif name == "Shop":
    trade(10, -3)
elif name == "Auditor":
    source(5, audit, 5)
env.run()
