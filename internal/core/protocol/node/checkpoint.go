package node

import (
	"errors"
	"fmt"

	"github.com/tandem-sim/tandem/internal/base/snapshot"
	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

// ErrNeedsRows ends the life of a monitor that began at a checkpoint, once the run is at its end. Its
// earlier records are still in its journal, which is never trimmed, so the next life replays it all.
var ErrNeedsRows = errors.New("the monitor lacks the records from before its checkpoint")

// monitorsThrift is how many bytes of records the monitor stores for each of its checkpoints', which stay for good.
const monitorsThrift = 16

// checkpoints is where a node stands with its own.
type checkpoints struct {
	opening  protocol.Opening
	restored bool
	asked    bool
	stepped  bool // since the last
	lastSize int
	trim     uint64
}

// AskForCheckpoint has the node take one as soon as it can. The caller treats an error as that of a step.
func (n *Node) AskForCheckpoint() error {
	isWorthIt := n.node.Kind != plan.Monitor || n.journal.SinceCheckpoint >= monitorsThrift*n.checkpoints.lastSize
	// A reader of variables marks time in its journal even while it takes no steps.
	hasNews := n.checkpoints.stepped || n.checkpoints.lastSize > 0 && n.journal.SinceCheckpoint > 0
	n.checkpoints.asked = hasNews && isWorthIt && n.membership.journalFormat >= protocol.FirstFormatWithCheckpoints
	return n.checkpointIfAsked()
}

// OwesCheckpoint reports whether one has been asked for and not yet taken. For a model that cannot be saved, that lasts.
func (n *Node) OwesCheckpoint() bool { return n.checkpoints.asked && !n.finished }

// IsStoringCheckpoint reports whether one has been taken, and is not yet whole in the journal.
func (n *Node) IsStoringCheckpoint() bool { return n.journal.Pieces > 0 }

// Restored reports whether this life began at a checkpoint.
func (n *Node) Restored() bool { return n.checkpoints.restored }

// AllowTrim passes on the Spare of the journal's Trail.
func (n *Node) AllowTrim(before uint64) {
	if before > n.checkpoints.trim && n.node.Kind != plan.Monitor {
		n.checkpoints.trim = before
		n.reports.staleIf(true)
	}
}

func (n *Node) checkpointIfAsked() error {
	// Outputs that are still expected are in entries that a replay from here would not read.
	if !n.OwesCheckpoint() || !n.membership.isActive() || n.group.unready > 0 || n.group.failed || n.replay.Expected.Len() > 0 ||
		n.stepping || n.reads.IsOpen || n.IsStoringCheckpoint() || !n.process.CanSave() {
		return nil
	}
	if saving := n.group.config.Saving; saving != nil {
		defer saving()()
	}
	mark := n.mark()
	saved, err := n.process.Save(func(c *kernel.Codec) { n.code(c, mark) })
	if errors.Is(err, port.ErrModelLost) {
		return err
	} else if err != nil {
		return fmt.Errorf("%w\nThat was for a checkpoint. To run without them, add --checkpoint-every 0", err)
	}
	n.journal.AddCheckpoint(mark, saved, n.group.config.PieceSize)
	n.reads.ForgetLast()
	n.checkpoints.asked, n.checkpoints.stepped, n.checkpoints.lastSize = false, false, len(saved)
	return nil
}

func (n *Node) restore(saved []byte) error {
	n.checkpoints.restored, n.checkpoints.lastSize = true, len(saved)
	err := n.process.Restore(saved, func(c *kernel.Codec) { n.code(c, new(protocol.MarkRecord)) })
	n.reschedule()
	return err
}

// code is the node's own part of a checkpoint, which is the same in any group.
func (n *Node) code(c *kernel.Codec, mark *protocol.MarkRecord) {
	c.Tag(&mark.At)
	snapshot.Int(c.Codec, &mark.Keep)
	snapshot.Slice(c.Codec, &mark.Joins, func(j *protocol.LateJoin) {
		c.Index(&j.Node, len(n.plan.Nodes))
		snapshot.Int(c.Codec, &j.At)
	})
	if c.Reading() {
		c.Fail(n.replayRecord(mark))
	}
	for slot, edge := range n.node.In {
		in := &n.inputs.edges[slot]
		snapshot.Int(c.Codec, &in.count)
		snapshot.Int(c.Codec, &in.chain)
		if c.Bool(&in.closed); c.Reading() {
			n.inputs.noteRestored(slot)
		}
		if edge.Answers() {
			n.horizon.answers[slot].code(c, n.plan)
		}
	}
	for _, edge := range n.node.Out {
		n.codeOutput(c, edge)
	}
}

func (n *Node) codeOutput(c *kernel.Codec, edge *plan.Edge) {
	out := &n.outputs.edges[edge.OutSlot]
	count, released := out.count, out.released
	snapshot.Int(c.Codec, &count, &released)
	if snapshot.Int(c.Codec, &out.chain); c.Reading() {
		n.outputs.release(protocol.SlotCount{Slot: edge.OutSlot, Count: released})
	}
	keep := func(m *kernel.Message) { n.outputs.send(m, true) }
	if out.inner {
		keep = func(m *kernel.Message) { n.outputs.sendInner(m, true) }
	}
	snapshot.Each(c.Codec, out.kept.Len(), out.kept.At, keep, func(m **kernel.Message) { c.Message(edge, m) })
	out.count, n.replay.Sent[edge.OutSlot] = count, count
}

func (r *requests) code(c *kernel.Codec, p *plan.Plan) {
	snapshot.Slice(c.Codec, &r.open, func(m **kernel.Message) { c.Message(p.Asking(r.answers), m) })
	snapshot.Int(c.Codec, &r.last)
	snapshot.Map(c.Codec, r.answered, func(ticket *int64, answered *bool) {
		snapshot.Int(c.Codec, ticket)
		*answered = true
	})
	c.Tag(&r.doubtUntil)
}
