# Every IRM and a SimPy model, tied in a cycle so that no federate can run far ahead.
name: works
time: {unit: min, end: 600}
entities:
  part: {serial: int, urgency: int, stock: int, colour: int}
  signal: {}
shared:
  resources:
    fitter: {capacity: 1, users: [Lathe, Paint]}
  events:
    alarm: {senders: [Oven], receivers: [Lathe, Paint], notice: 2}
  variables:
    stock: {initial: 0, writers: [Lathe, Paint], readers: [Oven, Paint]}
federates:
  Lathe:
    blocks:
      Arrive: {type: source, entity: part, every: {exponential: 6}, set: {serial: =count, urgency: {empirical: [1, 2, 3]}}, add: {stock: 1}, to: Wait}
      Wait: {type: queue, to: Turn}
      Turn: {type: activity, time: {uniform: [1, 3]}, uses: {fitter: 1}, to: Out}
      Out: {type: exit}
      Siren: {type: source, entity: signal, event: alarm, to: Heard}
      Heard: {type: sink}
      Back: {type: entry, to: Done}
      Done: {type: sink}
  Paint:
    command: [python3, paint.py]
  Oven:
    blocks:
      In: {type: entry, to: Buffer}
      Buffer: {type: queue, capacity: 2, to: Bake}
      Bake: {type: activity, time: {exponential: 4}, set: {stock: =shared.stock}, to: Out}
      Out: {type: exit}
      Fault: {type: source, entity: signal, every: {exponential: 10}, fire: alarm, to: Logged}
      Logged: {type: sink}
links:
  - {from: Lathe.Out, to: Paint.In, entity: part, priority: =entity.urgency}
  - {from: Paint.Out, to: Oven.In, entity: part, bounded: true, travel: 1}
  - {from: Oven.Out, to: Lathe.Back, entity: part, travel: 5}
