# Two lines feed an oven through a buffer of two places. The oven is a Java program. It needs a JDK, 11 or later.
name: java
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
    command: [java, Oven.java]
links:
  - {from: Lathe.Out, to: Oven.In, entity: part, bounded: true}
  - {from: Mill.Out, to: Oven.In, entity: part, bounded: true, travel: 2.5}
