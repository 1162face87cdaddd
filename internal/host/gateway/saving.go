package gateway

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/tandem-sim/tandem/internal/base/snapshot"
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/host/gateway/jsonline"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// savedVersion is that of the order of values in saved.code, which is a stored format.
const savedVersion = 1

// maxSave is the longest line that has a client's state. The reply to hello must hold that too.
const maxSave = 48 << 20

// saved is a client as it waited for the reply to advance, and what its session knew then.
type saved struct {
	state     string
	now, next ets.Time
	microstep int64
	replicas  int
	backlog   bool
	offers    []port.Ticket // of the entities that are saved with it
}

func (s *saved) code(c *snapshot.Codec) {
	port.CodeWay(c, "through a gateway")
	c.Text(&s.state)
	snapshot.Int(c, &s.now, &s.next)
	snapshot.Int(c, &s.microstep)
	snapshot.Int(c, &s.replicas)
	c.Bool(&s.backlog)
	snapshot.Slice(c, &s.offers, func(ticket *port.Ticket) { snapshot.Int(c, ticket) })
}

// take reads the op save. A client that left out its last moves is later than the handler knows, and says so here.
func (s *saved) take(r jsonline.Fields, clock ets.Clock) error {
	s.state = r.Text("state")
	switch now := r.Time("time", clock, s.now); {
	case now < s.now || now > s.next:
		return fmt.Errorf("save: its last step cannot have been at %s; it was at %s or later, and not after its next event", clock.Format(now), clock.Format(s.now))
	case now > s.now:
		s.now, s.microstep = now, 0
	}
	return nil
}

// CanSave is false while the client is ahead in a window.
func (m *model) CanSave() bool { return m.conn != nil && m.saves && !m.window.moving && !m.finished }

func (m *model) Save(*port.Handle) (state port.State, err error) {
	s := &saved{now: m.port.Now(), next: m.next, microstep: m.port.Microstep(), replicas: m.port.Replicas(), backlog: m.backlog}
	m.expected, m.saving = "save", s
	if _, err := m.serve(object{"save": true}); err != nil {
		return state, err
	}
	m.saving, s.offers = nil, slices.Sorted(maps.Keys(m.offers))
	for _, ticket := range s.offers {
		state.Entities = append(state.Entities, m.offers[ticket])
	}
	state.Data, err = snapshot.Write(savedVersion, s.code)
	return state, err
}

// Restore leaves it to the next step to find a client.
func (m *model) Restore(_ *port.Handle, state port.State) error {
	m.restored = new(saved)
	if err := snapshot.Read(state.Data, savedVersion, m.restored.code); err != nil {
		return err
	}
	m.next, m.backlog, m.offers = m.restored.next, m.restored.backlog, map[port.Ticket]*ets.Entity{}
	for i, ticket := range m.restored.offers {
		m.offers[ticket] = state.Entities[i]
	}
	return nil
}

// resume seats a client, and brings it to where the last one waited.
func (m *model) resume() error {
	s := m.restored
	m.restored = nil
	if err := m.seat(); err != nil {
		return err
	}
	if !m.saves {
		m.conn.Dismiss(port.ErrCannotRestore.Error())
		return port.ErrCannotRestore
	}
	reply := jsonline.WithTime(m.welcome(), "time", m.clock(), s.now)
	reply["microstep"], reply["replicas"], reply["state"] = s.microstep, s.replicas, s.state
	m.expected = "advance"
	_, err := m.serve(reply)
	return err
}

// repeatable are the ops that a client may say again after it has been restored. The kernel has their effects already.
var repeatable = []string{"set_room", "forecast", "report"}

// outOfTurn returns what to do for a request while one op is expected.
func (s *session) outOfTurn(name string) func(*session, jsonline.Fields) (object, error) {
	return func(_ *session, r jsonline.Fields) (object, error) {
		switch {
		case name == "fail":
			return s.fail(r)
		case name != s.expected && s.expected == "save":
			return nil, fmt.Errorf("%s: it was asked for its state, so it must say save", name)
		case slices.Contains(repeatable, name):
			return nil, nil
		case name != s.expected:
			return nil, fmt.Errorf("%s: it was given a saved state, so it is at the end of a step, and must say advance", name)
		case name == "save":
			if err := s.saving.take(r, s.clock()); err != nil {
				return nil, err
			}
		case r.Time("time", s.clock(), ets.Never) != s.next:
			return nil, fmt.Errorf("advance: its next event was at %s when it saved its state, and is at %s now that it has restored that",
				s.clock().Format(s.next), s.clock().Format(r.Time("time", s.clock(), ets.Never)))
		}
		s.expected, s.advanced = "", true
		return nil, nil
	}
}

func (*session) saveUnasked(jsonline.Fields) (object, error) {
	return nil, errors.New(`save: it is only for answering a reply that has "save"`)
}

// A client can be saved only between its windows, so those of one that saves are kept to about this long.
const windowTime = 100 * time.Millisecond

// tether finds the stretch of simulated time that such a client takes windowTime for.
type tether struct {
	length, end ets.Time
	openedAt    time.Time
}

func (t *tether) open(now ets.Time) (end ets.Time) {
	t.length = max(t.length, 1)
	t.end, t.openedAt = now.Add(t.length), time.Now()
	return t.end
}

// close takes the end that the window had.
func (t *tether) close(until ets.Time) {
	switch took := time.Since(t.openedAt); {
	case took > 2*windowTime:
		t.length /= 2
	case took < windowTime/2 && until == t.end:
		t.length = t.length.Add(t.length)
	}
}
