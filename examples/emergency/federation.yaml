# A week in an emergency department, and the ward that admits from it. The log
# and all the figures are invented. A patient keeps a cubicle until the ward has
# a bed, so a full ward fills the waiting room, and more people leave unseen.
# Try: --set federates.Ward.blocks.Beds.servers=40
name: emergency
time: {unit: min, start: 2025-01-13 00:00, end: 7d, warmup: 1d}
entities:
  patient: {visit: int, acuity: int, ambulance: bool}   # acuity 1 is the most urgent
federates:
  ED:
    resources:
      cubicle: 10
      doctor: {schedule: {0: 2, 8h: 3, 12h: 4, 20h: 3}, repeat: 24h}
    blocks:
      Door:
        type: source
        entity: patient
        table: attendances.csv
        time: [Date, Time]
        to: [{to: Urgent, when: entity.ambulance || entity.acuity == 1}, {to: Triage queue}]
      Triage queue: {type: queue, to: Triage}
      Triage:
        type: activity
        servers: {schedule: {0: 1, 10h: 2, 22h: 1}, repeat: 24h}
        time: {gamma: [4, 2]}
        to: [{to: Urgent, when: entity.acuity <= 2}, {to: Waiting room}]
      Urgent: {type: seize, uses: {cubicle: 1}, priority: =entity.acuity - 5, to: Doctor}
      Waiting room:
        type: seize
        uses: {cubicle: 1}
        priority: =entity.acuity
        patience: {weibull: [2, 4h]}
        gives_up_to: Left unseen
        to: Doctor
      Doctor:
        type: activity
        servers: unlimited
        uses: {doctor: 1}
        priority: =entity.acuity
        time: {lognormal: [25, 12]}
        to: [{to: Tests, when: entity.acuity <= 3}, {to: Home}]
      Tests:
        type: activity
        servers: unlimited
        time: {triangular: [20, 45, 2h]}
        to: [{to: Awaiting a bed, chance: 0.35}, {to: Home}]
      Awaiting a bed: {type: queue, to: To ward}
      To ward: {type: exit}                             # the cubicle is free once they leave, here or at a sink
      Home: {type: sink}
      Left unseen: {type: sink}
  Ward:
    blocks:
      From ED: {type: entry, to: Beds}
      Beds: {type: activity, servers: 32, time: {lognormal: [30h, 18h]}, to: Discharged}
      Discharged: {type: sink}
links:
  - {from: ED.To ward, to: Ward.From ED, entity: patient, travel: 15, bounded: true}
