package node

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
)

const maxReason = 16 << 10

// membership is a node's way into a run and out of it.
type membership struct {
	plan      *plan.Plan
	node      *plan.Node
	instance  int64
	agreement uint64
	standby   bool
	outbox    *protocol.Outbox

	admitted, journaled bool
	journalFormat       int // 0 without a journal
	journalDomain       string
	open                bool // it may report and run
	started             bool // it has had a grant
	incarnation         int64

	silence int // ticks since the coordinator last spoke
	note    string
	totals  protocol.Totals
	paced   ets.Time

	complete bool // the run is over, and only the monitor's files are wanted
	failure  error
	farewell int
	stopped  bool
	outcome  error
}

func (m *membership) isLeaving() bool { return m.stopped || m.failure != nil }
func (m *membership) isActive() bool  { return m.open && !m.isLeaving() }

func (m *membership) postJoin() {
	m.outbox.Post(protocol.CoordinatorName, &protocol.Join{
		Version: protocol.Version, Instance: m.instance, Facts: m.plan.Fingerprint, Model: m.plan.ModelHash(m.node), Standby: m.standby,
	})
}

// takeWelcome reports whether this is the one that admits the node.
func (m *membership) takeWelcome(w *protocol.Welcome) bool {
	if w.Instance != m.instance {
		return false
	}
	if m.silence, m.note = 0, w.Note; m.admitted || !w.Admitted {
		return false
	}
	m.admitted, m.journaled, m.journalFormat = true, w.JournalFormat > 0, w.JournalFormat
	m.journalDomain, m.open = w.JournalDomain, !m.journaled
	return true
}

// begin is for a node that has had to open its journal first.
func (m *membership) begin(incarnation int64) { m.incarnation, m.open = incarnation, true }

// takeGrant reports whether the grant is for this life.
func (m *membership) takeGrant(g *protocol.Grant) bool {
	if g.Instance != m.instance || !m.open {
		return false
	}
	m.silence, m.note, m.started, m.totals, m.paced = 0, g.Note, true, g.Totals, max(m.paced, g.Paced)
	return true
}

func (m *membership) takeStop(s *protocol.Stop, owesResults bool) {
	switch {
	case m.stopped || !s.IsFor(m.instance):
	case s.Reason == "" && owesResults:
		// The run ended before this life began. Its journal has all the results.
		m.complete, m.totals, m.admitted, m.journaled = true, s.Totals, true, true
	default:
		if m.stopped, m.outcome = true, cmp.Or(m.failure, s.Outcome()); errors.Is(m.outcome, protocol.ErrRefused) {
			m.outcome = fmt.Errorf("%s was %w", m.plan.Title(m.node), m.outcome)
		}
		m.outbox.Post(protocol.CoordinatorName, &protocol.Goodbye{Instance: m.instance})
	}
}

func (m *membership) fail(err error) {
	if !m.isLeaving() {
		m.failure = err
		m.postFailure()
	}
}

func (m *membership) postFailure() {
	if m.farewell++; m.farewell > protocol.FarewellTicks || !m.admitted {
		m.stopped, m.outcome = true, m.failure
		return
	}
	reason := m.failure.Error()
	if most := min(maxReason, protocol.PacketSize(m.outbox.Limit)*3/4); len(reason) > most {
		reason = strings.ToValidUTF8(reason[:most], "") + "..."
	}
	m.outbox.Post(protocol.CoordinatorName, &protocol.Failure{Instance: m.instance, Reason: reason})
}

// tick repeats a join or a failure, and reports whether the node is simply in the run.
func (m *membership) tick() bool {
	switch m.silence++; {
	case m.stopped:
	case m.failure != nil:
		m.postFailure()
	case !m.admitted:
		m.postJoin()
	default:
		return true
	}
	return false
}

// lateJoins is as much as a node knows of the run's one list of them.
type lateJoins struct {
	plan   *plan.Plan
	roster *plan.Roster
	all    []protocol.LateJoin
	hash   uint64
}

// unknown returns what is new in a part of the list, if that follows on from what it has.
func (l *lateJoins) unknown(first int, joins []protocol.LateJoin) []protocol.LateJoin {
	if first > len(l.all) {
		return nil
	}
	return joins[min(len(joins), len(l.all)-first):]
}

// learn takes part of the list, and reports whether it now has all up to the end of that part.
func (l *lateJoins) learn(first int, joins []protocol.LateJoin) bool {
	for _, j := range l.unknown(first, joins) {
		l.roster.Add(l.plan.Nodes[j.Node], j.At)
		l.all, l.hash = append(l.all, j), protocol.HashJoins(l.hash, j)
	}
	return len(l.all) >= first+len(joins)
}
