"""Checks the SimPy adapter from inside, and reports how many rules held."""

import sys
from collections.abc import Generator
from typing import Any

import simpy

from tandem.simpy import Entry, Environment, Exit, Resource, SharedEvent

Process = Generator[simpy.Event, Any, None]
env = Environment(clock=sys.argv[1])
out, door = Exit(env, "Out"), Exit(env, "Door")
arrivals, room = Entry(env, "In"), Entry(env, "Room", capacity=1)
tool, bell = Resource(env, "tool"), SharedEvent(env, "bell")
held = []


def time_is_that_of_its_clock() -> Process:
    total = 0.0
    for _ in range(1000):
        yield env.timeout(0.1)
        total += 0.1
    want = 100 if sys.argv[1] == "ticks" else total
    assert env.now == want and total != 100, env.now
    pause = env.timeout(0.25)
    assert env.peek() == want + 0.25, env.peek()
    yield pause
    yield env.timeout(101 - env.now)


def an_instant_has_its_order() -> Process:
    order = []

    def note(name: str, event: simpy.Event) -> Process:
        yield event
        yield env.timeout(0)
        order.append(name)

    env.process(note("arrival", arrivals.get()))
    env.process(note("own", env.timeout(1)))
    env.process(note("shared", bell.wait()))
    bell.fire()
    yield out.put({})
    yield env.timeout(2)
    assert order == ["shared", "own", "arrival"], order


def values_keep_their_types() -> Process:
    things = [2**62 + 1, 2.0, b"\0\xff", {"$bytes": "text"}, None]
    env.write("things", things)
    assert repr(env.read("things")) == repr(things)
    sent = env.entity("part", n=2**62 + 1, weight=2.0, data=b"\0\xff")
    yield out.put(sent)
    got = yield arrivals.get()
    assert got.attributes == sent.attributes and got.created == sent.created
    assert isinstance(got["weight"], float)


def a_put_can_be_given_up() -> Process:
    yield door.put({"n": 1})
    with door.put({"n": 2}) as put:
        yield put | env.timeout(5)
        assert not put.triggered
    door.put({"n": 3})
    assert (yield room.get())["n"] == 1
    assert (yield room.get())["n"] == 3


def a_request_can_be_given_up() -> Process:
    start, first = env.now, tool.request()
    yield first
    with tool.request() as second:
        yield second | env.timeout(5)
        assert not second.triggered
    yield tool.release(first)
    with tool.request() as third:
        yield third
    assert env.now == start + 5


def a_resource_shows_its_requests() -> Process:
    first = tool.request()
    yield first
    late, urgent = tool.request(priority=2), tool.request(priority=-1)
    yield env.timeout(1)
    assert (tool.capacity, tool.count, tool.users) == (1, 1, [first])
    assert tool.queue == [urgent, late]
    tool.release(first)
    yield urgent | late
    assert tool.users == [urgent] and urgent.usage_since == env.now
    late.cancel()
    tool.release(urgent)
    assert (tool.count, tool.queue) == (0, [])


def a_stream_goes_on() -> Process:
    first = env.stream("work").random()
    yield env.timeout(1)
    assert env.stream("work").random() != first


def hold_past_the_end() -> Process:
    with tool.request() as request:
        yield request
        yield env.timeout(float("inf"))


for rule in (
    time_is_that_of_its_clock,
    an_instant_has_its_order,
    values_keep_their_types,
    a_put_can_be_given_up,
    a_request_can_be_given_up,
    a_resource_shows_its_requests,
    a_stream_goes_on,
):
    env.run(until=env.process(rule()))
    assert env.now < 500, f"{rule.__name__} never ended"
    held.append(rule)

env.process(hold_past_the_end())
env.run(until=500)
assert env.now == 500
env.at_end(lambda: env.report("Rules", {"held": len(held), "at": env.now}))
env.run(until=1000)
