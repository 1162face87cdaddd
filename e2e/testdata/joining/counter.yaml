time: {end: 30000}
entities: {part: {n: int}}
federates:
  Feed: {blocks: {New: {type: source, entity: part, every: 5000, to: Out}, Out: {type: exit}}}
  Counter: {command: [python3, counter.py]}
links: [{from: Feed.Out, to: Counter.In, entity: part, travel: 2}]
