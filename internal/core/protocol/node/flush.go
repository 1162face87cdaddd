package node

import (
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// Flush returns the packets to send. Paced says that the caller is holding
// back a step that is ready.
func (g *Group) Flush(paced bool) []protocol.Packet {
	state := g.State()
	promises := g.fewReceivers && g.reporter.trustsPromises() && g.unready == 0 && (g.reporter.pulsed || state != protocol.Running)
	active, covered, replaying := false, true, false
	for _, n := range g.members {
		if n.maySpeak() {
			active, covered, replaying = true, n.publish(promises) && covered, replaying || n.replay.Running
		}
	}
	// All report at once, or the coordinator would take what they have handed each other to be on its way.
	due := active && g.reporter.isDue(state, covered, replaying)
	if due {
		g.reporter.noteReport()
	}
	if paced && state == protocol.Running {
		state = protocol.Paced
	}
	g.packets = g.packets[:0]
	for _, n := range g.members {
		if due && n.reports.hasNews && n.maySpeak() {
			n.postReport(n.stateIn(state))
		}
		g.packets = append(g.packets, n.outbox.Take()...)
	}
	return g.packets
}

func (n *Node) maySpeak() bool { return n.membership.isActive() && n.replay.Divergence == nil }

// publish posts what is for other nodes, and reports whether each that the node can hold back has had a new promise.
func (n *Node) publish(promises bool) (covered bool) {
	if covered = n.outputs.publish(n.pledge); promises {
		covered = n.outputs.promiseBarely(n.pledge)
	}
	if n.server == nil {
		return covered
	}
	switch alone := len(n.group.members) == 1; {
	case alone && !n.replay.Running:
		n.server.Serve(n.frontier(), n.joins.roster)
	case !alone && !n.membership.journaled: // its readers take their turns with it, and never go back
		_, at := n.group.scheduler.First()
		n.server.KeepFrom(ets.Time(at.Ticks))
	}
	n.server.Collect()
	return covered
}

// pledge returns what can be promised on an edge now.
func (n *Node) pledge(edge *plan.Edge) protocol.Pledge {
	timing := edge.Timing()
	timing.Forecast = n.process.Forecast(edge.ExitSlot)
	return protocol.Pledge{Quiet: timing.Bound(lbts.State{Next: n.next, Incoming: lbts.Never()}, n.incoming()), Credit: n.process.Credit(edge)}
}

// stateIn returns what the node is doing, given what its group is.
func (n *Node) stateIn(group protocol.State) protocol.State {
	switch own := n.ownState(); {
	case n.replay.Running:
		return protocol.Replaying
	case own != protocol.Running:
		return own
	case group == protocol.Reading || group == protocol.Finished: // it is another's turn
		return protocol.Waiting
	default:
		return group
	}
}

func (n *Node) postReport(state protocol.State) {
	r := n.reports.begin()
	if r.State = state; len(n.group.members) > 1 {
		r.Group = n.group.members[0].node.ID + 1
	}
	r.Instance, r.Incarnation, r.Agreement = n.membership.instance, n.membership.incarnation, n.membership.agreement
	r.Now, r.Next, r.Horizon, r.Reach = n.process.Time(), n.next, n.horizon.tag(), n.horizon.reach()
	r.Stored, r.Reading, r.Joins, r.JoinsHash = ets.Time(n.journal.StoredMark.Ticks), n.reads.Variable, len(n.joins.all), n.joins.hash
	r.NeedSlowest, r.NeedStored, r.Trim = n.flow.needSlowest(), n.outputs.needStored(), n.checkpoints.trim
	n.inputs.addTo(r, n.horizon.awaits)
	n.outputs.addTo(r)
	for slot := range n.node.Exits {
		r.Forecasts = append(r.Forecasts, n.process.Forecast(slot))
	}
	if n.reports.isFirstOfTick() || n.finished {
		r.Shared = n.process.SharedStatus()
	}
	if n.outbox.Post(protocol.CoordinatorName, r); n.group.unready == 0 {
		n.outputs.landInner()
	}
}
