"""A shop that reports a hash of all that it saw.

With CUT set, it ends its windows at random. With DIE set to a folder, it kills
itself once. This runs under the released package too, without either.
"""

import os
import random
import signal
import zlib
from pathlib import Path

import simpy

from tandem.simpy import Entry, Environment, Exit, Resource, SharedEvent

env = Environment()
name, draw, story = env.client.name, env.stream("shop"), []
jobs = simpy.Store(env, 2 if name == "D" else float("inf"))
Entry(env, "In", store=jobs)


def cut_windows(timeline, chance):
    wait = timeline._wait_for_step

    def wait_and_cut(due):
        step = wait(due)
        span = timeline.per_unit * chance.choice([0, 1, 4, 100])
        until = min(timeline._until, timeline.ticks + chance.randint(0, span))
        while timeline._ahead and timeline._ahead[-1]["ticks"] >= until:
            timeline._ahead.pop()
        timeline._until, timeline.edge = until, min(timeline.edge, until)
        return step

    timeline._wait_for_step = wait_and_cut


def note(what):
    story.append(f"{env.now!r} {what}")


def source():
    for serial in range(10**6):
        yield env.timeout(draw.choice([3, 4, draw.uniform(0, 9)]))
        yield jobs.put(env.entity("job", serial=serial, size=draw.random()))


def serve():
    while True:
        job = yield jobs.get()
        if name in "AB" and draw.random() < 0.1:
            with Resource(env, "crane").request() as request:
                yield request | env.timeout(2)
                note(request.triggered)
                yield env.timeout(3)
        yield env.timeout(draw.choice([0, 1, job["size"]]) + 2 * (name == "D"))
        job["hops"] += 1
        if name == "D" or job["hops"] > 3:
            env.sink("Done", job)
        elif name == "C" and draw.random() < 0.2:
            note(env.read("done"))
            SharedEvent(env, "bell").fire()
            with Exit(env, "Rare").put(job) as put:
                yield put | env.timeout(1)
        else:
            yield Exit(env, "Out").put(job)
        if name == "A":
            env.add("done", 1)
        story.append(f"{env.now!r} {job['serial']}")


def listen():
    while True:
        yield SharedEvent(env, "bell").wait()
        story.append(f"{env.now!r} bell {draw.random()}")


def die():
    yield env.timeout(100 + 50 * "ABCD".index(name))
    mark = Path(os.environ.get("DIE", ""), name)
    if "DIE" in os.environ and not mark.exists():
        mark.touch()
        os.kill(os.getpid(), signal.SIGKILL)


def report():
    seen = zlib.crc32(repr(story).encode())
    env.report("Story", {"hash": seen, "length": len(story)})


if "CUT" in os.environ:
    chance = random.Random(os.environ["CUT"] + name)
    cut_windows(env.client._timeline, chance)
for process in (source(), serve(), serve(), die()):
    env.process(process)
if name in "AB":
    env.process(listen())
env.at_end(report)
env.run()
