"""The whole model under plain SimPy: python3 plain.py END"""

import json
import sys

import simpy

from stations import EVERY, Station

TRAVEL = 5  # as in split.yaml


def send(job: dict[str, int]) -> simpy.Event:
    env.timeout(TRAVEL).callbacks.append(lambda _: store.put(job))
    return env.event().succeed()


env = simpy.Environment()
store = simpy.Store(env)
stations = [Station(env, "First", send if EVERY else None)]
env.process(stations[0].source())
if EVERY:
    stations.append(Station(env, "Second"))
    env.process(stations[1].door(store))
env.run(until=float(sys.argv[1]))
print(json.dumps({station.name: station.answer() for station in stations}))
