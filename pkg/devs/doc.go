// Package devs runs classic DEVS models, alone or as a federate.
//
// Write each [Atomic] model as a Go type, and nest them in [Coupled] models.
// [Run] simulates the top model undistributed. [Federate] makes it a federate,
// whose exits and entries are the top model's ports:
//
//	func main() { handler.Main(devs.Federate(top)) }
//
// Times are whole ticks, so sums and differences are exact. Write them in units
// with [Context.Ticks]; an infinite time advance is ets.Never.
//
// The simulators speak the four messages of Kim and Kim, "A Heterogeneous
// Simulation Framework Based on the DEVS BUS and the High Level Architecture"
// (1998). Any other [Simulator] that speaks them can be a component too.
package devs
