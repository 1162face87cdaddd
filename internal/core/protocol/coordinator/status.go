package coordinator

import (
	"fmt"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// patienceTicks is how long a run stands still, or a node is silent, before that is news.
const patienceTicks = 10

// Stall says whom the run waits for, or returns "" if it is moving.
func (c *Coordinator) Stall() string {
	if c.held && c.ending == nil {
		return `waiting for "tandem start" or "tandem watch --start", as the run is held`
	}
	if c.survey.stalled < patienceTicks || c.ending != nil {
		return ""
	}
	var absent, silent, slowest []*plan.Node
	for _, node := range c.survey.nodes {
		switch m := &c.members[node.ID]; {
		case m.report == nil && m.standby != nil: // it waits for its users
		case m.report == nil:
			absent = append(absent, node)
		case m.silence >= patienceTicks:
			silent = append(silent, node)
		case m.report.State == protocol.Running || m.report.State == protocol.Replaying:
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
		return fmt.Sprintf("%swaiting for %s (%s)", at, c.plan.Titles(slowest), c.members[slowest[0].ID].report.State)
	default:
		return ""
	}
}

// Standing returns the part of Status that costs nothing to work out.
func (c *Coordinator) Standing() (state string, now ets.Time, grants int64) {
	state, now = "running", c.Time()
	switch over, err := c.Outcome(); {
	case err != nil:
		state = "failed"
	case over:
		state, now = "complete", c.plan.End
	case !c.started:
		state = "starting"
	}
	return state, now, c.totals.Grants
}

// Status returns the state of the run.
func (c *Coordinator) Status() protocol.Status {
	clock := c.plan.Clock
	units := func(t lbts.Tag) record.Number {
		return record.Number(clock.Units(ets.Time(c.survey.beforeEnd(t).Ticks)))
	}
	state, now, grants := c.Standing()
	s := protocol.Status{
		Name: c.plan.Name, Unit: clock.Unit, Time: clock.Units(now), End: clock.Units(c.plan.End),
		Grants: grants, State: state, Note: c.Stall(), Sent: make([]int64, len(c.plan.Links)),
	}
	if _, err := c.Outcome(); err != nil {
		s.Note = err.Error()
	}
	slowest := c.slowestNode()
	for _, node := range c.survey.nodes {
		status := protocol.NodeStatus{Name: node.Name, State: "absent"}
		if m := &c.members[node.ID]; m.report != nil {
			status.State, status.Time = m.report.State.String(), clock.Units(m.report.Now)
			status.Next, status.Horizon = units(m.report.Next), units(m.report.Horizon)
			if m.report.Group != 0 {
				status.Group = c.plan.Nodes[m.report.Group-1].Name
			}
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
		if out, _ := c.members.ends(edge); edge.Kind == plan.Transfer {
			s.Sent[edge.Index] += out.Count
		}
	}
	return s
}

func (c *Coordinator) slowestNode() *plan.Node {
	for _, node := range c.survey.nodes {
		if c.survey.horizons != nil && !c.survey.slowest.IsNever() && c.survey.need(node) == c.survey.slowest {
			return node
		}
	}
	return nil
}

func (c *Coordinator) holder(node, slowest *plan.Node) *plan.Node {
	switch r := c.members[node.ID].report; {
	case r.State == protocol.Held:
		return slowest
	case r.State == protocol.Reading && r.Reading < len(c.plan.VariableNodes):
		return c.plan.VariableNodes[r.Reading]
	case r.State == protocol.Waiting && c.survey.horizons != nil && c.survey.horizons[node.ID].Cause >= 0 && !c.survey.need(node).Before(c.horizonOf(node)):
		return c.survey.edges[c.survey.horizons[node.ID].Cause].From
	default:
		return nil
	}
}
