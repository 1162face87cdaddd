package handler

import (
	"cmp"
	"iter"

	"github.com/tandem-sim/tandem/pkg/ets"
)

// Entry is a port by which entities arrive.
type Entry struct {
	Name string
	// Bounded is whether any link to it is bounded.
	Bounded bool
}

// Arrival is an entity that has come over a link.
type Arrival struct {
	Entry string
	// From is the federate that sent it.
	From   string
	Entity *ets.Entity
}

// Entries returns the federate's entries, in the order of the links.
func (f *Federate) Entries() []Entry {
	var entries []Entry
	for _, entry := range f.port().Setup().Entries {
		entries = append(entries, Entry(entry))
	}
	return entries
}

// Arrivals takes the entities that have arrived: by priority, then in the
// order of the links, then by replica, then in the order of sending.
func (f *Federate) Arrivals() iter.Seq[Arrival] {
	return func(yield func(Arrival) bool) {
		// This runs in every step, and drain would copy each arrival twice more.
		for {
			a, ok := f.port().Receive()
			if !ok || !yield(Arrival(a)) {
				return
			}
		}
	}
}

// SetRoom says how many more entities fit behind an entry, not counting those
// that are on their way. The handler lets that many in over bounded links,
// longest blocked first, and lowers the number as the model takes each arrival.
// An entry whose room was never set has no limit.
func (f *Federate) SetRoom(entry string, places int) error { return f.port().SetRoom(entry, places) }

// Waiter is an entity in another federate that waits for room at an entry.
type Waiter struct {
	// Since and Microstep are when it became blocked.
	Since     ets.Time
	Microstep int64
	// Order settles ties: it rises with the link, and then with the replica.
	Order int
}

// Before reports whether w has the better claim to a place.
func (w Waiter) Before(other Waiter) bool {
	return cmp.Or(cmp.Compare(w.Since, other.Since), cmp.Compare(w.Microstep, other.Microstep), cmp.Compare(w.Order, other.Order)) < 0
}

// Waiting returns the entity that has waited longest at an entry. It serves a
// model whose own entities compete for the same places: such a model sets the
// entry's room to 0 and calls [Federate.Admit] itself.
func (f *Federate) Waiting(entry string) (Waiter, bool) {
	waiter, ok := f.port().Waiting(entry)
	return Waiter(waiter), ok
}

// Admit holds a place for the entity that has waited longest at an entry.
func (f *Federate) Admit(entry string) error { return f.port().Admit(entry) }

// Reserved returns how many places are held at an entry for entities that the
// model has not yet taken. It also falls when a sender withdraws.
func (f *Federate) Reserved(entry string) int { return f.port().Reserved(entry) }
