package kernel

import (
	"encoding/json"
	"slices"

	"github.com/tandem-sim/tandem/internal/base/collections"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// mailbox is the messages that a process has yet to take, and its way to send.
type mailbox struct {
	plan *plan.Plan
	node *plan.Node
	host Host

	now   lbts.Tag
	inbox collections.Heap[*Message]
	sent  []int64 // by OutSlot
}

// Time returns the time of the step that is running, or that ran last.
func (b *mailbox) Time() ets.Time { return ets.Time(b.now.Ticks) }

// Deliver gives the process a message to take when it is due.
func (b *mailbox) Deliver(m *Message) {
	if m.Due.Ticks < int64(b.plan.End) {
		b.inbox.Push(m)
	}
}

// send posts a message that takes its edge's least delay.
func (b *mailbox) send(edge *plan.Edge, m *Message) { b.sendAt(edge, edge.Delay.After(b.now), m) }

func (b *mailbox) sendAt(edge *plan.Edge, due lbts.Tag, m *Message) {
	b.sent[edge.OutSlot]++
	m.Edge, m.Sequence, m.Sent, m.Due = edge, b.sent[edge.OutSlot], b.Time(), due
	if edge.To == b.node {
		b.Deliver(m)
	}
	b.host.Send(m)
}

func (b *mailbox) recordJSON(kind Action, v any) error {
	data, err := json.Marshal(v)
	b.record(kind, data)
	return err
}

// record sends data to the monitor, which takes it whenever it comes.
func (b *mailbox) record(kind Action, data []byte) {
	for piece := range slices.Chunk(data, MaxPayload) {
		b.sendAt(b.node.Out[len(b.node.Out)-1], lbts.Tag{}, &Message{Action: kind, Data: piece})
	}
}
