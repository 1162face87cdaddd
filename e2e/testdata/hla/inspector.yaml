# An HLA federate with every kind of coupling, and a record in which most fields need padding.
time: {unit: min, end: 10}
entities:
  part: {grade: HLAoctet, serial: int, label: string, mark: HLAASCIIchar, weight: HLAfloat64LE, scan: bytes, offset: HLAinteger16LE, sound: bool, ratio: HLAfloat32BE}
federates:
  Press:
    blocks:
      New:
        type: source
        entity: part
        every: 4
        limit: 1
        set: {grade: 7, serial: 12345678901, label: é😀, mark: x, weight: 2.75, scan: abc, offset: -3, sound: true, ratio: 0.5}
        to: Out
      Out: {type: exit, write: {shift: late}}
  Inspector: {external: true, sync_points: [ReadyToRun]}
  Store:
    blocks:
      In: {type: entry, set: {weight: =shared.seen}, to: Done}
      Done: {type: sink}
links:
  - {from: Press.Out, to: Inspector.In, entity: part, travel: 0.125}
  - {from: Inspector.Out, to: Store.In, entity: part, travel: 0.5}
shared:
  events:
    bell: {senders: [Inspector], receivers: [Inspector], notice: 0.5}
  variables:
    shift: {initial: early, writers: [Press], readers: [Inspector]}
    seen: {initial: 0.0, writers: [Inspector], readers: [Store]}
