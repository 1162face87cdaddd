package kernel

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tandem-sim/tandem/internal/base/collections"
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/spec/value"
)

// entries is the receiving half of a federate's links.
type entries struct {
	*seat
	tracing *tracing

	byName  map[string]*entry
	bounded []*entry
	links   map[int]*inLink // by link
	// unranked arrivals get their priority as late as possible, so that it sees
	// what the model's own events of this instant have written.
	unranked []arrival
	arrived  collections.Queue[*Message]

	mayReadToRank     bool
	taken, unreceived int64
}

type entry struct {
	name           string
	room, reserved int
	waiting        []*Message // requests for room, oldest first
	feeders        int        // edges that bring entities
	owed           int        // admissions that it has forecast to be prompt
}

const (
	unlimitedRoom = math.MaxInt
	// maxCredit stands for room without limit.
	maxCredit = 1 << 30
)

type inLink struct {
	entry    *entry
	priority *value.Value
	varies   bool // the priority is not a plain number
	ranked   int
}

func (in *inLink) fixedPriority() (priority float64) {
	if in.priority != nil {
		priority, _ = in.priority.Number(nil) // ranking reports the error
	}
	return priority
}

type arrival struct {
	*Message
	priority float64
}

func newEntries(at *seat, t *tracing) *entries {
	s := &entries{seat: at, tracing: t, byName: map[string]*entry{}, links: map[int]*inLink{}}
	var inOrder []*entry
	for i, link := range s.plan.Links {
		if !s.node.Among(link.To) {
			continue
		}
		e := s.byName[link.Entry]
		if e == nil {
			e = &entry{name: link.Entry, room: unlimitedRoom}
			s.byName[e.name], inOrder = e, append(inOrder, e)
		}
		if link.Bounded && !slices.Contains(s.bounded, e) {
			s.bounded = append(s.bounded, e)
		}
		place := s.node.Name + "." + s.plan.LinkName(link) + ".priority"
		s.links[i] = &inLink{entry: e, priority: link.Priority.Bind(s.plan.Seed, place)}
		if link.Priority != nil {
			_, constant := link.Priority.Constant()
			s.links[i].varies = !constant
			s.mayReadToRank = s.mayReadToRank || !constant && len(s.node.Reads) > 0
		}
	}
	for _, edge := range s.node.In {
		if edge.Kind == plan.Transfer {
			s.links[edge.Index].entry.feeders++
		}
	}
	for _, e := range inOrder {
		s.setup.Entries = append(s.setup.Entries, port.Entry{Name: e.name, Bounded: slices.Contains(s.bounded, e)})
	}
	return s
}

func (s *entries) entry(name string) (*entry, error) { return lookup(s.seat, s.byName, name, "entry") }

func (s *entries) takeTransfer(m *Message) {
	s.taken++
	s.unranked = append(s.unranked, arrival{Message: m})
}

func (s *entries) rankArrivals() {
	if len(s.unranked) == 0 {
		return
	}
	for i, a := range s.unranked {
		in := s.links[a.Edge.Index]
		if in.priority == nil {
			continue
		}
		in.ranked++
		var err error
		if s.unranked[i].priority, err = in.priority.Number(s.scopeOf(a.Entity, in.ranked)); err != nil {
			_ = s.Fail(fmt.Errorf("link %s: priority: %w", s.plan.LinkName(s.plan.Links[a.Edge.Index]), err))
		}
	}
	slices.SortStableFunc(s.unranked, func(a, b arrival) int { return cmp.Compare(a.priority, b.priority) })
	for _, a := range s.unranked {
		s.arrived.Push(a.Message)
	}
	s.unranked = s.unranked[:0]
}

func (s *entries) Receive() (port.Arrival, bool) {
	s.rankArrivals()
	m, ok := s.arrived.Pop()
	if !ok {
		return port.Arrival{}, false
	}
	e := s.links[m.Edge.Index].entry
	if s.plan.Links[m.Edge.Index].Bounded {
		e.reserved--
	}
	if e.room != unlimitedRoom {
		e.room--
	}
	entity := m.Entity
	if m.Edge.From == s.node {
		entity = entity.Clone() // the host may not have published the message yet
	}
	if s.tracing.traces(entity) {
		s.tracing.tracer.Receive(s.Now(), m.Edge, entity)
	}
	return port.Arrival{Entry: e.name, From: m.Edge.From.Name, Entity: entity}, true
}

func (s *entries) ReceivingMatters() bool        { return s.mayReadToRank || len(s.bounded) > 0 }
func (s *entries) Untaken() int                  { return len(s.unranked) + s.arrived.Len() }
func (s *entries) NoteUnreceived(entities int64) { s.unreceived += entities }
