package handler

import (
	"iter"

	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Exit is a port by which entities leave, and the link that starts there.
type Exit struct {
	Name string
	// Entity is the type that the link carries.
	Entity    string
	Lookahead ets.Time
	Bounded   bool
}

// Ticket names an offer or a request of this federate. It is never 0.
type Ticket int64

// Exits returns the federate's exits, in the order of the links.
func (f *Federate) Exits() []Exit {
	var exits []Exit
	for _, exit := range f.port().Setup().Exits {
		exits = append(exits, Exit(exit))
	}
	return exits
}

// Send sends a copy of an entity, which arrives after the link's travel. On a
// bounded link it first waits at the exit until there is room: see [Federate.Blocked].
func (f *Federate) Send(exit string, entity *ets.Entity) error {
	return f.port().Send(exit, entity, port.ByLink)
}

// SendAt is Send with an arrival time of the model's own in place of the
// link's travel. It must be at least the link's lookahead from now, and the
// link cannot be bounded.
func (f *Federate) SendAt(exit string, entity *ets.Entity, arrival ets.Time) error {
	return f.port().Send(exit, entity, max(arrival, -ets.MaxTime))
}

// Blocked returns how many entities wait at an exit for room. The model is
// stepped whenever one of them leaves.
func (f *Federate) Blocked(exit string) int { return f.port().Blocked(exit) }

// Offer is Send for a model that needs to act when the entity leaves, or may
// change its mind. The ticket comes out of [Federate.Accepted] once a place is
// held for the entity, which on a link that is not bounded is at once.
func (f *Federate) Offer(exit string, entity *ets.Entity) (Ticket, error) {
	ticket, err := f.port().Offer(exit, entity)
	return Ticket(ticket), err
}

// Accepted takes the offers for which there is now room. Each entity leaves as
// it then is, at [Federate.Depart] or else at the end of the step.
func (f *Federate) Accepted() iter.Seq[Ticket] {
	return func(yield func(Ticket) bool) {
		drain(f.port().Accepted, func(t port.Ticket) bool { return yield(Ticket(t)) })
	}
}

// Depart sends an entity whose offer was accepted in this step.
func (f *Federate) Depart(offer Ticket) error { return f.port().Depart(port.Ticket(offer)) }

// Withdraw takes back an offer whose entity has not left.
func (f *Federate) Withdraw(offer Ticket) error { return f.port().Withdraw(port.Ticket(offer)) }
