# IRM D.1: two writers change the same variables, at the same instant every 30 min.
# The auditor reads every 5 min and sees the writes of that very instant.
name: shared-variable
time: {unit: min, end: 100}
entities:
  note: {stock: int, last: string}
shared:
  variables:
    stock: {initial: 10, writers: [Factory, Shop], readers: [Auditor]}
    last: {initial: nobody, writers: [Factory, Shop], readers: [Auditor]}
federates:
  Factory:
    blocks:
      Make: {type: source, entity: note, every: 15, add: {stock: 4}, write: {last: factory}, to: Done}
      Done: {type: sink}
  Shop:
    blocks:
      Sell: {type: source, entity: note, every: 10, add: {stock: -3}, write: {last: shop}, to: Done}
      Done: {type: sink}
  Auditor:
    blocks:
      Look: {type: source, entity: note, every: 5, set: {stock: =shared.stock, last: =shared.last}, to: Seen}
      Seen: {type: sink}
