// Package process runs process-oriented models in the style of CSIM, alone or
// as a federate.
//
// A model is a function that sets up a [Simulation]: it makes each [Facility]
// and [Mailbox], and spawns the first processes. A [Process] is a plain Go
// function that lets time pass by holding, or by waiting for a server or a
// message. Only one runs at a time, in an order that the model alone decides, so
// processes share variables without locks.
//
// [Run] simulates a model undistributed. [Federate] makes it a federate, in which
// the mailboxes that the links name are the exits and entries, so a model that
// only sends and receives joins unchanged:
//
//	func main() { handler.Main(process.Federate(model)) }
//
// [Convert] makes it a component of a coupled model of package devs. Both are the
// protocol converter of Kim and Kim, "A Heterogeneous Simulation Framework Based
// on the DEVS BUS and the High Level Architecture" (1998).
//
// A mistake in any call fails the run with the name of the process, and the call
// does not return. So does a panic.
package process
