# What a user has stored with version 1 of the journal and of results.json. Never change this folder.
# "store" is that of `tandem run federation.yaml --store store`, killed part of the way through.
name: stored
time: {unit: min, end: 300}
entities:
  part: {serial: int, mass: float, colour: string, urgent: bool, tag: bytes}
shared:
  resources: {fitter: {capacity: 1, users: [Press, Paint]}}
  events: {alarm: {senders: [Paint], receivers: [Press], notice: 1}}
  variables:
    stock: {initial: 0, writers: [Press, Paint], readers: [Paint]}
    latest: {initial: {serial: 0}, writers: [Press], readers: [Paint], method: PushRO}
federates:
  Press:
    blocks:
      Arrive: {type: source, entity: part, every: {uniform: [3, 7]}, set: {serial: =count, mass: 1.5, tag: ab}, to: Stamp}
      Rush: {type: source, entity: part, event: alarm, limit: 9, set: {urgent: true}, to: Stamp}
      Stamp: {type: activity, time: 2, uses: {fitter: 1}, add: {stock: 1}, write: {latest: "={serial: entity.serial}"}, to: Out}
      Out: {type: exit}
  Paint:
    blocks:
      In: {type: entry, to: Rack}
      Rack: {type: queue, capacity: 2, to: Spray}
      Spray: {type: activity, time: 2, uses: {fitter: 1}, add: {stock: -1}, set: {colour: "=string(shared.stock + shared.latest.serial)"}, to: Done}
      Done: {type: sink, fire: alarm}
links:
  - {from: Press.Out, to: Paint.In, entity: part, travel: 1, bounded: true, priority: "=entity.urgent ? 0 : 1"}
