# Parts pass through a SimPy model, which packs every two of them into a box as well.
name: line
time: {unit: min, end: 100}
entities:
  part: {}
  box: {}
federates:
  Press:
    blocks:
      Make: {type: source, entity: part, every: 10, limit: 4, to: Out}
      Out: {type: exit}
  Paint:
    command: [python3, paint.py]
  Store:
    blocks:
      In: {type: entry, to: Done}
      Done: {type: sink}
links:
  - {from: Press.Out, to: Paint.In, entity: part, travel: 1}
  - {from: Paint.Out, to: Store.In, entity: part, travel: 2, bounded: true}
