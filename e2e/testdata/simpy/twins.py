"""Plain SimPy twins of block models: twins.py MODEL JOBS.csv.

Times are whole numbers. Each job's number and end are printed as it ends.
"""

import csv
import sys

import simpy

env = simpy.Environment()


def shortest():
    desks = [simpy.Resource(env), simpy.Resource(env)]

    def job(work):
        with min(desks, key=lambda desk: len(desk.queue)).request() as turn:
            yield turn
            yield env.timeout(2 * work)

    return job


def staff():
    clerks = simpy.PriorityResource(env, 3)

    def off_duty(start, length):
        """Hold a clerk in each day, once their work in hand is done."""
        yield env.timeout(start)
        while True:
            back, next_day = env.timeout(length), env.timeout(30_000_000)
            with clerks.request(priority=-1):
                yield back
            yield next_day

    env.process(off_duty(10_000_000, 20_000_000))
    env.process(off_duty(15_000_000, 15_000_000))
    env.process(off_duty(26_000_000, 4_000_000))

    def job(work):
        with clerks.request() as turn:
            yield turn
            yield env.timeout(2 * work)

    return job


def breaks():
    machine, line = simpy.PreemptiveResource(env), simpy.Resource(env)

    def fail():
        while True:
            yield env.timeout(7_000_000)
            with machine.request(priority=-1):
                yield env.timeout(1_500_000)

    env.process(fail())

    def job(work):
        with line.request() as turn:
            yield turn
            while work:
                with machine.request() as free:
                    yield free
                    began = env.now
                    try:
                        yield env.timeout(work)
                    except simpy.Interrupt:
                        pass
                    work -= env.now - began

    return job


def batch():
    waiting = []

    def leave():
        for rider in waiting:
            rider.succeed()
        waiting.clear()

    def job(work):
        boarded = env.event()
        waiting.append(boarded)
        if len(waiting) == 4:
            leave()
        yield boarded | env.timeout(3_000_000)
        if not boarded.triggered:
            leave()
        yield env.timeout(5_000_000 + work)

    return job


def held():
    rooms, nurse = simpy.Resource(env, 2), simpy.Resource(env)

    def job(work):
        with rooms.request() as room:
            yield room
            with nurse.request() as turn:
                yield turn
                yield env.timeout(work)
            yield env.timeout(900_001)

    return job


def visit(job, row):
    yield env.timeout(int(row["time"]))
    yield from job(int(row["work"]))
    print(row["n"], env.now)


model = globals()[sys.argv[1]]()
with open(sys.argv[2], encoding="utf-8") as table:
    for row in csv.DictReader(table):
        env.process(visit(model, row))
env.run(until=2_000_000_000)
