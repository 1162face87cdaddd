name: shop
time: {unit: min, end: 100, ticks_per_unit: 60000000}
entities:
  job: {length: float, takes: int, label: string, urgent: bool, seen: int}
  ring: {}
federates:
  Office:
    blocks:
      New: {type: source, entity: job, every: 10, limit: 2, set: {length: 2, takes: 15, label: "gear é", urgent: true}, to: Out}
      Out: {type: exit}
      In: {type: entry, to: Done}
      Done: {type: sink}
  Shop: {jaamsim: shop.cfg}
links:
  - {from: Office.Out, to: Shop.In, entity: job, travel: 1}
  - {from: Shop.Out, to: Office.In, entity: job, travel: 2}
shared:
  resources: {fitter: {capacity: 3, users: [Shop]}}
  events: {bell: {senders: [Shop], receivers: [Shop], notice: 4}}
  variables:
    stock: {initial: 10, writers: [Shop], readers: [Shop]}
    used: {initial: false, writers: [Shop], readers: [Shop]}
    last: {initial: "", writers: [Shop], readers: [Shop]}
