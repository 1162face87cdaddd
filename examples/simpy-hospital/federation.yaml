# An emergency department feeds a surgical ward, both in SimPy. The model is in
# hospital.py, and "python3 undivided.py" runs the same code under plain SimPy.
# To compare all its figures with those of a run here, add --json or --out.
# The rates and times are invented.
name: simpy-hospital
seed: 1
time: {unit: min, end: 20160}   # two weeks
entities:
  patient: {acuity: int, arrived: float}
federates:
  Emergency:
    command: [python3, emergency.py]
  Ward:
    command: [python3, ward.py]
links:
  - {from: Emergency.Admit, to: Ward.Bay, entity: patient, bounded: true}
