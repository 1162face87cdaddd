# IRM A.2: two lines feed one oven through a buffer of two places, one of them over a distance.
# Lathe's second line must keep running while its first is blocked.
name: bounded-buffer
time: {unit: min, end: 200}
entities:
  part: {line: string, serial: int, left: float}
federates:
  Lathe:
    blocks:
      Arrive: {type: source, entity: part, every: 5.003, set: {line: lathe, serial: =count}, to: Wait}
      Wait: {type: queue, to: Turn}
      Turn: {type: activity, time: 3.01, to: Out}
      Out: {type: exit, set: {left: =now}}
      Bolts: {type: source, entity: part, every: 19.3, set: {line: bolt, serial: =count}, to: Thread}
      Thread: {type: activity, time: 2.2, to: Bin}
      Bin: {type: sink}
  Mill:
    blocks:
      Arrive: {type: source, entity: part, every: 11.07, set: {line: mill, serial: =count}, to: Wait}
      Wait: {type: queue, to: Cut}
      Cut: {type: activity, time: 4.13, to: Out}
      Out: {type: exit, set: {left: =now}}
  Oven:
    blocks:
      In: {type: entry, to: Buffer}
      Buffer: {type: queue, capacity: 2, to: Bake}
      Bake: {type: activity, time: 7.31, to: Done}
      Done: {type: sink}
links:
  - {from: Lathe.Out, to: Oven.In, entity: part, bounded: true}
  - {from: Mill.Out, to: Oven.In, entity: part, bounded: true, travel: 2.5}
