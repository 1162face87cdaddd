Today: {}
Second forklift: {shared.resources.forklift.capacity: 2}
