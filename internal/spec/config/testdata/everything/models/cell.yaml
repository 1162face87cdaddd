resources: {oven: 1}
blocks:
  Orders: {type: source, entity: part, table: orders.csv, encoding: utf-8, delimiter: ";", decimal: ",", to: Bake}
  In: {type: entry, to: Bake}
  Bake: {type: activity, time: {empirical: [1, 90s]}, uses: {oven: 1}, to: Done}
  Done: {type: sink}
