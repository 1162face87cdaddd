# The bicycle factory with its assembly line in JaamSim, beside SimPy and blocks. It gives the rows of the example bicycle.
# It needs a JDK, the path of JaamSim's jar in TANDEM_JAAMSIM, and a python3 that has SimPy.
# To watch the assembly line, add: --set federates.BAL.gui=true
name: jaamsim
time: {unit: min, end: 100000, ticks_per_unit: 60000000}   # JaamSim counts microseconds
entities:
  wheel: {wheel_size: int}
  frame: {frame_size: int, frame_color: string}
  bicycle: {}
federates:
  WPL: {command: [python3, wpl.py]}
  FPL:
    blocks:
      En2: {type: source, entity: frame, every: 40, set: {frame_size: 54, frame_color: red}, to: Q2}
      Q2: {type: queue, to: W2}
      W2: {type: activity, time: 40, to: Ex2}
      Ex2: {type: exit}
  BAL: {jaamsim: assembly.cfg}
links:
  - {from: WPL.Ex1, to: BAL.En3a, entity: wheel, travel: 100}
  - {from: FPL.Ex2, to: BAL.En3b, entity: frame, travel: 100}
  - {from: BAL.Ex3, to: WPL.En1b, entity: wheel, travel: 100}
