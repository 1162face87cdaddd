// Package handler is how a simulator written in Go joins a federation.
//
// A simulator that can be stepped implements [Model]: it is told the time, takes
// its inputs, sends its outputs and returns the time of its next event. One that
// owns its main loop is wrapped in [MainLoop], and calls [Loop.Advance] where it
// would have moved its clock. Either way the handler does all the timekeeping,
// and the model names only its own ports: the federation file couples them.
//
// # Joining
//
// [Main] is the whole main function of a program that is one model:
//
//	func main() { handler.Main(handler.MainLoop(paint)) }
//
// The same program runs as a federate's command, behind a gateway on a socket,
// or directly on the broker as an external federate, with the same result.
// [Run] is for a program that has its own flags or more to do. Package
// [github.com/tandem-sim/tandem/pkg/handler/handlertest] runs a model in a test.
//
// # What a model can do
//
// Everything goes through its [Federate]:
//
//   - Entities: [Federate.NewEntity], [Federate.Send] and [Federate.Arrivals],
//     which come in order of priority.
//   - Bounded links: [Federate.SetRoom] at an entry; [Federate.Blocked], or
//     [Federate.Offer] and [Federate.Accepted], at an exit.
//   - Shared resources: [Federate.Request] or [Federate.RequestWithPriority],
//     [Federate.Granted] and [Federate.Release].
//   - Shared events: [Federate.Fire], [Federate.IncomingEvents] and [Federate.Events].
//   - Shared variables: [Federate.Read], [Federate.Write] and [Federate.Add].
//   - Lookahead from inside the model: [Forecaster] and [RoomForecaster].
//   - Results: [Federate.Sink] and [Federate.Report].
//
// # A model's duties
//
// It must be deterministic, since a model that is killed recovers by running
// again from the start with the same inputs. It must keep the lookaheads that the
// federation file claims for it. A mistake, such as an unknown port or a transfer
// into the past, fails the run with an error that names it, and so does a panic.
//
// # Later releases
//
// In this package and the others of the module, a struct may gain fields, so
// name those that you set. No interface will gain a method: a new duty is a new
// interface that a model may also implement, as [Finisher] is.
package handler
