# What a user has stored with version 1 of an experiment's journal. Never change this folder.
# "store" is that of `tandem run federation.yaml --scenarios scenarios.yaml --replications 2 --store store --out DIR`.
name: stored
time: {unit: min, end: 60}
entities: {part: {}}
shared: {resources: {forklift: {capacity: 1, users: [Shop]}}}
federates:
  Shop:
    blocks:
      Arrive: {type: source, entity: part, every: {exponential: 4}, to: Lift}
      Lift: {type: activity, servers: unlimited, time: 3, uses: {forklift: 1}, to: Done}
      Done: {type: sink}
