package devs

import (
	"cmp"
	"slices"

	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

// Federate makes a top model a federate. A port with a plain name is the exit
// or entry of that name, and carries *ets.Entity. A prefix gives a port another
// part to play:
//
//	Output         Value
//	sink:BLOCK     an *ets.Entity to end and record
//	room:ENTRY     an int: the free places behind a bounded entry, at first 0
//	fire:EVENT     anything
//	write:VARIABLE the new value
//	add:VARIABLE   a number to add
//	request:NAME   nil for one unit of the shared resource NAME, the units of
//	               any resources as a map[string]int, or a Request with a priority
//	release:NAME   what came on granted:NAME
//
//	Input          Value
//	left:EXIT      the *ets.Entity that is leaving, which External can still change
//	event:EVENT    nil, once for each firing
//	granted:NAME   a handler.Ticket, once for each request:NAME
//
// In one instant the model gets the shared events, then its own turns, then left
// and granted, and then the arrivals in order of priority. Each of those last
// inputs is followed by all the turns that it makes due.
func Federate(top Model) handler.Model {
	if canSave(top, map[*Coupled]bool{}) {
		return savedFederate{&federate{model: top}}
	}
	return &federate{model: top}
}

type federate struct {
	root
	model  Model
	f      *handler.Federate
	inputs []string
	// answers holds the input that each open offer or request will cause.
	answers map[handler.Ticket]message
	err     error
}

func (a *federate) Step(f *handler.Federate) (ets.Time, error) {
	if a.f == nil {
		if err := a.start(f); err != nil {
			return 0, err
		}
	}
	for event := range f.Events() {
		if port := eventPrefix + event; slices.Contains(a.inputs, port) {
			a.input(message{port: port})
		}
	}
	a.settle()
	for ticket := range f.Granted() {
		a.answer(ticket)
		a.settle()
	}
	for arrival := range f.Arrivals() {
		a.input(message{arrival.Entry, arrival.Entity})
		a.settle()
	}
	return a.next, a.err
}

func (a *federate) assemble(f *handler.Federate) error {
	a.f, a.answers = f, map[handler.Ticket]message{}
	return a.build(a.model, &world{
		federate: f, name: f.Name(), seed: f.Seed(), maxTurns: f.MaxMicrosteps(),
		newEntity: func(entityType string, _ ets.Time) (*ets.Entity, error) { return f.NewEntity(entityType) },
	})
}

func (a *federate) start(f *handler.Federate) error {
	err := a.assemble(f)
	if err == nil {
		err = a.openPorts()
	}
	if err == nil {
		a.next, err = a.top.Start(f.Clock(), f.Now())
	}
	return err
}

func (a *federate) input(m message) {
	if a.err == nil {
		a.next, a.err = a.top.Input(a.f.Now(), m.port, m.value)
	}
}

func (a *federate) answer(ticket handler.Ticket) {
	a.input(a.answers[ticket])
	delete(a.answers, ticket)
}

// settle gives the turns that are due, and lets go the entities that have room,
// which on a link that is not bounded they have at once.
func (a *federate) settle() {
	for again := true; again && a.err == nil; {
		for a.err == nil && a.next == a.f.Now() {
			a.err = a.turn(a.output)
		}
		again = false
		for ticket := range a.f.Accepted() {
			a.answer(ticket)
			a.err, again = cmp.Or(a.err, a.f.Depart(ticket)), true
			break
		}
	}
}

func (a *federate) Finish(f *handler.Federate) error {
	statistics, err := a.top.Finish(f.End())
	for _, part := range statistics {
		f.Report(part)
	}
	return err
}
