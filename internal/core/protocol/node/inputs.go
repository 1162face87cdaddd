package node

import (
	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

// maxEarly is the weight of messages held behind gaps. More are dropped, and sent again.
const maxEarly = 1 << 16

// inputs puts a node's incoming messages in sequence.
type inputs struct {
	edges       []input // by InSlot
	earlyWeight int
}

type input struct {
	count, stored int64
	chain         uint64
	closed        bool // by its sender's last message
	early         map[int64]protocol.Message

	known   int64 // the highest sequence number heard of
	gapAt   int64 // count+1 if there was a gap at the last tick
	missing bool

	reported protocol.Received
}

func newInputs(node *plan.Node) inputs { return inputs{edges: make([]input, len(node.In))} }

func (s *inputs) count(slot int) int64 { return s.edges[slot].count }

func (s *inputs) keepEarly(m protocol.Message) {
	in := &s.edges[m.Edge.InSlot]
	if s.earlyWeight >= maxEarly || in.early[m.Sequence].Message != nil {
		return
	}
	if in.early == nil {
		in.early = map[int64]protocol.Message{}
	}
	in.early[m.Sequence] = m
	s.earlyWeight += protocol.Weight(m.Message)
}

// nextEarly returns the message whose turn it is, if it has come before its time.
func (s *inputs) nextEarly(slot int) (m protocol.Message, ok bool) {
	m, ok = s.edges[slot].early[s.count(slot)+1]
	return m, ok
}

// accept counts the message whose turn it is.
func (s *inputs) accept(m protocol.Message, isStored bool) {
	in := &s.edges[m.Edge.InSlot]
	if early, ok := in.early[m.Sequence]; ok {
		s.earlyWeight -= protocol.Weight(early.Message)
		delete(in.early, m.Sequence)
	}
	if in.count, in.closed = in.count+1, m.Action == kernel.Effort; isStored {
		in.stored = in.count
	}
}

// noteRestored follows a checkpoint, which has set the count.
func (s *inputs) noteRestored(slot int) {
	in := &s.edges[slot]
	in.stored = in.count
	for sequence, m := range in.early {
		if sequence <= in.count {
			s.earlyWeight -= protocol.Weight(m.Message)
			delete(in.early, sequence)
		}
	}
}

func (s *inputs) extendChain(slot int, hash uint64) {
	s.edges[slot].chain = protocol.Extend(s.edges[slot].chain, hash)
}

// noteStored reports whether more are stored than were.
func (s *inputs) noteStored(counts []int64) (more bool) {
	for slot, count := range counts {
		if in := &s.edges[slot]; in.stored < count {
			in.stored, more = count, true
		}
	}
	return more
}

// expect notes how many messages are known to have been sent.
func (s *inputs) expect(counts []protocol.SlotCount) {
	for _, c := range counts {
		s.edges[c.Slot].known = max(s.edges[c.Slot].known, c.Count)
	}
}

// setMissing has the next report ask for the edge's messages again.
func (s *inputs) setMissing(slot int, missing bool) { s.edges[slot].missing = missing }

// findGaps reports whether any message has been overdue for a whole tick.
func (s *inputs) findGaps() (found bool) {
	for slot := range s.edges {
		switch in := &s.edges[slot]; {
		case in.known <= in.count:
			in.gapAt = 0
		case in.gapAt == in.count+1:
			in.missing, found = true, true
		default:
			in.gapAt = in.count + 1
		}
	}
	return found
}

func (s *inputs) addTo(r *protocol.Report, awaits func(slot int) bool) {
	for slot := range s.edges {
		in := &s.edges[slot]
		if !r.Partial {
			in.reported = protocol.Received{Slot: slot}
		}
		now := protocol.Received{Slot: slot, Count: in.count, Stored: in.stored, Chain: in.chain, Missing: in.missing, Awaited: awaits(slot)}
		if in.missing || now != in.reported {
			r.In, in.reported, in.missing = append(r.In, now), now, false
		}
	}
}
