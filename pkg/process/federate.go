package process

import (
	"reflect"

	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

// Federate makes a model a federate. By the time it returns, the model must have
// made a mailbox for each exit and entry that the links name.
//
// In one instant the processes that wait for a shared event run first; then those
// whose holds end; then those that have room beyond a link or their shared
// resources; and then the arrivals come, in order of priority. Each is followed
// by all that it sets off.
func Federate(model func(s *Simulation)) handler.Model { return &federate{model: model} }

type federate struct {
	model func(*Simulation)
	f     *handler.Federate
	s     *Simulation

	entries   map[string]*mailbox
	bounded   []*mailbox
	listeners map[string][]*Process
	// waiting holds the process behind each open offer or request.
	waiting map[handler.Ticket]*Process
}

func (b *federate) Step(f *handler.Federate) (ets.Time, error) {
	if b.s == nil {
		b.start(f)
	}
	s := b.s
	s.now = f.Now()
	for event := range f.Events() {
		listeners := b.listeners[event]
		delete(b.listeners, event)
		for _, p := range listeners {
			b.resume(p) // at once, so that it can wait for a second firing of this instant
		}
	}
	s.catchUp()
	for ticket := range f.Accepted() {
		b.redeem(ticket)
	}
	for ticket := range f.Granted() {
		b.redeem(ticket)
	}
	for _, box := range b.bounded {
		box.fill()
		s.catchUp()
	}
	for arrival := range f.Arrivals() {
		s.deliver(b.entries[arrival.Entry], arrival.Entity)
		s.catchUp()
	}
	return s.next(), s.err
}

func (b *federate) resume(p *Process) {
	if b.s.err == nil {
		p.run()
	}
}

func (b *federate) redeem(ticket handler.Ticket) {
	p := b.waiting[ticket]
	delete(b.waiting, ticket)
	b.resume(p)
	b.s.catchUp()
}

// await suspends a process until its offer or request is met.
func (b *federate) await(p *Process, ticket handler.Ticket) {
	b.waiting[ticket] = p
	p.suspend()
}

func (b *federate) start(f *handler.Federate) {
	s := newSimulation(Config{Name: f.Name(), Seed: f.Seed(), Clock: f.Clock(), MaxMicrosteps: f.MaxMicrosteps()}, f.Now(), f.Warmup())
	b.f, b.s, s.federate = f, s, b
	b.entries, b.listeners, b.waiting = map[string]*mailbox{}, map[string][]*Process{}, map[handler.Ticket]*Process{}
	s.protect(settingUp, func() {
		b.model(s)
		for _, exit := range f.Exits() {
			b.port("exit", exit.Name).leave = func(from *sender) { b.send(exit, from) }
		}
		for _, entry := range f.Entries() {
			box := b.port("entry", entry.Name)
			b.entries[entry.Name] = box
			if entry.Bounded {
				// The model's own senders may want the same places, so it admits by itself.
				box.bounded, b.bounded = true, append(b.bounded, box)
				s.Check(f.SetRoom(entry.Name, 0))
			}
		}
	})
}

func (b *federate) port(kind, name string) *mailbox {
	box := b.s.port(kind, name)
	if box.carries != reflect.TypeFor[*ets.Entity]() {
		b.s.failf("mailbox %s is an %s, so it must carry *ets.Entity, not %s", name, kind, box.carries)
	}
	return box
}

func (b *federate) send(exit handler.Exit, from *sender) {
	entity := from.message.(*ets.Entity)
	if !exit.Bounded {
		from.depart()
		b.s.Check(b.f.Send(exit.Name, entity))
		return
	}
	ticket, err := b.f.Offer(exit.Name, entity)
	b.s.Check(err)
	b.await(from.process, ticket)
	from.depart()
	b.s.Check(b.f.Depart(ticket))
}

func (b *federate) Finish(f *handler.Federate) error {
	for _, part := range b.s.statistics(f.End()) {
		f.Report(part)
	}
	return b.Close()
}

func (b *federate) Close() error {
	if b.s == nil {
		return nil
	}
	b.s.close()
	return b.s.err
}
