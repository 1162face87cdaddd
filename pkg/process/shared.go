package process

import (
	"slices"

	"github.com/tandem-sim/tandem/pkg/handler"
)

// Federate returns the federate that the model is, for such things as its
// replica index. Leave its inputs to the mailboxes. Like the shared resources,
// events and variables, it fails a run that is undistributed.
func (s *Simulation) Federate() *handler.Federate {
	if s.checkRunning(); s.federate == nil {
		s.failf("it needs a federation, and this run is undistributed")
	}
	return s.federate.f
}

// Acquire waits for units of shared resources, all at once, and returns the
// function that frees them. Its priority is 0.
func (p *Process) Acquire(units map[string]int) (release func()) {
	return p.AcquireWithPriority(units, 0)
}

// AcquireWithPriority is [Process.Acquire] with a priority, which must be finite.
// The lowest is served first, and of equals the oldest. No holder is preempted.
func (p *Process) AcquireWithPriority(units map[string]int, priority float64) (release func()) {
	p.checkActive()
	ticket, err := p.Federate().RequestWithPriority(units, priority)
	p.Check(err)
	p.federate.await(p, ticket)
	return func() { p.Check(p.Federate().Release(ticket)) }
}

// Fire makes a shared event happen in all its receivers, after its notice.
func (s *Simulation) Fire(event string) { s.Check(s.Federate().Fire(event)) }

// Wait waits for the next firing of a shared event. To miss none, wait in a loop
// that spawns a process for whatever takes time.
func (p *Process) Wait(event string) {
	p.checkActive()
	if incoming := p.Federate().IncomingEvents(); !slices.Contains(incoming, event) {
		p.failf("it waits for %q, but the federate is not among the receivers of that event; it receives %s", event, listFor(event, incoming))
	}
	p.federate.listeners[event] = append(p.federate.listeners[event], p)
	p.suspend()
}

// Read returns a shared variable, as [handler.Federate.Read] does.
func (s *Simulation) Read(variable string) any {
	value, err := s.Federate().Read(variable)
	s.Check(err)
	return value
}

// Write sets a shared variable.
func (s *Simulation) Write(variable string, value any) { s.Check(s.Federate().Write(variable, value)) }

// Add adds a number to a shared variable.
func (s *Simulation) Add(variable string, amount any) { s.Check(s.Federate().Add(variable, amount)) }
