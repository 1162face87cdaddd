# EF_PEL, from Kim and Kim, "A Heterogeneous Simulation Framework Based on the DEVS BUS and the
# High Level Architecture" (1998). The structure is the paper's, and the times are this example's.
# "go run ./undistributed" prints the transducer's figures for the same models in one program.
name: ef-pel
time: {unit: s, end: 1200}
entities:
  job: {}
federates:
  EF:                                  # DEVS: the generator, the transducer and the buffer
    command: [go, run, ./ef]
  PEL:                                 # process-oriented: the processor
    command: [go, run, ./pel]
links:
  - {from: EF.Job, to: PEL.Job, entity: job}
  - {from: PEL.Solved, to: EF.Solved, entity: job}
  - {from: PEL.Ready, to: EF.Ready, entity: job}
