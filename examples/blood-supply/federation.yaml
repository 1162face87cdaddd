# The blood supply chain of Taylor, Turner and Strassburger (2008): IRM A.1 between 331 federates.
# The 15 centres and 316 hospitals are the paper's. Every other figure is invented.
#
# A hospital opens with 14 units and has an order point of 12. Whenever a transfusion takes its
# stock, on hand and on order, below that point, it orders a unit from its centre. The unit record
# is the order on the way there, and the delivery on the way back.
#
# In the results, the wait in a hospital's Patients queue is its shortage.
name: blood-supply
time: {unit: h, end: 7d}
entities:
  request: {}
  unit: {hospital: int}
federates:
  centre:
    replicas: 15
    blocks:
      Orders: {type: entry, to: Backlog}
      Backlog: {type: queue, to: Pack}
      Pack: {type: activity, servers: 2, time: {triangular: [4 min, 8 min, 20 min]}, to: Van}
      # Vans leave twice a day.
      Van: {type: activity, servers: unlimited, time: =12 - now % 12, to: Dispatch}
      Dispatch: {type: exit}
  hospital:
    replicas: 316
    blocks:
      Opening: {type: source, entity: unit, every: 0, limit: 14, to: Stock}
      Deliveries: {type: entry, to: Stock}
      Stock: {type: queue}
      Demand: {type: source, entity: request, every: {exponential: 2}, to: Patients}
      Patients: {type: queue}
      Transfuse:
        type: assemble
        needs: {Patients: 1, Stock: 1}
        makes: unit
        set: {hospital: =replica}
        # Each order makes good one transfusion, so only the first two leave 12 or more.
        to: [{to: Order, when: 14 - count < 12}, {to: Not reordered}]
      Order: {type: exit}
      Not reordered: {type: sink}
links:
  # A pick that depends only on the replica couples each hospital to one centre, not to all.
  - {from: hospital.Order, to: centre.Orders, entity: unit, travel: 30 min, pick: replica % 15}
  - {from: centre.Dispatch, to: hospital.Deliveries, entity: unit, travel: {triangular: [1, 1.5, 4]}, pick: entity.hospital}
