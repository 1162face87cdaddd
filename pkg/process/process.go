package process

import (
	"iter"

	"github.com/tandem-sim/tandem/pkg/ets"
)

// Process is one line of activity in a [Simulation]. Only its own function may
// wait on it.
type Process struct {
	*Simulation
	name string
	body func(*Process)

	resume func() (struct{}, bool)
	yield  func(struct{}) bool
	stop   func()

	instant ets.Time
	turns   int64 // in that instant
	held    []*Facility
}

// Spawn starts a process now, after those that are already due. The name is for
// messages, and need not be unique. A process that has not returned by the end
// of the run is unwound: its deferred calls run, but cannot change the results.
func (s *Simulation) Spawn(name string, body func(p *Process)) {
	p := &Process{Simulation: s, name: name, body: body, instant: s.now}
	if s.active != nil {
		p.turns = s.active.turns // so that an endless line of descendants counts as a loop
	}
	s.schedule(s.now, p)
}

// Hold lets a number of time units pass, rounded to the nearest tick. Holding
// for 0 gives way to the other processes that are due.
func (p *Process) Hold(units float64) {
	ticks := p.Clock().Ticks(units)
	if ticks < 0 {
		p.failf("it cannot hold for %v", units)
	}
	p.HoldUntil(p.now.Add(ticks))
}

// HoldUntil lets time pass until an exact tick.
func (p *Process) HoldUntil(t ets.Time) {
	p.checkActive()
	if t < p.now {
		p.failf("it cannot hold until %s, which is in the past", p.Clock().Format(t))
	}
	p.schedule(t, p)
	p.suspend()
}

// checkActive catches a function that uses the Process of the one around it.
func (p *Process) checkActive() {
	if p.checkRunning(); p.active == nil {
		p.failf("only the function of a process can wait, send, receive or use a facility")
	} else if p.active != p {
		p.failf("it uses the *Process of %s; each process must use the one that it was given", p.name)
	}
}

// run lets the process go on until it waits or returns.
func (p *Process) run() {
	if p.resume == nil {
		p.serial++
		id := p.serial
		p.live[id] = p
		p.resume, p.stop = iter.Pull(func(yield func(struct{}) bool) {
			defer delete(p.live, id)
			p.yield = yield
			p.protect("process "+p.name, p.main)
		})
	}
	p.active = p
	p.resume()
	p.active = nil
}

func (p *Process) main() {
	p.countTurn()
	p.body(p)
	if len(p.held) > 0 && !p.over {
		p.failf("it returned without releasing facility %s", p.held[0].name)
	}
}

// suspend waits until something runs the process again.
func (p *Process) suspend() {
	if !p.yield(struct{}{}) {
		panic(unwinding{})
	}
	p.countTurn()
}

func (p *Process) countTurn() {
	if p.instant != p.now {
		p.instant, p.turns = p.now, 0
	}
	if p.turns++; p.turns > p.config.MaxMicrosteps {
		p.failf("it has had more than %d turns without time advancing", p.config.MaxMicrosteps)
	}
}
