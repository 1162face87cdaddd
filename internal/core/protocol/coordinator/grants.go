package coordinator

import (
	"fmt"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

func (c *Coordinator) horizonOf(node *plan.Node) lbts.Tag {
	return c.fenced(c.survey.horizons[node.ID])
}

func (c *Coordinator) fenced(h lbts.Horizon) lbts.Tag {
	return c.survey.beforeEnd(lbts.Min(h.Tag, lbts.Tag{Ticks: int64(c.ledger.fence)}))
}

func (c *Coordinator) grantAll() {
	if !c.started {
		c.started, c.startedAt = true, c.config.Clock()
	}
	settled := c.survey.update()
	if settled {
		var err error
		if settled, err = c.audit(); err != nil {
			c.Fail(err)
			return
		}
	}
	if settled && c.totals.Nanoseconds == 0 {
		c.totals.Nanoseconds = max(1, c.config.Clock()-c.startedAt)
	}
	if settled && c.members[c.plan.Monitor.ID].report.State == protocol.Finished {
		c.complete()
		return
	}
	c.ledger.raiseFence(ets.Time(c.survey.slowest.Ticks))
	c.followPace()
	c.survey.findHorizons()
	for _, node := range c.survey.nodes {
		horizon := c.fenced(c.survey.limits[node.ID])
		if node.Kind == plan.Monitor && !settled {
			horizon = lbts.Tag{}
		}
		c.noteWaitingReader(node)
		c.grantIfUseful(node, horizon)
	}
}

// followPace keeps the run's place on the wall clock, for federates that start
// late or again. A new coordinator picks it up from the federate furthest on.
func (c *Coordinator) followPace() {
	if c.plan.Pace == 0 {
		return
	}
	elapsed := min(c.plan.End, c.plan.Clock.Ticks(c.plan.Pace*float64(c.config.Clock()-c.startedAt)/1e9))
	for _, node := range c.survey.nodes {
		if node.Kind == plan.Federate {
			c.paceOrigin = max(c.paceOrigin, c.members[node.ID].report.Now-elapsed)
		}
	}
	c.paced = min(c.plan.End, c.paceOrigin.Add(elapsed))
}

// audit reports whether every message has been stored by its receiver. It also
// catches a replay that differed in the moments before a crash, which the
// sender's own journal had not yet recorded.
func (c *Coordinator) audit() (settled bool, err error) {
	settled = c.ledger.fence == ets.Never
	for _, edge := range c.plan.Edges {
		if edge.From == edge.To {
			continue
		}
		out, in := c.members.ends(edge)
		if in.Count > out.Count || in.Count == out.Count && in.Chain != out.Chain {
			return false, fmt.Errorf("%s is not deterministic: after a restart it differed from its earlier self, at or before %s",
				c.plan.Title(edge.From), protocol.Describe(c.plan, edge, in.Count))
		}
		settled = settled && in.Stored == out.Count
	}
	return settled, nil
}

// noteWaitingReader marks a variable that could answer a reader if it were
// granted. Variables come after all federates, so the mark is in time.
func (c *Coordinator) noteWaitingReader(node *plan.Node) {
	r := c.members[node.ID].report
	if r.State != protocol.Reading || r.Reading >= len(c.plan.VariableNodes) {
		return
	}
	variable, at := c.plan.VariableNodes[r.Reading], node.VariableTag(r.Next)
	if m := &c.members[variable.ID]; m.report.Horizon.Before(at) && !c.horizonOf(variable).Before(at) {
		m.readerWaits = true
	}
}

func (c *Coordinator) grantIfUseful(node *plan.Node, horizon lbts.Tag) {
	m := &c.members[node.ID]
	r := m.report
	// A node that has not yet used its last grant will report when it has.
	unblocks := r.Horizon.Before(horizon) && !r.Horizon.Before(m.granted) &&
		(c.survey.gains(node, horizon) || horizon.IsNever() || m.readerWaits)
	serves := !m.served && (c.Time() >= r.NeedSlowest || r.NeedStored && len(c.members.storedCounts(node)) > 0)
	if m.readerWaits = false; !unblocks && !serves && !m.wantsAnswer && !m.resend && m.answered {
		return
	}

	known := min(r.Joins, len(c.ledger.joins))
	g := protocol.Grant{
		Instance: m.instance, Horizon: horizon, Stored: c.members.storedCounts(node), Slowest: c.Time(), Served: serves,
		Paced: c.paced, Fence: c.ledger.fence, FirstJoin: known, Joins: c.ledger.joins[known:],
	}
	if cause := c.survey.limits[node.ID].Cause; cause >= 0 {
		g.Cause = c.survey.edges[cause].InSlot + 1
	}
	for _, edge := range node.In {
		out, in := c.members.ends(edge)
		if in.Awaited {
			g.Awaited = append(g.Awaited, edge.InSlot)
		}
		if out.Released > in.Count {
			g.Released = append(g.Released, protocol.SlotCount{Slot: edge.InSlot, Count: out.Released})
		}
		if out.Count > in.Count && edge.From != node && !c.members.isInner(edge) {
			g.Counts = append(g.Counts, protocol.SlotCount{Slot: edge.InSlot, Count: out.Count})
		}
	}
	for _, edge := range node.Out {
		if out, in := c.members.ends(edge); in.Count > max(out.Delivered, in.Stored) {
			g.Delivered = append(g.Delivered, protocol.SlotCount{Slot: edge.OutSlot, Count: in.Count})
		}
	}
	if m.resend {
		g.Resend = c.members.lacking(node)
	}
	if m.wantsAnswer {
		g.Note = c.Stall()
	}
	switch node.Kind {
	case plan.Variable:
		g.Keep = c.oldestRead(node)
	case plan.Monitor:
		g.Totals = c.totals
	}
	if m.granted.Before(horizon) && node.Kind != plan.Monitor {
		c.totals.Grants++
	}
	m.granted = lbts.Max(m.granted, horizon)
	m.answered, m.wantsAnswer, m.resend, m.served = true, false, false, m.served || serves
	c.outbox.Post(node.Name, &g)
}

// oldestRead returns the least time at which a variable may still be read. With
// a journal that is a reader's last stored mark, to which a restart takes it back.
func (c *Coordinator) oldestRead(variable *plan.Node) ets.Time {
	oldest := c.ledger.fence
	for _, reader := range variable.Readers {
		switch r := c.members[reader.ID].report; {
		case r == nil:
		case c.config.Journaled:
			oldest = min(oldest, r.Stored)
		default:
			oldest = min(oldest, ets.Time(lbts.Min(c.survey.need(reader), c.horizonOf(reader)).Ticks))
		}
	}
	return oldest
}
