package node

import (
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Standing is a node as it sees itself.
type Standing struct {
	State protocol.State
	// Horizon is at most the end.
	Time, Horizon ets.Time
	// Sent and Received count entities.
	Sent, Received, VariableRequests int64
}

// Standing returns where the node stands, in a group that is in a state.
func (n *Node) Standing(group protocol.State) Standing {
	s := Standing{State: n.stateIn(group), Time: n.Time(), Horizon: min(ets.Time(n.limit.Ticks), n.plan.End), VariableRequests: n.reads.Requests}
	s.Sent, s.Received = n.process.Transfers()
	return s
}

// Place returns the node's place among the members.
func (n *Node) Place() int { return n.place }

// Time returns that of the step that is running, or that ran last.
func (n *Node) Time() ets.Time { return n.process.Time() }

// Admitted reports whether the coordinator has accepted the node.
func (n *Node) Admitted() bool { return n.membership.admitted }

// Journaled reports whether the run that admitted the node has a journal.
func (n *Node) Journaled() bool { return n.membership.journaled }

// JournalDomain returns the coordinator's word on where the journal is.
func (n *Node) JournalDomain() string { return n.membership.journalDomain }

// Live reports whether the node is past the start barrier, and not replaying.
func (n *Node) Live() bool { return n.membership.started && !n.replay.Running }

// Silence returns the number of ticks since the coordinator was last heard.
func (n *Node) Silence() int { return n.membership.silence }

// Note returns the coordinator's word on whom a stalled run waits for, or "".
func (n *Node) Note() string { return n.membership.note }

// Paced returns a time that a paced run is known to have been allowed to reach.
func (n *Node) Paced() ets.Time { return max(n.membership.paced, n.process.Time()) }

// Holder returns the edge that sets the node's horizon, or nil.
func (n *Node) Holder() *plan.Edge {
	_, cause := n.horizon.limit()
	return cause
}

// Asking returns the variable that a node in state Reading waits for.
func (n *Node) Asking() int { return n.reads.Variable }

// AwaitsModel reports whether the next step is likely to wait for a model that
// runs ahead in another program, so that others should first be told the news.
func (n *Node) AwaitsModel() bool { return n.process.AwaitsModel() }

// Retained returns how many messages and versions the node holds in memory.
func (n *Node) Retained() int {
	total := n.process.Pending() + n.outputs.keptWeight + n.inputs.earlyWeight
	for _, variable := range n.node.Reads {
		total += n.reads.Views[variable].Future.Len()
	}
	if n.server != nil {
		total += n.server.History.Len()
	}
	return total
}
