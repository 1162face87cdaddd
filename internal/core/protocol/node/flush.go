package node

import (
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// Flush returns the packets to send. Paced says that the caller is holding
// back a step that is ready.
func (n *Node) Flush(paced bool) []protocol.Packet {
	if !n.membership.isActive() || n.replay.divergence != nil {
		return n.outbox.Take()
	}
	covered := n.outputs.publish(n.pledge)
	if n.outputs.fewReceivers && n.reporter.trustsPromises() && !n.replay.running && (n.reporter.pulsed || n.State() != protocol.Running) {
		covered = n.outputs.promiseBarely(n.pledge)
	}
	if n.server != nil {
		if !n.replay.running {
			n.server.serve(n.frontier(), n.joins.roster)
		}
		n.server.collect()
	}
	if state := n.State(); n.reporter.isDue(state, covered, n.replay.running) {
		n.postReport(state, paced)
	}
	return n.outbox.Take()
}

// pledge returns what can be promised on an edge now.
func (n *Node) pledge(edge *plan.Edge) protocol.Pledge {
	timing := edge.Timing()
	timing.Forecast = n.process.Forecast(edge.ExitSlot)
	return protocol.Pledge{Quiet: timing.Bound(lbts.State{Next: n.next(), Incoming: lbts.Never()}, n.horizon.tag()), Credit: n.process.Credit(edge)}
}

func (n *Node) postReport(state protocol.State, paced bool) {
	r := n.reporter.begin()
	switch r.State = state; {
	case n.replay.running:
		r.State = protocol.Replaying
	case paced && state == protocol.Running:
		r.State = protocol.Paced
	}
	r.Instance, r.Incarnation, r.Agreement = n.config.Instance, n.membership.incarnation, n.membership.agreement
	r.Now, r.Next, r.Horizon, r.Reach = n.process.Time(), n.next(), n.horizon.tag(), n.horizon.reach()
	r.Stored, r.Reading, r.Joins, r.JoinsHash = ets.Time(n.journal.storedMark.Ticks), n.reads.variable, len(n.joins.all), n.joins.hash
	r.NeedSlowest, r.NeedStored = n.flow.needSlowest(), n.outputs.needStored()
	n.inputs.addTo(r, n.horizon.awaits)
	n.outputs.addTo(r)
	for slot := range n.node.Exits {
		r.Forecasts = append(r.Forecasts, n.process.Forecast(slot))
	}
	if n.reporter.isFirstOfTick() || n.finished {
		r.Shared = n.process.SharedStatus()
	}
	n.outbox.Post(protocol.CoordinatorName, r)
}
