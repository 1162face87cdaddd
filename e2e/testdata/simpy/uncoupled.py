"""Runs a random model for each gateway, and compares it with plain SimPy."""

import random
import sys
from collections import Counter
from fractions import Fraction

import simpy

from tandem.simpy import Environment

END = 40
seen = Counter()


class Model:
    """One generator drives all, so any change of order changes the rest."""

    def __init__(self, env, seed):
        self.env, self.draw, self.log = env, random.Random(seed), []
        self.delay = self.draw.choice([
            lambda: self.draw.randrange(4),
            lambda: self.draw.expovariate(1),
            lambda: self.draw.choice([0, 0.1, 1 / 3, 0.7, 1, 1e-9, 4e-7]),
            lambda: Fraction(self.draw.randrange(7), 3),
        ])
        self.machine = simpy.PreemptiveResource(env, self.draw.randint(1, 2))
        self.tank = simpy.Container(env, 10, 5)
        kinds = [simpy.Store, simpy.FilterStore, simpy.PriorityStore]
        self.store = self.draw.choice(kinds)(env, 2)
        self.actors = [
            env.process(self.act(name, self.draw.choice([10, 10**6])))
            for name in range(self.draw.randint(2, 6))
        ]

    def note(self, name, what):
        seen[what] += 1
        self.log.append((repr(self.env.now), repr(self.env.peek()), name, what))

    def act(self, name, turns):
        moves = [self.wait, self.work, self.pour, self.trade, self.disturb]
        for _ in range(turns):
            try:
                self.note(name, (yield from self.draw.choice(moves)()))
                yield self.env.timeout(self.delay())
            except simpy.Interrupt as interrupt:
                self.note(name, type(interrupt.cause).__name__)

    def wait(self):
        events = [self.env.timeout(self.delay(), n) for n in range(3)]
        done = yield events[0] & events[1] | events[2]
        return f"condition of {len(done.events)}"

    def work(self):
        with self.machine.request(self.draw.randrange(3)) as request:
            yield request | self.env.timeout(self.delay())
            if not request.triggered:
                return "reneged"
            yield self.env.timeout(self.delay())
        return "worked"

    def pour(self):
        move = self.draw.choice([self.tank.put, self.tank.get])
        with move(self.draw.randint(1, 6)) as pouring:
            yield pouring | self.env.timeout(self.delay())
        return f"level {self.tank.level}"

    def trade(self):
        put = self.draw.random() < 0.5
        with self.store.put(self.draw.random()) if put else self.store.get() as t:
            yield t | self.env.timeout(self.delay())
        return f"stock {len(self.store.items)}"

    def disturb(self):
        victim = self.draw.choice(self.actors)
        if victim.is_alive and victim is not self.env.active_process:
            victim.interrupt("poke")
        yield self.env.timeout(0)
        return "disturbed"


def drive(env, seed):
    model = Model(env, seed)
    if seed % 3 == 1:
        for until in (11, 17.5, env.timeout(12)):
            model.log.append(repr((env.run(until), env.now)))
    while seed % 3 == 2 and env.peek() < 30:
        model.log.append(repr(env.now))
        env.step()
    env.run(until=END)
    return model.log + [float(env.now)]


for seed, address in enumerate(sys.argv[1:]):
    start = [0, 3, 2.5, -1][seed % 4]
    want = drive(simpy.Environment(start), seed)
    with Environment(address, initial_time=start) as env:
        got = drive(env, seed)
    difference = next((p for p in zip(want, got) if p[0] != p[1]), None)
    assert want == got, f"seed {seed}: (plain, Tandem) is {difference}"
for what in ("Preempted", "str", "reneged", "condition of 2", "level 0"):
    assert seen[what] > len(sys.argv), seen
print(f"{len(sys.argv) - 1} models agree")
