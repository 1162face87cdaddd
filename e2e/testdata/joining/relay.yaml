name: relay
time: {unit: min, end: 40}
entities:
  part: {n: int, weight: float}
federates:
  Feed:
    blocks:
      Make: {type: source, entity: part, every: {exponential: 1}, add: {made: 1}, to: Out}
      Out: {type: exit}
  Relay: {external: true}
  Store:
    blocks:
      In: {type: entry, to: Done}
      Done: {type: sink}
links:
  - {from: Feed.Out, to: Relay.In, entity: part, travel: 0.5}
  - {from: Relay.Out, to: Store.In, entity: part, travel: 1}
shared:
  variables: {made: {initial: 0, writers: [Feed], readers: [Relay]}}
