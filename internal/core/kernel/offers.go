package kernel

import (
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// An offer is an entity at an exit, between asking for room and leaving.

func (f *federate) Offer(name string, entity *ets.Entity) (port.Ticket, error) {
	x, to, err := f.address(name, entity)
	if err != nil {
		return 0, err
	}
	return f.addOffer(x, to, entity).ticket, nil
}

func (f *federate) addOffer(x *exit, to *route, entity *ets.Entity) *offer {
	o := &offer{ticket: f.newTicket(), exit: x, route: to, entity: entity}
	f.offers[o.ticket] = o
	x.blocked++
	if x.link.Bounded {
		f.process.send(to.requests, &Message{Ticket: int64(o.ticket)})
	} else {
		f.accept(o)
	}
	return o
}

func (f *federate) takeRoomAnswer(m *Message) {
	// If it is gone, its withdrawal has crossed this answer and frees the place.
	if o := f.offers[port.Ticket(m.Ticket)]; o != nil {
		f.accept(o)
	}
}

func (f *federate) accept(o *offer) {
	o.accepted = true
	f.leaving = append(f.leaving, o)
	if !o.silent {
		f.accepted.Push(o)
	}
}

func (f *federate) Accepted() (port.Ticket, bool) {
	for o, ok := f.accepted.Pop(); ok; o, ok = f.accepted.Pop() {
		if !o.withdrawn {
			return o.ticket, true
		}
	}
	return 0, false
}

func (f *federate) Blocked(name string) int {
	x, err := f.exit(name)
	if err != nil {
		return 0
	}
	return x.blocked
}

func (f *federate) removeOffer(ticket port.Ticket) (*offer, error) {
	o := f.offers[ticket]
	if o == nil {
		return nil, f.failf("ticket %d is not that of an entity waiting at an exit", ticket)
	}
	delete(f.offers, ticket)
	o.exit.blocked--
	return o, f.running()
}

func (f *federate) Depart(ticket port.Ticket) error {
	o, err := f.removeOffer(ticket)
	if err != nil {
		return err
	}
	if !o.accepted {
		return f.failf("offer %d at exit %s has not been accepted, so it cannot depart", ticket, o.exit.link.Exit)
	}
	return f.transfer(o.exit, o.route, o.entity, port.ByLink)
}

func (f *federate) Withdraw(ticket port.Ticket) error {
	o, err := f.removeOffer(ticket)
	if err != nil {
		return err
	}
	o.withdrawn, f.withdrewAt = true, f.Now()
	if o.exit.link.Bounded {
		f.process.send(o.route.requests, &Message{Action: Cancel, Ticket: int64(ticket)})
	}
	return nil
}

// departSent lets go what Send left waiting, before the model looks at its exits.
func (f *federate) departSent() {
	for _, o := range f.leaving {
		if o.silent {
			_ = f.Depart(o.ticket) // a fault is kept in f.fault
		}
	}
}

func (f *federate) departAccepted() {
	for _, o := range f.leaving {
		if f.offers[o.ticket] != nil {
			_ = f.Depart(o.ticket) // a fault is kept in f.fault
		}
	}
	f.leaving = f.leaving[:0]
}
