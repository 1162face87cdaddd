time: {end: 100000, pace: 100}
entities: {m: {v: int}}
shared: {variables: {level: {initial: 0, writers: [Owner], readers: [Reader]}}}
federates:
  Owner:
    blocks:
      New: {type: source, entity: m, every: 1, write: {level: =count}, to: [{to: Out, when: count > 99990}, Done]}
      Done: {type: sink}
      Out: {type: exit}
  Reader: {blocks: {In: {type: entry, set: {v: =shared.level}, to: Seen}, Seen: {type: sink}}}
links: [{from: Owner.Out, to: Reader.In, entity: m, travel: 1}]
