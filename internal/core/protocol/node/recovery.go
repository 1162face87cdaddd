package node

import (
	"errors"
	"fmt"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// NeedsJournal reports whether the node has been admitted to a run with a
// journal, and waits for Open.
func (n *Node) NeedsJournal() bool {
	return n.membership.admitted && !n.membership.open && !n.membership.isLeaving()
}

// Open starts the replay. Incarnation is positive, and higher than that of any
// earlier life of the node, which can no longer add to the journal.
func (n *Node) Open(incarnation int64) {
	n.membership.begin(incarnation)
	n.replay.Begin()
	n.horizon.followMarks(true)
	n.reschedule()
	n.reports.force()
}

// NeedsEntry reports whether the replay has run dry, and waits for Replay or EndReplay.
func (n *Node) NeedsEntry() bool {
	return n.replay.Running && !n.membership.isLeaving() && n.ownState() != protocol.Running
}

// Replay takes the next entry that earlier lives stored. The first is the journal's very first, or starts a checkpoint.
func (n *Node) Replay(data []byte) error {
	switch checkpoint, isPiece, err := n.checkpoints.opening.Take(data); {
	case checkpoint != nil:
		return n.restore(checkpoint)
	case isPiece || err != nil:
		return err
	}
	if err := n.replay.CheckNothingIsMissing(n.journal.Mark); err != nil {
		return err
	}
	records, err := n.decoder.NodeEntry(data)
	for i := 0; i < len(records) && err == nil; i++ {
		err = n.replayRecord(records[i])
	}
	if n.reschedule(); err != nil {
		return fmt.Errorf("the journal of %s is damaged: %w", n.plan.Title(n.node), err)
	}
	return nil
}

func (n *Node) replayRecord(r protocol.Record) error {
	switch r := r.(type) {
	case *protocol.InputRecord:
		if r.Message.Sequence != n.inputs.count(r.Message.Edge.InSlot)+1 {
			return errors.New("an input is out of sequence")
		}
		n.accept(protocol.Message{Message: r.Message})
	case *protocol.OutputRecord:
		n.replay.Expect(*r)
	case *protocol.VersionRecord:
		n.replay.Remember(*r)
	case *protocol.ReleaseRecord:
		n.outputs.release(protocol.SlotCount(*r))
	case *protocol.MarkRecord:
		if !n.learnJoins(r.FirstJoin, r.Joins) {
			return errors.New("a late join is out of sequence")
		}
		n.journal.Restore(r)
		n.horizon.takeMark(r.At)
		n.server.KeepFrom(r.Keep)
	}
	return nil
}

// EndReplay says that the journal has no more entries.
func (n *Node) EndReplay() error {
	if err := n.checkpoints.opening.End(); err != nil {
		return err
	}
	if err := n.replay.End(n.journal.Mark); err != nil {
		return err
	}
	n.horizon.followMarks(false)
	n.reports.askIf(true)
	for slot, edge := range n.node.In {
		n.acceptEarly(slot)
		n.inputs.setMissing(slot, n.membership.incarnation > 0 && n.group.member(edge.From) == nil)
	}
	n.useGrants()
	n.reschedule()
	n.spendCredit()
	n.finishIfComplete()
	n.group.noteReady()
	return nil
}

// EntryIsUrgent reports whether others are, or soon will be, waiting for the
// next entry. Otherwise a few entries a second are enough.
func (n *Node) EntryIsUrgent() bool { return n.journal.IsUrgent(n.endAwaitsInputs()) }

// endAwaitsInputs reports whether the end of the run may wait only for this node's inputs to be stored.
func (n *Node) endAwaitsInputs() bool { return n.finished || n.node.Kind == plan.Monitor }

// Entry returns the next entry to store, or nil. It returns the same one until Stored.
func (n *Node) Entry() []byte {
	if m := &n.membership; !m.journaled || !m.open || n.group.failed || n.replay.Running || n.replay.Divergence != nil {
		return nil
	}
	if n.journal.Next() == nil {
		n.journal.SealIfNews(n.mark())
	}
	return n.journal.Next()
}

// mark returns where the node stands, with all the late joins.
func (n *Node) mark() *protocol.MarkRecord {
	r := &protocol.MarkRecord{At: lbts.Min(n.frontier(), lbts.Tag{Ticks: int64(n.plan.End)}), Keep: n.server.Kept(), Joins: n.joins.all}
	if n.finished {
		r.At = lbts.Never()
	}
	return r
}

// Stored says that the last Entry is durable.
func (n *Node) Stored() {
	if counts, isLarge := n.journal.Stored(); n.inputs.noteStored(counts) {
		n.reports.staleIf(true)
		n.reports.oweIf(isLarge || n.endAwaitsInputs())
	}
}

// Conclude takes the last entry of the coordinator's journal, and reports
// whether it says that the run is over. It serves a group that starts, or comes
// back, after the coordinator has gone.
func (g *Group) Conclude(entry []byte) bool {
	last, err := g.members[0].decoder.CoordinatorEntry(entry)
	outcome, isOver := last.(*protocol.OutcomeRecord)
	if err != nil || !isOver {
		return false
	}
	p, to := g.config.Plan, g.members[0]
	s := protocol.Stop{Reason: outcome.Mismatch(p), Totals: outcome.Totals}
	for _, m := range outcome.Models {
		if n := g.member(p.Nodes[m.Node]); s.Reason == "" && n != nil && m.Hash != p.ModelHash(n.node) {
			s.Reason, to = protocol.ChangedModel, n
		}
	}
	if s.Reason != "" {
		s.Instance = g.config.Instance
	}
	g.takeStop(to, &s)
	return true
}
