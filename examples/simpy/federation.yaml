# A press shop made of blocks feeds a paint shop written in SimPy, which has room
# for two parts. Both need the one fitter. The figures are invented.
name: simpy
time: {unit: min, end: 480}
entities:
  part: {colour: string}
shared:
  resources:
    fitter: {capacity: 1, users: [Press, Paint]}
federates:
  Press:
    blocks:
      Arrive: {type: source, entity: part, every: {exponential: 7}, to: Wait}
      Wait: {type: queue, to: Clamp}
      Clamp: {type: activity, time: 1, uses: {fitter: 1}, to: Stamp}
      Stamp: {type: activity, time: {triangular: [3, 4, 7]}, to: Out}
      Out: {type: exit}
  Paint:
    command: [python3, paint.py]
links:
  - {from: Press.Out, to: Paint.In, entity: part, travel: 2, bounded: true}
