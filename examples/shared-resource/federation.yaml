# IRM B.1: one fitter serves two shops. Both ask at t = 10, and South is first among the users.
name: shared-resource
time: {unit: min, end: 150}
entities:
  job: {serial: int}
shared:
  resources:
    fitter: {capacity: 1, users: [South, North]}
federates:
  North:
    blocks:
      Arrive: {type: source, entity: job, first: 10, every: 9.07, set: {serial: =count}, to: Wait}
      Wait: {type: queue, to: Fit}
      Fit: {type: activity, time: 4.3, uses: {fitter: 1}, to: Done}
      Done: {type: sink}
  South:
    blocks:
      Arrive: {type: source, entity: job, first: 10, every: 13.11, set: {serial: =count}, to: Wait}
      Wait: {type: queue, to: Fit}
      Fit: {type: activity, time: 6.01, uses: {fitter: 1}, to: Done}
      Done: {type: sink}
