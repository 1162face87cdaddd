# IRM A.3: patients from two places reach one doctor at the same instants, one of them with no
# travel time. The ward goes first until t = 50 and the ambulance afterwards.
name: priorities
time: {unit: min, end: 100}
entities:
  patient: {origin: string}
federates:
  Ambulance:
    blocks:
      Call: {type: source, entity: patient, first: 5, every: 10, set: {origin: ambulance}, to: Out}
      Out: {type: exit}
  Ward:
    blocks:
      Refer: {type: source, entity: patient, every: 10, set: {origin: ward}, to: Out}
      Out: {type: exit}
  Clinic:
    blocks:
      In: {type: entry, to: Wait}
      Wait: {type: queue, to: Doctor}
      Doctor: {type: activity, time: 3, to: Home}
      Home: {type: sink}
links:
  - {from: Ambulance.Out, to: Clinic.In, entity: patient, travel: 5, priority: "=now < 50 ? 2 : 0"}
  - {from: Ward.Out, to: Clinic.In, entity: patient, priority: 1}
