package protocol

import (
	"fmt"

	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// patienceTicks is how long a run stands still, or a node is silent, before that is news.
const patienceTicks = 10

// Stall says whom the run waits for, or returns "" if it is moving.
func (c *Coordinator) Stall() string {
	if c.stalled < patienceTicks || c.ending != nil {
		return ""
	}
	var absent, silent, slowest []*plan.Node
	for _, node := range c.nodes {
		switch m := &c.members[node.ID]; {
		case m.report == nil:
			absent = append(absent, node)
		case m.silence >= patienceTicks:
			silent = append(silent, node)
		case m.report.state == Running || m.report.state == Replaying:
			slowest = append(slowest, node)
		}
	}
	at := "at " + c.plan.Clock.Format(c.Time()) + ", "
	switch {
	case absent != nil:
		return "waiting for " + c.plan.Titles(absent) + " to join"
	case silent != nil:
		return at + "waiting to hear from " + c.plan.Titles(silent) + " (busy in one step, stopped or gone)"
	case slowest != nil:
		return fmt.Sprintf("%swaiting for %s (%s)", at, c.plan.Titles(slowest), c.members[slowest[0].ID].report.state)
	default:
		return ""
	}
}

// Status is a run as the coordinator sees it. Times are in Unit.
type Status struct {
	Name   string  `json:"name"`
	Unit   string  `json:"unit"`
	Time   float64 `json:"time"`
	End    float64 `json:"end"`
	Grants int64   `json:"grants"`
	// State is "starting", "running", "complete" or "failed".
	State string `json:"state"`
	// Note is whom a stalled run waits for, or why it failed.
	Note  string       `json:"note,omitempty"`
	Nodes []NodeStatus `json:"parts"`
	// Sent has the transfers so far on each link.
	Sent   []int64               `json:"sent"`
	Shared []kernel.SharedStatus `json:"shared"`
}

// NodeStatus is one node of a Status.
type NodeStatus struct {
	Name string `json:"name"`
	// State is that of its last report, or "absent" or "silent".
	State string  `json:"state"`
	Time  float64 `json:"time"`
	// Next and Horizon are null where they lie beyond the end.
	Next    record.Number `json:"next"`
	Horizon record.Number `json:"horizon"`
	// WaitsFor is the node that holds it back directly.
	WaitsFor string `json:"waits_for,omitempty"`
}

// Standing returns the part of Status that costs nothing to work out.
func (c *Coordinator) Standing() (state string, now ets.Time, grants int64) {
	state, now = "running", c.Time()
	switch over, err := c.Outcome(); {
	case err != nil:
		state = "failed"
	case over:
		state, now = "complete", c.plan.End
	case c.startedAt.IsZero():
		state = "starting"
	}
	return state, now, c.totals.Grants
}

// Status returns the state of the run.
func (c *Coordinator) Status() Status {
	clock := c.plan.Clock
	units := func(t lbts.Tag) record.Number { return record.Number(clock.Units(ets.Time(c.beforeEnd(t).Ticks))) }
	state, now, grants := c.Standing()
	s := Status{
		Name: c.plan.Name, Unit: clock.Unit, Time: clock.Units(now), End: clock.Units(c.plan.End),
		Grants: grants, State: state, Note: c.Stall(), Sent: make([]int64, len(c.plan.Links)),
	}
	if _, err := c.Outcome(); err != nil {
		s.Note = err.Error()
	}
	slowest := c.slowestNode()
	for _, node := range c.nodes {
		status := NodeStatus{Name: node.Name, State: "absent"}
		if m := &c.members[node.ID]; m.report != nil {
			status.State, status.Time = m.report.state.String(), clock.Units(m.report.now)
			status.Next, status.Horizon = units(m.report.next), units(m.report.horizon)
			if holder := c.holder(node, slowest); holder != nil {
				status.WaitsFor = holder.Name
			}
			if m.silence >= patienceTicks {
				status.State, status.WaitsFor = "silent", ""
			}
		}
		s.Nodes, s.Shared = append(s.Nodes, status), append(s.Shared, c.members[node.ID].shared...)
	}
	for _, edge := range c.plan.Edges {
		if out, _ := c.ends(edge); edge.Kind == plan.Transfer {
			s.Sent[edge.Index] += out.count
		}
	}
	return s
}

func (c *Coordinator) slowestNode() *plan.Node {
	for _, node := range c.nodes {
		if c.horizons != nil && !c.slowest.IsNever() && c.need(node) == c.slowest {
			return node
		}
	}
	return nil
}

func (c *Coordinator) holder(node, slowest *plan.Node) *plan.Node {
	switch r := c.members[node.ID].report; {
	case r.state == Held:
		return slowest
	case r.state == Reading && r.reading < len(c.plan.VariableNodes):
		return c.plan.VariableNodes[r.reading]
	case r.state == Waiting && c.horizons != nil && c.horizons[node.ID].Cause >= 0 && !c.need(node).Before(c.horizonOf(node)):
		return c.edges[c.horizons[node.ID].Cause].From
	default:
		return nil
	}
}

// Standing is a node as it sees itself.
type Standing struct {
	State State
	// Horizon is at most the end.
	Time, Horizon ets.Time
	// Sent and Received count entities.
	Sent, Received, VariableRequests int64
}

// Standing returns where the node stands.
func (n *Node) Standing() Standing {
	s := Standing{State: n.State(), Time: n.process.Time(), Horizon: min(ets.Time(n.horizon().Ticks), n.plan.End)}
	if s.Sent, s.Received = n.process.Transfers(); n.replaying {
		s.State = Replaying
	}
	for _, variable := range n.node.Reads {
		s.VariableRequests += n.views[variable].requests
	}
	return s
}
