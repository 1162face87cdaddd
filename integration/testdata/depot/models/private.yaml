# Each variable holds the number of whole 50 minutes that have passed.
blocks:
  Tick: {type: source, entity: order, every: 50, write: {a: =count, b: =count, c: =count, d: =count, e: =count}, to: Out}
  Listed: {type: source, table: ../tables/orders.csv, encoding: windows-1252, entity: order, to: Out}
  Walk-in: {type: source, entity: order, every: {exponential: 3}, to: Out}
  In: {type: entry, to: Out}
  Out: {type: exit}
