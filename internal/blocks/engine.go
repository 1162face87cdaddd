// Package blocks runs the block models of a federation file. It is a model
// like any other: it uses only what package handler offers to users.
package blocks

import (
	"fmt"
	"time"

	"github.com/tandem-sim/tandem/internal/base/collections"
	"github.com/tandem-sim/tandem/internal/core/resource"
	"github.com/tandem-sim/tandem/internal/spec/blockmodel"
	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

// Engine is one running copy of a block model.
type Engine struct {
	model       *blockmodel.Model
	granularity time.Duration

	f           *handler.Federate
	clock       ets.Clock
	now, warmup ets.Time
	scope       value.Scope
	err         error

	blocks    []*block
	ports     map[string]*block
	listeners map[string]*listeners
	guarded   []*block // those behind a bounded entry
	staffed   []*block // those whose servers follow a schedule
	pool      *resource.Pool[*item]
	// claimsShared and offersOut save asking for inputs that cannot come.
	claimsShared, offersOut bool
	makesBatches            bool
	// mayWaitForEver says that a wait for resources need not end: they are held across blocks, perhaps in another federate, or go off duty.
	mayWaitForEver bool
	// tracing holds until the handler says that the run is not traced.
	tracing bool
	parts   []*ets.Entity // of the assembly that is starting

	agenda agenda
	// nextShift is when a number of servers or a capacity next changes. That comes before all else in its instant.
	nextShift ets.Time
	tasks     []task
	granted   collections.Queue[*item] // in seize blocks, and about to pass on
	tickets   map[handler.Ticket]*item
	spare     []*item

	foreseen bool // since the last step
	unspread collections.Queue[*block]

	standstill int // how many moves of one entity in one instant make a loop
	creations  int // in this instant
	// askedAt is the last microstep of this instant in which it said something that may bring an answer.
	askedAt int64
}

// listeners are the blocks that respond to one shared event.
type listeners struct{ pause, resume, sources []*block }

// New returns an engine that burns granularity of processor time at each start
// of an activity or an assembly.
func New(model *blockmodel.Model, granularity time.Duration) *Engine {
	return &Engine{model: model, granularity: granularity, tracing: true}
}

// Step implements handler.Model.
func (e *Engine) Step(f *handler.Federate) (ets.Time, error) {
	if now := f.Now(); now != e.now {
		e.now, e.creations, e.askedAt = now, 0, 0
	}
	if e.foreseen = false; e.f == nil {
		e.start(f)
	} else {
		e.takeInstant(f)
	}
	return e.nextStep(), e.err
}

func (e *Engine) nextStep() ets.Time { return min(e.agenda.next(), e.nextShift) }

func (e *Engine) takeInstant(f *handler.Federate) {
	isNewShift := e.now == e.nextShift
	if isNewShift {
		e.changeShifts()
	}
	if len(e.listeners) > 0 {
		for name := range f.Events() {
			e.hear(name)
		}
	}
	if isNewShift {
		e.startShift()
	}
	e.catchUp()
	if e.offersOut {
		for ticket := range f.Accepted() {
			e.depart(e.redeem(ticket))
			e.catchUp()
		}
	}
	if e.claimsShared {
		for ticket := range f.Granted() {
			e.work(e.redeem(ticket))
			e.catchUp()
		}
	}
	for _, b := range e.guarded {
		e.later(fill, b)
		e.catchUp()
	}
	for arrival := range f.Arrivals() {
		e.enter(e.newItem(arrival.Entity), e.ports[arrival.Entry])
		e.catchUp()
	}
	e.endPatience()
}

// hear takes a shared event. It pauses first, so that nothing the event itself
// sets moving slips into an activity that it stops.
func (e *Engine) hear(event string) {
	l := e.listeners[event]
	if l == nil {
		return
	}
	for _, b := range l.pause {
		e.pause(b, event)
	}
	e.award() // what they have given back
	for _, b := range l.resume {
		e.resume(b, event)
		e.settle()
	}
	for _, b := range l.sources {
		if b.count < b.Limit {
			e.create(b)
			e.settle()
		}
	}
}

// catchUp takes the model's own events of this instant, each as far as it goes.
func (e *Engine) catchUp() {
	for e.settle(); e.err == nil && e.agenda.isDue(e.now, false); e.settle() {
		switch due := e.agenda.pop(); due.kind() {
		case creation:
			e.create(due.block)
		case breakdown:
			e.breakDown(due.block)
		case repair:
			e.mend(due.block)
		default:
			e.finishWork(due.item)
		}
	}
}

// createAt has a source create its next entity at a time.
func (e *Engine) createAt(at ets.Time, b *block) { e.agenda.add(creation, at, b, nil) }

func (e *Engine) redeem(ticket handler.Ticket) *item {
	it := e.tickets[ticket]
	delete(e.tickets, ticket)
	return it
}

// check keeps the first fault, which stops the engine at the next move. The key is the file's, if one is to blame.
func (e *Engine) check(b *block, key string, err error) {
	switch {
	case err == nil || e.err != nil:
	case key == "":
		e.err = fmt.Errorf("block %s: %w", b.Name, err)
	default:
		e.err = fmt.Errorf("block %s: %s: %w", b.Name, key, err)
	}
}

// scopeFor returns what a value sees of an entity, or nil if it looks at nothing.
func (e *Engine) scopeFor(v *value.Value, entity *ets.Entity, count int) *value.Scope {
	if !v.NeedsScope() {
		return nil
	}
	e.scope.Entity, e.scope.Count = entity, count
	e.scope.Now, e.scope.Replicas = e.clock.Units(e.now), e.f.Replicas()
	return &e.scope
}

func (e *Engine) duration(b *block, key string, v *value.Value, entity *ets.Entity, count int) ets.Time {
	ticks, err := v.Duration(e.scopeFor(v, entity, count), e.clock)
	e.check(b, key, err)
	return ticks
}
