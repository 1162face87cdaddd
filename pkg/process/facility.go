package process

import (
	"slices"

	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

// Facility is a set of like servers with one queue, first come first served. Its
// statistics go to the results, among the federate's resources.
type Facility struct {
	s       *Simulation
	name    string
	servers int
	queue   []claim

	busy, queued level
	waits        tally
}

type claim struct {
	process *Process
	since   ets.Time
}

// NewFacility adds a facility to a simulation.
func NewFacility(s *Simulation, name string, servers int) *Facility {
	if servers < 1 {
		s.failf("facility %s needs at least 1 server, not %d", name, servers)
	}
	if slices.ContainsFunc(s.facilities, func(other *Facility) bool { return other.name == name }) {
		s.failf("there are two facilities called %q", name)
	}
	f := &Facility{s: s, name: name, servers: servers}
	s.facilities = append(s.facilities, f)
	return f
}

// Use reserves a server, holds for a number of units, and releases it.
func (f *Facility) Use(p *Process, units float64) {
	f.Reserve(p)
	p.Hold(units)
	f.Release(p)
}

// Reserve waits for a server, which the process must release before it returns.
func (f *Facility) Reserve(p *Process) {
	p.checkActive()
	if f.busy.count < f.servers {
		f.serve(claim{p, p.now})
		return
	}
	f.queue = append(f.queue, claim{p, p.now})
	f.queued.add(f.s, 1)
	p.suspend()
}

// Release passes a server of the process to the one that has waited longest.
func (f *Facility) Release(p *Process) {
	p.checkActive()
	i := slices.Index(p.held, f)
	if i < 0 {
		p.failf("it releases facility %s, which it has not reserved", f.name)
	}
	p.held = slices.Delete(p.held, i, i+1)
	f.busy.add(f.s, -1)
	if len(f.queue) > 0 {
		next := shift(&f.queue)
		f.queued.add(f.s, -1)
		f.serve(next)
		f.s.schedule(f.s.now, next.process)
	}
}

// Waiting returns how many processes are in the queue.
func (f *Facility) Waiting() int { return len(f.queue) }

func (f *Facility) serve(c claim) {
	c.process.held = append(c.process.held, f)
	f.busy.add(f.s, 1)
	f.waits.end(f.s, c.since)
}

func (f *Facility) statistics() handler.Statistics {
	values := map[string]float64{"capacity": float64(f.servers), "granted": f.waits.count}
	values["mean_in_use"], values["max_in_use"] = f.busy.summary(f.s)
	values["mean_length"], values["max_length"] = f.queued.summary(f.s)
	values["mean_wait"], values["max_wait"] = f.waits.summary(f.s)
	values["utilisation"] = values["mean_in_use"] / float64(f.servers)
	return handler.Statistics{Name: f.name, Type: "resource", Values: values}
}
