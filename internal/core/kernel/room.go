package kernel

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tandem-sim/tandem/internal/core/port"
)

// A bounded entry lets a sender go when it has room, and keeps the place until the entity arrives.

func (s *entries) takeRoomRequest(m *Message) {
	e := s.links[m.Edge.Index].entry
	if m.Action != Cancel {
		e.waiting = append(e.waiting, m)
		return
	}
	i := slices.IndexFunc(e.waiting, func(request *Message) bool { return request.Edge == m.Edge && request.Ticket == m.Ticket })
	if i < 0 {
		e.reserved--
	} else {
		e.waiting = slices.Delete(e.waiting, i, i+1)
	}
}

func (s *entries) SetRoom(name string, places int) error {
	e, err := s.entry(name)
	if err == nil {
		e.room = places
	}
	return err
}

func (s *entries) Waiting(name string) (port.Waiter, bool) {
	e, err := s.entry(name)
	if err != nil || len(e.waiting) == 0 {
		return port.Waiter{}, false
	}
	m := e.waiting[0]
	return port.Waiter{Since: m.Sent, Microstep: m.Due.Microstep - m.Edge.Delay.Microsteps, Order: m.Edge.ID}, true
}

func (s *entries) Reserved(name string) int {
	e, err := s.entry(name)
	if err != nil {
		return 0
	}
	return e.reserved
}

func (s *entries) Admit(name string) error {
	e, err := s.entry(name)
	if err = cmp.Or(err, s.running()); err != nil {
		return err
	}
	if len(e.waiting) == 0 {
		return s.failf("no entity waits at entry %s, so none can be admitted", name)
	}
	s.admit(e)
	return nil
}

func (s *entries) admit(e *entry) {
	request := e.waiting[0]
	e.waiting = e.waiting[1:]
	e.reserved, e.owed = e.reserved+1, max(0, e.owed-1)
	s.send(s.plan.Reply(request.Edge), &Message{Ticket: request.Ticket})
}

func (s *entries) admitIntoRoom() {
	for _, e := range s.bounded {
		for len(e.waiting) > 0 && e.reserved < e.room {
			s.admit(e)
		}
	}
}

// credit returns how many more requests on a link the model is sure to admit at once.
func (s *entries) credit(link int, model port.Model) int64 {
	e := s.links[link].entry
	if e.feeders > 1 || len(e.waiting) > 0 {
		return 0
	}
	var places int
	s.guard(func() { places = model.ForecastRoom(e.name) })
	credit := max(0, min(max(places, 0), maxCredit)-e.reserved)
	e.owed = max(e.owed, credit)
	return int64(credit)
}

// checkCredits is for the end of a tag, by when the model has had all its steps.
func (s *entries) checkCredits() error {
	for _, e := range s.bounded {
		if e.owed > 0 && len(e.waiting) > 0 {
			return fmt.Errorf("it had forecast room at entry %s, and now keeps an entity waiting there", e.name)
		}
	}
	return nil
}
