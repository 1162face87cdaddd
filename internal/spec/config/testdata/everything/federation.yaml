# A federation that uses every key.
name: Atelier d'été
seed: 7
time: {unit: min, end: 8h, warmup: 30, pace: 1 h, ticks_per_unit: 600, max_microsteps: 50}
entities:
  part: {code: string, size: HLAinteger32BE, weight: float, ok: bool}
  kit: {size: float}
shared:
  resources:
    crane: {capacity: 2, users: [Shop, cell-1]}
  events:
    stop: {senders: [Robot], receivers: [Shop], notice: 30s}
    go: {senders: [Shop], receivers: [Shop]}
  variables:
    stock: {initial: 10, writers: [Shop], readers: [Shop, cell-0], method: PushRO}
    level: {initial: 0.0, writers: [Shop]}
    plan: {initial: {days: [1, 2.5, "3", no, true]}, writers: [Shop], readers: [Robot]}
federates:
  Shop:
    blocks:
      Arrivée:
        type: source
        entity: part
        every: {erlang: [2, 90s], offset: 6s, min: 30s, max: 1h}
        first: 0
        limit: 5
        set: {code: "007", size: {integers: [1, 9]}, weight: 1e3, ok: no}
        to: Wait here
      Called: {type: source, entity: part, event: stop, set: {code: ==A1}, to: Wait here}
      Wait here: {type: queue, capacity: 4, order: entity.weight, to: Lift}
      Lift:
        type: activity
        time: =shared.stock / 2
        servers: 2
        uses: {crane: 1}
        priority: -1.5
        pause: stop
        resume: [go]
        write: {level: 2, plan: {days: []}}
        add: {stock: -1}
        fire: go
        to: [{to: Parts, when: entity.ok}, {to: Done, chance: 0.25}, {to: Out}]
      Parts: {type: queue, order: lifo}
      Pack: {type: assemble, needs: {Parts: 3}, makes: kit, to: Done}
      Done: {type: sink, set: {size: 3}}
      Out: {type: exit}
  cell: {model: models/cell.yaml, replicas: 2, max_replicas: 4, joins_at: {"3": 2h, "2": 60}}
  Robot: {command: [python3, robot.py, "007"], lookahead: 2}
  Partner: {external: true}
links:
  - {from: Shop.Out, to: cell.In, entity: part, travel: {triangular: [2, 3, 5]}, bounded: true, pick: count % replicas}
  - {from: Robot.Out, to: cell-0.In, entity: part, travel: 10, lookahead: 4, bounded: true, priority: =shared.stock}
  - {from: Partner.Out, to: cell.In, entity: part, bounded: true, pick: random}
