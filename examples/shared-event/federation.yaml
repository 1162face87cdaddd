# IRM C.1: two plants raise an alarm at the same instant, and both firings happen in both.
# West stops taking work from the alarm until the all-clear.
name: shared-event
time: {unit: min, end: 100}
entities:
  part: {serial: int}
  signal: {}
shared:
  events:
    alarm: {senders: [East, West], receivers: [East, West]}
    clear: {senders: [East], receivers: [West], notice: 12.5}
federates:
  East:
    blocks:
      Fault: {type: source, entity: signal, every: 30, fire: alarm, to: Repair}
      Repair: {type: activity, time: 1, to: Repaired}
      Repaired: {type: sink, fire: clear}
      Siren: {type: source, entity: signal, event: alarm, to: Heard}
      Heard: {type: sink}
  West:
    blocks:
      Fault: {type: source, entity: signal, first: 60, every: 60, fire: alarm, to: Logged}
      Logged: {type: sink}
      Siren: {type: source, entity: signal, event: alarm, to: Heard}
      Heard: {type: sink}
      Arrive: {type: source, entity: part, every: 7.01, set: {serial: =count}, to: Wait}
      Wait: {type: queue, to: Work}
      Work: {type: activity, time: 2.13, pause: alarm, resume: clear, to: Done}
      Done: {type: sink}
