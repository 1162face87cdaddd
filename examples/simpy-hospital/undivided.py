"""The whole hospital under plain SimPy: python3 undivided.py [SEED]"""

import sys

import simpy

from hospital import BAY_PLACES, Emergency, Ward

SEED, END = 1, 20160  # as in federation.yaml

seed = int(sys.argv[1]) if len(sys.argv) > 1 else SEED
env = simpy.Environment()
bay = simpy.Store(env, BAY_PLACES)
emergency, ward = Emergency(env, seed, bay.put), Ward(env, seed, bay)
env.run(until=END)
parts = {"Emergency": emergency.figures(), "Ward": ward.figures()}
for part, blocks in parts.items():
    for block, figures in blocks.items():
        for name, value in sorted(figures.items()):
            print(f"{part + '.' + block:20}{name:12}{value:.10g}")
