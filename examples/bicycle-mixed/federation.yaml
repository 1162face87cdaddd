# The bicycle factory of ../bicycle with each line in another kind of simulator, and the same result.
# It needs Go, and a python3 that has SimPy.
name: bicycle-mixed
time: {unit: min, end: 100000}
entities:
  wheel: {wheel_size: int}
  frame: {frame_size: int, frame_color: string}
  bicycle: {}
federates:
  WPL:                                 # the wheel production line, in SimPy
    command: [python3, wpl.py]
  FPL:                                 # the frame production line, in DEVS
    command: [go, run, ./fpl]
  BAL:                                 # the bicycle assembly line, process-oriented
    command: [go, run, ./bal]
links:
  - {from: WPL.Ex1, to: BAL.En3a, entity: wheel, travel: 100}
  - {from: FPL.Ex2, to: BAL.En3b, entity: frame, travel: 100}
  - {from: BAL.Ex3, to: WPL.En1b, entity: wheel, travel: 100}
