package handler

import (
	"iter"
	"slices"

	"github.com/tandem-sim/tandem/internal/core/port"
)

// Fire makes a shared event happen in all its receivers, after its notice.
func (f *Federate) Fire(event string) error { return f.port().Fire(event) }

// IncomingEvents returns the shared events that have the federate among their
// receivers, in the order of the file. No other comes out of [Federate.Events].
func (f *Federate) IncomingEvents() []string { return slices.Clone(f.port().Setup().IncomingEvents) }

// Events takes the shared events that have happened, once for each firing.
func (f *Federate) Events() iter.Seq[string] {
	return func(yield func(string) bool) { drain(f.port().Event, yield) }
}

// Request asks for units of shared resources, all at once. The ticket comes
// out of [Federate.Granted] in a later step. Its priority is 0.
func (f *Federate) Request(units map[string]int) (Ticket, error) {
	return f.RequestWithPriority(units, 0)
}

// RequestWithPriority is [Federate.Request] with a priority, which must be finite.
// The lowest is served first, and of equals the oldest. No holder is preempted.
func (f *Federate) RequestWithPriority(units map[string]int, priority float64) (Ticket, error) {
	ticket, err := f.port().Request(units, priority)
	return Ticket(ticket), err
}

// Granted takes the requests that have been met.
func (f *Federate) Granted() iter.Seq[Ticket] {
	return func(yield func(Ticket) bool) {
		drain(f.port().Granted, func(t port.Ticket) bool { return yield(Ticket(t)) })
	}
}

// Release frees the resources of a request, or gives it up if it is still waiting.
func (f *Federate) Release(request Ticket) error { return f.port().Release(port.Ticket(request)) }

// Read returns a shared variable as an int64, float64, string, bool, []any or
// map[string]any. It may have to wait for the writers to reach this time.
func (f *Federate) Read(variable string) (any, error) { return f.port().Read(variable) }

// Write sets a shared variable to a value of its type.
func (f *Federate) Write(variable string, value any) error { return f.port().Write(variable, value) }

// Add adds a number to a shared variable. Unlike a Read and a Write, it loses
// nothing when several federates do it at one instant.
func (f *Federate) Add(variable string, amount any) error { return f.port().Add(variable, amount) }
