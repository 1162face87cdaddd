# Has each kind of file that docs/kubernetes.md gives the chart. The pace leaves time to scale.
name: shop
time: {unit: min, end: 1000, pace: 1}
entities:
  order: {}
federates:
  desk:
    max_replicas: 5
    blocks:
      Listed: {type: source, entity: order, table: tables/orders.csv, to: Out}
      Walk-in: {type: source, entity: order, every: 5, to: Out}
      Out: {type: exit}
  Paint: {model: paint.yaml}
  Pack: {command: [python3, pack.py]}
links:
  - {from: desk.Out, to: Paint.In, entity: order, travel: 1}
  - {from: Paint.Out, to: Pack.In, entity: order, travel: 1}
