# Three SimPy shops in a cycle, with a little of every other coupling.
# The run in testdata/format-1/simpy-killed was stored from this file and shop.py, so neither may change what it does.
name: network
time: {unit: min, end: 400}
entities:
  job: {serial: int, hops: int, size: float}
shared:
  resources: {crane: {capacity: 1, users: [A, B]}}
  events: {bell: {senders: [C], receivers: [A, B], notice: 9}}
  variables: {done: {initial: 0, writers: [A], readers: [C]}}
federates:
  A: {command: [python3, shop.py]}
  B: {command: [python3, shop.py]}
  C: {command: [python3, shop.py]}
  D: {command: [python3, shop.py]}
links:
  - {from: A.Out, to: B.In, entity: job, travel: 12, priority: =entity.hops}
  - {from: B.Out, to: C.In, entity: job, travel: {uniform: [6, 9]}}
  - {from: C.Out, to: A.In, entity: job, travel: 15}
  - {from: C.Rare, to: D.In, entity: job, travel: 0.5, bounded: true}
