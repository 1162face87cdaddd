# Two shops that share a fitter, so that a run needs every service.
name: shops
time: {unit: min, end: 20}
entities:
  job: {}
shared:
  resources: {fitter: {capacity: 1, users: [North, South]}}
federates:
  North:
    blocks:
      Arrive: {type: source, entity: job, every: 4, to: Fit}
      Fit: {type: activity, time: 1, uses: {fitter: 1}, to: Done}
      Done: {type: sink}
  South:
    blocks:
      Arrive: {type: source, entity: job, every: 8, to: Fit}
      Fit: {type: activity, time: 2, uses: {fitter: 1}, to: Done}
      Done: {type: sink}
