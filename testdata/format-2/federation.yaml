# What a user has stored with version 2 of the journal, and version 1 of each part of a checkpoint. Never change this folder.
# "store" is that of `tandem run federation.yaml --store store --checkpoint-every 400ms`, interrupted part of the way through.
name: stored
time: {unit: min, end: 1500, warmup: 20}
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
    resources: {die: 1}
    blocks:
      Arrive: {type: source, entity: part, every: {uniform: [2, 5]}, set: {serial: =count, mass: {normal: [5, 1]}, tag: ab}, to: Sort}
      Rush: {type: source, entity: part, event: alarm, limit: 500, set: {urgent: true}, to: Sort}
      Sort: {type: queue, order: =entity.mass, to: [{to: Trim, chance: 0.3}, {to: Stamp}]}
      Trim: {type: activity, servers: 3, time: {exponential: 9}, uses: {die: 1}, to: Scrap}
      Scrap: {type: sink}
      Stamp: {type: activity, servers: 2, time: 2, uses: {fitter: 1}, add: {stock: 1}, write: {latest: "={serial: entity.serial}"}, to: Out}
      Out: {type: exit}
  Paint:
    blocks:
      In: {type: entry, to: Hooks}
      Hooks: {type: queue, capacity: 2, to: Spray}
      Spray: {type: activity, time: 2, uses: {fitter: 1}, add: {stock: -1}, set: {colour: "=string(shared.stock + shared.latest.serial)"}, to: Out}
      Out: {type: exit}
      Back: {type: entry, to: Done}
      Done: {type: sink, fire: alarm}
  Pack:
    resources: {bench: {schedule: {0: 2, 70: 1}, repeat: 100}}
    blocks:
      Order: {type: source, entity: part, rate: {schedule: {0: 0.1, 50: 0.3}, repeat: 90}, to: Take}
      Take: {type: seize, uses: {bench: 1}, patience: {gamma: [2, 9]}, gives_up_to: Box, to: Fold}
      Fold: {type: activity, servers: {schedule: {0: 1, 20: 2}, repeat: 60}, time: 9, breaks: {after: {exponential: 30}, for: 6, by: work}, to: Give}
      Give: {type: release, to: Box}
      Box: {type: batch, size: 3, timeout: 25, to: {first_free: [Van, Shelf]}}
      Van: {type: activity, time: 40, to: Open}
      Open: {type: separate, to: Shelf}
      Shelf: {type: sink}
  Kiln: {command: [kiln]}
  Rack: {command: [python3, rack.py]}
links:
  - {from: Press.Out, to: Paint.In, entity: part, travel: 1, bounded: true, priority: "=entity.urgent ? 0 : 1"}
  - {from: Paint.Out, to: Kiln.In, entity: part, travel: {uniform: [1, 30]}}
  - {from: Kiln.Out, to: Rack.In, entity: part, travel: 1}
  - {from: Rack.Out, to: Paint.Back, entity: part, travel: 1}
