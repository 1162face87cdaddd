package node

import (
	"fmt"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

func (n *Node) receive(packet protocol.Packet) error {
	if packet.Entity != "" {
		m, err := n.decoder.Transfer(packet)
		if err == nil {
			n.take(m)
		}
		return err
	}
	body, err := n.decoder.Decode(packet)
	switch body := body.(type) {
	case *protocol.Messages:
		for _, m := range *body {
			n.take(m)
		}
	case *protocol.Promise:
		if n.inputs.count(body.Slot) >= body.Count {
			n.horizon.believe(body.Slot, body.Count, body.Pledge)
		}
	case *protocol.Spans:
		return n.reads.TakeSpans(n.plan.Node(packet.From).Index, *body, n.node.VariableTag(n.frontier()))
	case *protocol.Read:
		return n.server.TakeRead(n.plan.Node(packet.From), body)
	case *protocol.Welcome:
		if n.membership.takeWelcome(body) {
			n.learnJoins(0, body.Joins)
			if n.reports.oweIf(true); n.membership.open {
				n.group.noteReady()
			}
		}
	case *protocol.Grant:
		if n.membership.takeGrant(body) && n.learnJoins(body.FirstJoin, body.Joins) {
			n.takeGrant(body)
		}
	case *protocol.RollCall:
		n.membership.postJoin()
		n.reports.askIf(true)
	case *protocol.Stop:
		n.group.takeStop(n, body)
	}
	return err
}

// take accepts a message if it is its turn, and keeps it if it is early.
func (n *Node) take(m protocol.Message) {
	switch slot := m.Edge.InSlot; {
	case m.Edge.From == n.node:
	case m.Sequence <= n.inputs.count(slot):
		n.horizon.believe(slot, m.Sequence, m.Pledge) // it may be an answer that was taken on credit
	case m.Sequence == n.inputs.count(slot)+1 && n.membership.open && !n.replay.Running:
		n.accept(m)
		n.acceptEarly(slot)
		n.useGrants()
	default:
		n.inputs.keepEarly(m)
	}
}

func (n *Node) acceptEarly(slot int) {
	for m, ok := n.inputs.nextEarly(slot); ok; m, ok = n.inputs.nextEarly(slot) {
		n.accept(m)
	}
}

func (n *Node) accept(m protocol.Message) {
	if assured := n.horizon.take(m); m.Edge.Timed() && m.Due.Before(lbts.Min(assured, lbts.Tag{Ticks: int64(n.plan.End)})) {
		n.fail(fmt.Errorf("%s received %s of %s after it had been told that nothing so early would come; that model may not be deterministic",
			n.plan.Title(n.node), protocol.Describe(n.plan, m.Edge, m.Sequence), n.plan.Title(m.Edge.From)))
	}
	journaled, weight := n.membership.journaled, 0
	if journaled || !n.horizon.inner[m.Edge.InSlot] { // or else its sender has not kept it
		weight = protocol.Weight(m.Message)
	}
	if journaled {
		n.inputs.extendChain(m.Edge.InSlot, n.journal.Hash(m.Message))
		if m.Edge.Answers() && n.horizon.inner[m.Edge.InSlot] {
			n.horizon.answers[m.Edge.InSlot].noteAnswer(m.Message)
		}
	}
	if n.inputs.accept(m, !journaled || n.replay.Running); journaled && !n.replay.Running {
		n.journal.LogInput(m.Message, weight)
	}
	n.process.Deliver(m.Message)
	n.reports.noteInput(weight, journaled)
}

// spendCredit gives the node the answers that are sure to come. They are the
// very messages that the receiver will send, which are then dropped as repeats.
func (n *Node) spendCredit() {
	for _, r := range n.horizon.asked {
		for slot := r.answers.InSlot; !n.replay.Running && r.hasCredit(n.inputs.count(slot)) && r.isSettled(n.next); {
			n.take(protocol.Message{Message: r.sureAnswer(n.inputs.count(slot))})
			n.reschedule()
		}
	}
}

func (n *Node) learnJoins(first int, joins []protocol.LateJoin) bool {
	for _, j := range n.joins.unknown(first, joins) {
		// It may have been let past a fence that the coordinator has since forgotten.
		if n.horizon.reconsider(); int64(j.At) < n.horizon.granted.Ticks || int64(j.At) < n.horizon.promised.Ticks {
			n.fail(protocol.Lost("the time coordinator", n.plan.Nodes[j.Node].Name+" has been let in at a time that others have passed"))
		}
	}
	return n.joins.learn(first, joins)
}

// checkHolds fails if the node lacks messages that their sender was told it had stored.
func (n *Node) checkHolds(stored protocol.SlotCount) {
	if edge := n.node.In[stored.Slot]; n.inputs.count(stored.Slot) < stored.Count && !n.replay.Running {
		n.fail(protocol.Lost(n.plan.Title(n.node), n.plan.Title(edge.From)+" no longer has "+protocol.Describe(n.plan, edge, stored.Count)))
	}
}

func (n *Node) takeGrant(g *protocol.Grant) {
	for _, stored := range g.Released {
		n.checkHolds(stored)
	}
	n.flow.advance(g.Slowest)
	for _, delivered := range g.Delivered {
		n.outputs.land(delivered)
	}
	for _, stored := range g.Stored {
		if n.outputs.release(stored) && n.membership.journaled && !n.replay.Running && !n.finished {
			n.journal.Log((*protocol.ReleaseRecord)(&stored))
		}
	}
	for _, lacking := range g.Resend {
		n.outputs.resend(lacking)
	}
	n.reports.oweIf(g.Served)
	n.server.KeepFrom(g.Keep)
	n.inputs.expect(g.Counts)
	n.reports.askIf(n.horizon.queue(g))
	n.useGrants()
}

func (n *Node) useGrants() {
	if len(n.horizon.pending) > 0 && !n.replay.Running {
		unblocked, moved := n.horizon.useGrants(n.inputs.count)
		n.reports.oweIf(unblocked) // no other grant comes until this one is answered
		n.reports.staleIf(moved)
	}
}

func (n *Node) takeStop(s *protocol.Stop) {
	n.membership.takeStop(s, n.node.Kind == plan.Monitor && !n.finished)
	n.group.halted = n.group.halted || n.membership.isLeaving()
	n.finishIfComplete()
}

func (n *Node) finishIfComplete() {
	if n.membership.complete && n.membership.open && !n.replay.Running {
		n.horizon.lift()
		n.reschedule()
	}
}
