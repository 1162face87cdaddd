# One SimPy model, coupled to itself in every way, which checks the adapter's rules.
name: rules
time: {unit: min, end: 1000}
entities:
  part: {n: int, weight: float, data: bytes}
federates:
  Rules: {command: [python3, rules.py, simpy]}
links:
  - {from: Rules.Out, to: Rules.In, entity: part, travel: 1}
  - {from: Rules.Door, to: Rules.Room, entity: part, bounded: true}
shared:
  resources: {tool: {capacity: 1, users: [Rules]}}
  events: {bell: {senders: [Rules], receivers: [Rules], notice: 1}}
  variables: {things: {initial: [], writers: [Rules], readers: [Rules]}}
