package kernel

import (
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// An offer is an entity at an exit, between asking for room and leaving.

func (e *exits) Offer(name string, entity *ets.Entity) (port.Ticket, error) {
	x, to, err := e.address(name, entity)
	if err != nil {
		return 0, err
	}
	return e.addOffer(x, to, entity).ticket, nil
}

func (e *exits) addOffer(x *exit, to *route, entity *ets.Entity) *offer {
	o := &offer{ticket: e.newTicket(), exit: x, route: to, entity: entity}
	e.offers[o.ticket] = o
	x.blocked++
	if x.link.Bounded {
		e.send(to.requests, &Message{Ticket: int64(o.ticket)})
	} else {
		e.accept(o)
	}
	return o
}

func (e *exits) takeRoomAnswer(m *Message) {
	// If it is gone, its withdrawal has crossed this answer and frees the place.
	if o := e.offers[port.Ticket(m.Ticket)]; o != nil {
		e.accept(o)
	}
}

func (e *exits) accept(o *offer) {
	o.accepted = true
	e.leaving = append(e.leaving, o)
	if !o.silent {
		e.accepted.Push(o)
	}
}

func (e *exits) Accepted() (port.Ticket, bool) {
	for o, ok := e.accepted.Pop(); ok; o, ok = e.accepted.Pop() {
		if !o.withdrawn {
			return o.ticket, true
		}
	}
	return 0, false
}

func (e *exits) Blocked(name string) int {
	x, err := e.exit(name)
	if err != nil {
		return 0
	}
	return x.blocked
}

func (e *exits) removeOffer(ticket port.Ticket) (*offer, error) {
	o := e.offers[ticket]
	if o == nil {
		return nil, e.failf("ticket %d is not that of an entity waiting at an exit", ticket)
	}
	delete(e.offers, ticket)
	o.exit.blocked--
	return o, e.running()
}

func (e *exits) Depart(ticket port.Ticket) error {
	o, err := e.removeOffer(ticket)
	if err != nil {
		return err
	}
	if !o.accepted {
		return e.failf("offer %d at exit %s has not been accepted, so it cannot depart", ticket, o.exit.link.Exit)
	}
	return e.transfer(o.exit, o.route, o.entity, port.ByLink)
}

func (e *exits) Withdraw(ticket port.Ticket) error {
	o, err := e.removeOffer(ticket)
	if err != nil {
		return err
	}
	o.withdrawn, e.withdrewAt = true, e.Now()
	if o.exit.link.Bounded {
		e.send(o.route.requests, &Message{Action: Cancel, Ticket: int64(ticket)})
	}
	return nil
}

// awaits reports whether an answer may come. One that crosses a withdrawal is due in the same instant.
func (e *exits) awaits() bool { return len(e.offers) > 0 || e.withdrewAt == e.Now() }

// departSent lets go what Send left waiting, before the model looks at its exits.
func (e *exits) departSent() {
	for _, o := range e.leaving {
		if o.silent {
			_ = e.Depart(o.ticket) // the seat keeps a fault
		}
	}
}

func (e *exits) departAccepted() {
	for _, o := range e.leaving {
		if e.offers[o.ticket] != nil {
			_ = e.Depart(o.ticket) // the seat keeps a fault
		}
	}
	e.leaving = e.leaving[:0]
}
