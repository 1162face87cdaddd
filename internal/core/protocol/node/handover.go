package node

import (
	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// handOver gives a message to another member, unless that had it from an earlier life.
func (n *Node) handOver(m *kernel.Message) {
	to := n.group.member(m.Edge.To)
	if m.Sequence == to.inputs.count(m.Edge.InSlot)+1 {
		if m.Entity != nil && (n.membership.journaled || !n.group.config.Unobserved) {
			own := *m // the receiver changes its entity, and this one has yet to be published or saved
			own.Entity, m = m.Entity.Clone(), &own
		}
		to.accept(protocol.Message{Message: m})
		to.rescheduleStep()
	}
}

// handOverKept gives the other members what a replay has sent them, and their journals lacked.
func (n *Node) handOverKept() {
	for slot, edge := range n.node.Out {
		out := &n.outputs.edges[slot]
		if !out.inner {
			continue
		}
		n.group.member(edge.To).checkHolds(protocol.SlotCount{Slot: edge.InSlot, Count: out.released})
		for i := range out.kept.Len() {
			n.handOver(out.kept.At(i))
		}
	}
}

// readInner reads a variable that is a member too.
func (n *Node) readInner(variable *plan.Node, at lbts.Tag) (protocol.Span, error) {
	server := n.group.member(variable)
	version, kept, err := n.group.scheduler.Read(server.server.History, at)
	if server.next.Before(at) {
		server.noteStep()
	}
	return protocol.Span{Number: version.Number, Value: version.Value, Collected: !kept}, err
}
