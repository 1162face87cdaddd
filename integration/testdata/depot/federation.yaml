# All is downstream of Brake, whose model is the test. So the run goes only as far as the test lets it.
name: depot
time: {unit: min, end: 1000}
entities:
  order: {customer: string}
  reading: {a: int, b: int, c: int, d: int, e: int}
shared:
  variables:
    a: {initial: 0, writers: [No], readers: [Late_Reader], method: PullTSO}
    b: {initial: 0, writers: [No], readers: [Late_Reader], method: PullRO}
    c: {initial: 0, writers: [No], readers: [Late_Reader], method: PushRO}
    d: {initial: 0, writers: [No], readers: [Late_Reader], method: PullROTG}
    e: {initial: 0, writers: [No], readers: [Late_Reader], method: PushROTG}
federates:
  Brake: {external: true}
  No: {model: models/private.yaml}
  Late_Reader:
    max_replicas: 3
    blocks:
      In: {type: entry, to: Served}
      Served: {type: sink}
      Look:
        type: source
        entity: reading
        first: 0
        every: 7
        set: {a: =shared.a, b: =shared.b, c: =shared.c, d: =shared.d, e: =shared.e}
        to: Seen
      Seen: {type: sink}
links:
  - {from: Brake.Out, to: No.In, entity: order, travel: 1}
  - {from: No.Out, to: Late_Reader.In, entity: order, travel: 1, pick: random}
