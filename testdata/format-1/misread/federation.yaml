# Version 0.1.0 put both rows on one day and garbled the names, and stored that run.
time: {unit: min, end: 9000}
entities: {sale: {item: string}}
federates:
  Shop: {blocks: {Till: {type: source, entity: sale, table: sales.csv, to: Done}, Done: {type: sink}}}
