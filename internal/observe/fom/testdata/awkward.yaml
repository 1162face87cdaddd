# Names that collide or that XML and HLA refuse, and every shape of link.
name: "</name><!-- & ]]> \" \e[31m \0 \uFFFF \u202E é"
time: {unit: "<min>", end: 10}
entities:
  wheel: {source: int, source_2: float, hlaSize: bool, NA: bytes, 3d: string}
  Wheel: {}
  4x4: {}
  hla: {}
  unsent: {}
federates:
  A: {external: true}
  Ato: {external: true}
  B: {external: true}
  toB: {external: true}
  9-lives: {model: private.yaml}
  cell: {external: true, replicas: 2, max_replicas: 3}
  ring: {external: true, replicas: 3}
links:
  - {from: A.X1, to: toB.In, entity: wheel}
  - {from: Ato.X1, to: B.In, entity: wheel}
  - {from: A.X2, to: toB.Side, entity: wheel, bounded: true}
  - {from: A.X3, to: toB.Big, entity: Wheel}
  - {from: A.X4, to: A.Back, entity: hla, travel: 1}
  - {from: 9-lives.Out, to: cell.In, entity: 4x4, pick: random}
  - {from: ring.Out, to: ring.In, entity: 4x4, travel: 1, pick: "=(replica + 1) % replicas"}
shared:
  resources:
    2nd-fitter: {capacity: 2, users: [A, cell-1]}
  events:
    -alarm: {senders: [A, B], receivers: [B, cell], notice: 1}
    _-alarm: {senders: [B], receivers: [B], notice: 1}
    "fire drill.<é>": {senders: [Ato], receivers: [Ato], notice: 1}
  variables:
    HLAstock: {initial: 0, writers: [A], readers: [B]}
    rate: {initial: 0.5, writers: [B], readers: [B]}
    open: {initial: true, writers: [B], readers: [B]}
    label: {initial: x, writers: [B], readers: [B]}
    orders: {initial: [1, x], writers: [B], readers: [B]}
