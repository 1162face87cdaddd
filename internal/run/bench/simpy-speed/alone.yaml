name: alone
time: {unit: min, end: 1000}
federates:
  First: {command: [python3, federate.py]}
