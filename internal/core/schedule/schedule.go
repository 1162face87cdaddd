// Package schedule says which process of a group runs next: the one with the
// least (ticks, component, microstep). The members hand each other messages at
// once, so that order is safe, up to the first time at which something may
// reach one of them from outside. A sequential run is a group with no outside.
package schedule

import (
	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// Scheduler orders the steps of one group. It knows a member by its place in the list that New was given.
type Scheduler struct {
	plan     *plan.Plan
	members  []member
	firstID  int
	places   []int32 // by ID from firstID, plus one
	turns    turns
	horizons *horizons
}

type member struct {
	node    *plan.Node
	process *kernel.Process
	next    lbts.Tag
	limit   lbts.Tag // nothing from outside is due before this
}

// New returns the scheduler of some nodes, which are in the plan's order. Each must then be given its process.
func New(p *plan.Plan, nodes []*plan.Node) *Scheduler {
	s := &Scheduler{plan: p, firstID: nodes[0].ID, turns: newTurns(p, nodes)}
	s.places = make([]int32, nodes[len(nodes)-1].ID-s.firstID+1)
	for place, node := range nodes {
		s.members, s.places[node.ID-s.firstID] = append(s.members, member{node: node, limit: lbts.Never()}), int32(place+1)
	}
	return s
}

// Place returns that of a node, or -1 if it is outside the group.
func (s *Scheduler) Place(node *plan.Node) int {
	if i := node.ID - s.firstID; i >= 0 && i < len(s.places) {
		return int(s.places[i]) - 1
	}
	return -1
}

// Seat gives a member its process.
func (s *Scheduler) Seat(place int, process *kernel.Process) {
	s.members[place].process = process
	s.Update(place)
}

// Update is for a member that has run a step, or been given a message.
func (s *Scheduler) Update(place int) {
	m := &s.members[place]
	m.next = m.process.Next()
	s.turns.set(place, lbts.Min(m.next, m.limit))
}

// Set is Update for a member that has an outside, from which nothing is due before the limit.
func (s *Scheduler) Set(place int, next, limit lbts.Tag) {
	if limit.Ticks >= int64(s.plan.End) {
		limit = lbts.Never()
	}
	s.members[place].next, s.members[place].limit = next, limit
	s.turns.set(place, lbts.Min(next, limit))
}

// First returns the member whose turn it is, and its next step or its limit. If that
// is its limit, the whole group waits. At Never, nothing is left but to finish.
func (s *Scheduler) First() (place int, at lbts.Tag) { return s.turns.first() }

// Floor returns a tag before which no member will send this one anything more. It is cruder than Horizon, and costs nothing.
func (s *Scheduler) Floor(place int) lbts.Tag {
	first, at := s.turns.first()
	switch rank, firstRank := s.turns.keys[place].rank, s.turns.keys[first].rank; {
	case at.IsNever():
		return at
	case rank < firstRank:
		return lbts.Tag{Ticks: int64(ets.Time(at.Ticks).Add(1))}
	case rank == firstRank:
		return lbts.Delay{Microsteps: 1}.After(at)
	default:
		return lbts.Tag{Ticks: at.Ticks}
	}
}

// Read returns the version of a member variable that the member in mid-step
// sees, unless it has been collected. Every write that it can see has been made
// by now, but the variable may not have had its turn.
func (s *Scheduler) Read(history *kernel.History, at lbts.Tag) (version kernel.Version, kept bool, err error) {
	for history.Next().Before(at) {
		if err := history.Step(); err != nil {
			return version, false, err
		}
		s.Update(s.Place(history.Node()))
	}
	if found := history.Find(at); found >= 0 {
		return history.Version(found), true, nil
	}
	return version, false, nil
}
