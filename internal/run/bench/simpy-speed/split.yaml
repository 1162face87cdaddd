name: split
time: {unit: min, end: 1000}
entities:
  job: {number: int}
federates:
  First: {command: [python3, federate.py]}
  Second: {command: [python3, federate.py]}
links:
  - {from: First.Out, to: Second.In, entity: job, travel: 5}
