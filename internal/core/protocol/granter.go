package protocol

import (
	"fmt"

	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// silent is the forecast for answers that nobody awaits. A node that makes a
// request holds itself back until it has the answer, or a grant that allows for it.
var silent = lbts.Forecast{Quiet: int64(ets.Never), Reaction: int64(ets.Never)}

// granter works out horizons from the latest reports.
type granter struct {
	nodes    []*plan.Node // those of the roster
	edges    []*plan.Edge // timed, between those nodes
	graph    *lbts.Graph
	states   []lbts.State
	horizons []lbts.Horizon

	slowest lbts.Tag
	stalled int // ticks since slowest moved

	paced, paceOrigin ets.Time
}

// grantee is what the coordinator remembers only to save packets.
type grantee struct {
	joining     int64 // the instance that last asked to join
	answered    bool  // it has had a grant
	granted     lbts.Tag
	wantsAnswer bool
	served      bool // since its last report
	resend      bool // a receiver lacks some of its messages
	readerWaits bool
}

func (g *grantee) forgetGrants() { g.answered, g.granted = false, lbts.Tag{} }

// adoptRoster makes the graph of the nodes that take part. Those that may yet
// join are left out: the fence keeps everyone from running past their start.
func (c *Coordinator) adoptRoster() {
	c.nodes, c.edges, c.absent = c.roster.Nodes(), nil, 0
	var timings []lbts.Edge
	for _, edge := range c.plan.Edges {
		if edge.Timed() && c.roster.Has(edge.From) && c.roster.Has(edge.To) {
			c.edges, timings = append(c.edges, edge), append(timings, edge.Timing())
		}
	}
	c.graph, c.states, c.horizons = lbts.NewGraph(len(c.plan.Nodes), timings), make([]lbts.State, len(c.plan.Nodes)), nil
	for _, node := range c.nodes {
		if c.members[node.ID].report == nil {
			c.absent++
		}
	}
}

// earliestInFlight returns the least tag of the messages that a sender has
// reported and their receiver has not. Without them, a receiver that is about to
// be woken would look idle, and those after it would be granted too much.
func earliestInFlight(out *sent, in *received) lbts.Tag {
	if in.count < out.delivered {
		return lbts.Tag{} // the receiver is replaying, and could be anywhere
	}
	earliest := lbts.Never()
	for _, f := range out.flights {
		if f.last > in.count {
			earliest = lbts.Min(earliest, f.due)
		}
	}
	return earliest
}

func (c *Coordinator) ends(edge *plan.Edge) (*sent, *received) {
	return &c.members[edge.From.ID].out[edge.OutSlot], &c.members[edge.To.ID].in[edge.InSlot]
}

// beforeEnd returns Never for a tag that the run does not reach.
func (c *Coordinator) beforeEnd(t lbts.Tag) lbts.Tag {
	if t.Ticks >= int64(c.plan.End) {
		return lbts.Never()
	}
	return t
}

// survey fills in the states, and reports whether all but the monitor have finished.
func (c *Coordinator) survey() (finished bool) {
	finished = true
	for _, node := range c.nodes {
		r := c.members[node.ID].report
		c.states[node.ID] = lbts.State{Next: r.next, Incoming: lbts.Never()}
		finished = finished && (r.state == Finished || node.Kind == plan.Monitor)
	}
	c.states[c.plan.Monitor.ID].Next = lbts.Never()
	for i, edge := range c.edges {
		out, in := c.ends(edge)
		switch forecasts := c.members[edge.From.ID].report.forecasts; {
		case edge.ExitSlot >= 0 && edge.ExitSlot < len(forecasts):
			c.graph.SetForecast(i, forecasts[edge.ExitSlot])
		case edge.Answers() && !in.awaited:
			c.graph.SetForecast(i, silent)
		default:
			c.graph.SetForecast(i, lbts.Forecast{})
		}
		if out.count > in.count {
			state := &c.states[edge.To.ID]
			state.Incoming = lbts.Min(state.Incoming, c.beforeEnd(earliestInFlight(out, in)))
		}
	}
	slowest := lbts.Never()
	for _, node := range c.nodes {
		slowest = lbts.Min(slowest, c.need(node))
	}
	if slowest != c.slowest {
		c.slowest, c.stalled = slowest, 0
	}
	return finished
}

// need returns the first tag that a node is known to have to run.
func (c *Coordinator) need(node *plan.Node) lbts.Tag {
	return lbts.Min(c.states[node.ID].Next, c.states[node.ID].Incoming)
}

func (c *Coordinator) horizonOf(node *plan.Node) lbts.Tag {
	return c.beforeEnd(lbts.Min(c.horizons[node.ID].Tag, lbts.Tag{Ticks: int64(c.fence)}))
}

func (c *Coordinator) grantAll() {
	if c.startedAt.IsZero() {
		c.startedAt = c.config.Clock()
	}
	settled := c.survey()
	if settled {
		var err error
		if settled, err = c.audit(); err != nil {
			c.Fail(err)
			return
		}
	}
	if settled && c.totals.Nanoseconds == 0 {
		c.totals.Nanoseconds = max(1, c.config.Clock().Sub(c.startedAt).Nanoseconds())
	}
	if settled && c.members[c.plan.Monitor.ID].report.state == Finished {
		c.complete()
		return
	}
	c.raiseFence()
	c.followPace()
	c.horizons = c.graph.Horizons(c.states)
	for _, node := range c.nodes {
		horizon := c.horizonOf(node)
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
	elapsed := min(c.plan.End, c.plan.Clock.Ticks(c.plan.Pace*c.config.Clock().Sub(c.startedAt).Seconds()))
	for _, node := range c.nodes {
		if node.Kind == plan.Federate {
			c.paceOrigin = max(c.paceOrigin, c.members[node.ID].report.now-elapsed)
		}
	}
	c.paced = min(c.plan.End, c.paceOrigin.Add(elapsed))
}

// audit reports whether every message has been stored by its receiver. It also
// catches a replay that differed in the moments before a crash, which the
// sender's own journal had not yet recorded.
func (c *Coordinator) audit() (settled bool, err error) {
	settled = c.fence == ets.Never
	for _, edge := range c.plan.Edges {
		if edge.From == edge.To {
			continue
		}
		out, in := c.ends(edge)
		if in.count > out.count || in.count == out.count && in.chain != out.chain {
			return false, fmt.Errorf("%s is not deterministic: after a restart it differed from its earlier self, at or before %s",
				c.plan.Title(edge.From), describe(c.plan, edge, in.count))
		}
		settled = settled && in.stored == out.count
	}
	return settled, nil
}

// noteWaitingReader marks a variable that could answer a reader if it were
// granted. Variables come after all federates, so the mark is in time.
func (c *Coordinator) noteWaitingReader(node *plan.Node) {
	r := c.members[node.ID].report
	if r.state != Reading || r.reading >= len(c.plan.VariableNodes) {
		return
	}
	variable, at := c.plan.VariableNodes[r.reading], node.VariableTag(r.next)
	if m := &c.members[variable.ID]; m.report.horizon.Before(at) && !c.horizonOf(variable).Before(at) {
		m.readerWaits = true
	}
}

func (c *Coordinator) grantIfUseful(node *plan.Node, horizon lbts.Tag) {
	m := &c.members[node.ID]
	r := m.report
	// A node that has not yet used its last grant will report when it has.
	unblocks := r.horizon.Before(horizon) && !r.horizon.Before(m.granted) &&
		(c.need(node).Before(horizon) || horizon.IsNever() || m.readerWaits)
	serves := !m.served && (c.Time() >= r.needSlowest || r.needStored && len(c.storedCounts(node)) > 0)
	if m.readerWaits = false; !unblocks && !serves && !m.wantsAnswer && !m.resend && m.answered {
		return
	}

	g := grant{
		plan: c.plan, node: node, instance: m.instance, horizon: horizon,
		stored: c.storedCounts(node), slowest: c.Time(), served: serves,
		paced: c.paced, fence: c.fence, firstJoin: min(r.joins, len(c.joins)), joins: c.joins[min(r.joins, len(c.joins)):],
	}
	if cause := c.horizons[node.ID].Cause; cause >= 0 {
		g.cause = c.edges[cause].InSlot + 1
	}
	for _, edge := range node.In {
		out, in := c.ends(edge)
		if in.awaited {
			g.awaited = append(g.awaited, edge.InSlot)
		}
		if out.count > in.count && edge.From != node {
			g.counts = append(g.counts, slotCount{edge.InSlot, out.count})
		}
	}
	for _, edge := range node.Out {
		if out, in := c.ends(edge); in.count > max(out.delivered, in.stored) {
			g.delivered = append(g.delivered, slotCount{edge.OutSlot, in.count})
		}
	}
	if m.resend {
		g.resend = c.lacking(node)
	}
	if m.wantsAnswer {
		g.note = c.Stall()
	}
	switch node.Kind {
	case plan.Variable:
		g.keep = c.oldestRead(node)
	case plan.Monitor:
		g.totals = c.totals
	}
	if m.granted.Before(horizon) && node.Kind != plan.Monitor {
		c.totals.Grants++
	}
	m.granted = lbts.Max(m.granted, horizon)
	m.answered, m.wantsAnswer, m.resend, m.served = true, false, false, m.served || serves
	c.outbox.post(node.Name, grantKind, &g)
}

func (c *Coordinator) storedCounts(sender *plan.Node) []slotCount {
	var counts []slotCount
	for _, edge := range sender.Out {
		if out, in := c.ends(edge); in.stored > out.released {
			counts = append(counts, slotCount{edge.OutSlot, in.stored})
		}
	}
	return counts
}

func (c *Coordinator) lacking(sender *plan.Node) []slotCount {
	var counts []slotCount
	for _, edge := range sender.Out {
		if _, in := c.ends(edge); in.missing {
			counts, in.missing = append(counts, slotCount{edge.OutSlot, in.count}), false
		}
	}
	return counts
}

// oldestRead returns the least time at which a variable may still be read. With
// a journal that is a reader's last stored mark, to which a restart takes it back.
func (c *Coordinator) oldestRead(variable *plan.Node) ets.Time {
	oldest := c.fence
	for _, reader := range variable.Readers {
		switch r := c.members[reader.ID].report; {
		case r == nil:
		case c.config.Journaled:
			oldest = min(oldest, r.stored)
		default:
			oldest = min(oldest, ets.Time(lbts.Min(c.need(reader), c.horizonOf(reader)).Ticks))
		}
	}
	return oldest
}
