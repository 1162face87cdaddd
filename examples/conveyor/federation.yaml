# A conveyor that two lines share, as a federate of its own. Each line loads its
# trays onto the belt, and gets the other's back to finish. Bounded links make
# the belt accumulate: when a line cannot take a tray, the trays behind it wait.
# The figures are invented.
name: conveyor
time: {unit: min, end: 480}
entities:
  tray: {from: string}
federates:
  Casting:
    blocks:
      Order: {type: source, entity: tray, every: {exponential: 5}, set: {from: casting}, to: Backlog}
      Backlog: {type: queue, to: Cast}
      Cast: {type: activity, time: {triangular: [2, 3, 5]}, to: Load}
      Load: {type: exit}
      Unload: {type: entry, to: Inspect}
      Inspect: {type: activity, time: {uniform: [2, 5]}, to: Done}
      Done: {type: sink}
  Machining:
    blocks:
      Order: {type: source, entity: tray, every: {exponential: 6}, set: {from: machining}, to: Backlog}
      Backlog: {type: queue, to: Mill}
      Mill: {type: activity, time: {triangular: [3, 4, 6]}, to: Load}
      Load: {type: exit}
      Unload: {type: entry, to: Deburr}
      Deburr: {type: activity, time: {uniform: [2, 5]}, to: Done}
      Done: {type: sink}
  Belt:
    blocks:
      On: {type: entry, to: Induct}
      Induct: {type: activity, time: 0.5, to: Carry}     # one tray at a time, which spaces them
      Carry: {type: activity, servers: 4, time: 3, to: End}
      End:                                               # the tray in front holds up the rest
        type: queue
        capacity: 2
        to: [{to: ToMachining, when: entity.from == "casting"}, {to: ToCasting}]
      ToMachining: {type: exit}
      ToCasting: {type: exit}
links:
  - {from: Casting.Load, to: Belt.On, entity: tray, bounded: true}
  - {from: Machining.Load, to: Belt.On, entity: tray, bounded: true}
  - {from: Belt.ToMachining, to: Machining.Unload, entity: tray, bounded: true}
  - {from: Belt.ToCasting, to: Casting.Unload, entity: tray, bounded: true}
