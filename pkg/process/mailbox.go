package process

import (
	"math"
	"reflect"

	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

// Unlimited is the capacity of a mailbox that is never full.
const Unlimited = math.MaxInt

// Mailbox passes messages between processes, first in first out. One that has
// the name of an exit or an entry is that port, and must carry *ets.Entity.
type Mailbox[T any] struct{ box *mailbox }

// NewMailbox adds a mailbox to a simulation. With a capacity of 0, a sender
// waits for a receiver. Behind a bounded link the capacity holds back the other
// federate too. An exit holds nothing, whatever its capacity.
func NewMailbox[T any](s *Simulation, name string, capacity int) *Mailbox[T] {
	if capacity < 0 {
		s.failf("mailbox %s cannot have a capacity of %d", name, capacity)
	}
	if s.mailbox(name) != nil {
		s.failf("there are two mailboxes called %q", name)
	}
	box := &mailbox{s: s, name: name, capacity: capacity, carries: reflect.TypeFor[T]()}
	s.mailboxes = append(s.mailboxes, box)
	return &Mailbox[T]{box}
}

// Send waits until there is room, here or beyond a bounded link, and leaves the
// message. The process that has waited longest goes first.
func (m *Mailbox[T]) Send(p *Process, message T) { m.SendFunc(p, message, nil) }

// SendFunc is Send with a function that is called as the message goes, and can
// still change it. The function cannot wait.
func (m *Mailbox[T]) SendFunc(p *Process, message T, leaving func()) {
	p.checkActive()
	s := &sender{process: p, message: message, leaving: leaving, since: handler.Waiter{Since: p.now, Order: -1}}
	if m.box.leave != nil {
		m.box.leave(s)
	} else {
		m.box.send(s)
	}
}

// Receive waits for a message and takes it. The process that has waited longest
// goes first.
func (m *Mailbox[T]) Receive(p *Process) T {
	p.checkActive()
	message, _ := m.box.receive(p).(T) // only a nil interface fails
	return message
}

// Len returns how many messages wait to be received.
func (m *Mailbox[T]) Len() int { return len(m.box.letters) }

type mailbox struct {
	s        *Simulation
	name     string
	capacity int
	carries  reflect.Type
	// leave is set for an exit, and bounded for an entry that remote senders wait at.
	leave   func(*sender)
	bounded bool

	letters   []letter
	senders   []*sender
	receivers []*receiver

	entered float64
	length  level
	waits   tally
}

type letter struct {
	message any
	since   ets.Time
}

type sender struct {
	process *Process
	message any
	leaving func()
	since   handler.Waiter
	gone    bool
}

type receiver struct {
	process *Process
	message any
	served  bool
}

func (s *Simulation) mailbox(name string) *mailbox {
	for _, box := range s.mailboxes {
		if box.name == name {
			return box
		}
	}
	return nil
}

// wake schedules a process, unless it got what it wanted before it had to wait.
func (s *Simulation) wake(p *Process) {
	if p != s.active {
		s.schedule(s.now, p)
	}
}

// depart returns the message as the sender's last word leaves it.
func (s *sender) depart() any {
	if s.gone = true; s.leaving != nil {
		simulation, active := s.process.Simulation, s.process.active
		simulation.active = nil // so that it cannot wait
		simulation.protect("process "+s.process.name, s.leaving)
		simulation.active = active
	}
	return s.message
}

func (m *mailbox) send(s *sender) {
	if m.bounded {
		s.since.Microstep = m.s.federate.f.Microstep()
	}
	m.senders = append(m.senders, s)
	if m.fill(); !s.gone {
		s.process.suspend()
	}
}

func (m *mailbox) receive(p *Process) any {
	if m.leave != nil {
		p.failf("mailbox %s is an exit, so nothing can be received from it", m.name)
	}
	r := &receiver{process: p}
	m.receivers = append(m.receivers, r)
	m.handOut()
	if m.fill(); !r.served {
		p.suspend()
	}
	return r.message
}

// taken counts the places in use. A receiver that waits is one place more, and
// an entity on its way over a bounded link holds one.
func (m *mailbox) taken() int {
	places := len(m.letters) - len(m.receivers)
	if m.bounded {
		places += m.s.federate.f.Reserved(m.name)
	}
	return places
}

// fill gives the free places to those blocked longest, in any federate.
func (m *mailbox) fill() {
	for m.taken() < m.capacity {
		var remote handler.Waiter
		waiting := false
		if m.bounded {
			remote, waiting = m.s.federate.f.Waiting(m.name)
		}
		switch {
		case waiting && (len(m.senders) == 0 || remote.Before(m.senders[0].since)):
			if m.s.federate.f.Admit(m.name) != nil {
				return // the handler has failed the run
			}
		case len(m.senders) > 0:
			s := shift(&m.senders)
			m.put(s.depart())
			m.s.wake(s.process)
		default:
			return
		}
	}
}

// arrive takes a message from outside the simulation, whose sender cannot wait.
func (m *mailbox) arrive(message any) {
	if message != nil && !reflect.TypeOf(message).AssignableTo(m.carries) {
		m.s.failf("it carries %s, not %T", m.carries, message)
	}
	if m.taken() >= m.capacity {
		m.s.failf("a message arrived when it was full; make the link bounded, or the mailbox Unlimited")
	}
	m.put(message)
}

func (m *mailbox) put(message any) {
	if m.s.now >= m.s.warmup {
		m.entered++
	}
	m.letters = append(m.letters, letter{message, m.s.now})
	m.length.add(m.s, 1)
	m.handOut()
}

func (m *mailbox) handOut() {
	for len(m.letters) > 0 && len(m.receivers) > 0 {
		l, r := shift(&m.letters), shift(&m.receivers)
		r.message, r.served = l.message, true
		m.length.add(m.s, -1)
		m.waits.end(m.s, l.since)
		m.s.wake(r.process)
	}
}

func (m *mailbox) statistics() handler.Statistics {
	values := map[string]float64{"entered": m.entered}
	values["mean_length"], values["max_length"] = m.length.summary(m.s)
	values["mean_wait"], values["max_wait"] = m.waits.summary(m.s)
	return handler.Statistics{Name: m.name, Type: "mailbox", Values: values}
}
