package protocol

import (
	"errors"
	"fmt"

	"github.com/tandem-sim/tandem/internal/base/msgpack"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// maxEarly is the weight of messages held behind gaps. More are dropped, and sent again.
const maxEarly = 1 << 16

// inlets puts a node's incoming messages in sequence.
type inlets struct {
	in            []inlet // by InSlot
	transferEdges map[transferKey]*plan.Edge
	lastTransfer  ets.Transfer // whose memory is used again
	earlyWeight   int
	asked         []*requests
}

type inlet struct {
	count, stored int64
	chain         uint64
	promise       lbts.Tag
	early         map[int64]promised

	known   int64 // the highest sequence number heard of
	gapAt   int64 // count+1 if there was a gap at the last tick
	missing bool

	reported received

	*requests // on an edge of answers
}

func (n *Node) openInlets() {
	n.in, n.transferEdges = make([]inlet, len(n.node.In)), map[transferKey]*plan.Edge{}
	for _, edge := range n.node.In {
		if edge.Kind == plan.Transfer {
			n.transferEdges[transferKey{edge.From.Name, edge.Index}] = edge
		}
	}
}

func (n *Node) receiveMessages(from *plan.Node, r *msgpack.Reader) error {
	messages, err := readMany(r, func() (m promised) {
		if m.Message = readMessage(r, n.plan, n.node); m.Message != nil && m.Edge.From != from {
			r.Fail(errors.New("it is on another node's edge"))
		}
		m.code(codec{r: r})
		return m
	})
	if err == nil {
		for _, m := range messages {
			n.take(m)
		}
	}
	return err
}

func (n *Node) receivePromise(from *plan.Node, r *msgpack.Reader) error {
	p := promise{to: n.node}
	if err := decode(r, &p); err != nil {
		return err
	}
	if n.node.In[p.slot].From != from {
		return errors.New("it is on another node's edge")
	}
	if in := &n.in[p.slot]; in.count >= p.count {
		n.believe(in, p.count, p.pledge)
	}
	return nil
}

// believe takes a pledge that was made after so many messages, which the node holds.
func (n *Node) believe(in *inlet, count int64, p pledge) {
	if in.promise.Before(p.due) {
		in.promise, n.promisesMoved = p.due, true
	}
	if in.requests != nil && p.credit > 0 {
		in.credit = max(in.credit, count+p.credit)
	}
}

func (n *Node) take(m promised) {
	in := &n.in[m.Edge.InSlot]
	switch {
	case m.Edge.From == n.node:
	case m.Sequence <= in.count:
		n.believe(in, m.Sequence, m.pledge) // it may be an answer that was taken on credit
	case m.Sequence == in.count+1 && n.open && !n.replaying:
		n.accept(m)
		n.acceptEarly(in)
		n.useGrants()
	case n.earlyWeight < maxEarly && in.early[m.Sequence].Message == nil:
		if in.early == nil {
			in.early = map[int64]promised{}
		}
		in.early[m.Sequence] = m
		n.earlyWeight += weight(m.Message)
	}
}

func (n *Node) acceptEarly(in *inlet) {
	for m, ok := in.early[in.count+1]; ok; m, ok = in.early[in.count+1] {
		n.accept(m)
	}
}

func (n *Node) accept(m promised) {
	in := &n.in[m.Edge.InSlot]
	if early, ok := in.early[m.Sequence]; ok {
		n.earlyWeight -= weight(early.Message)
		delete(in.early, m.Sequence)
	}
	assured := n.reach()
	if in.requests != nil {
		assured = in.nextAnswer()
		in.noteAnswer(m.Message)
	}
	if m.Edge.Timed() && m.Due.Before(lbts.Min(assured, lbts.Tag{Ticks: int64(n.plan.End)})) {
		n.Fail(fmt.Errorf("%s received %s of %s after it had been told that nothing so early would come; that model may not be deterministic",
			n.plan.Title(n.node), describe(n.plan, m.Edge, m.Sequence), n.plan.Title(m.Edge.From)))
	}
	if n.journaled {
		in.chain = extend(in.chain, hashMessage(&n.outbox.scratch, m.Message))
		n.logInput(m.Message) // before it is counted, as this may seal an entry that lacks it
	}
	if in.count++; !n.journaled || n.replaying {
		in.stored = in.count
	}
	n.believe(in, m.Sequence, m.pledge)
	n.process.Deliver(m.Message)
	n.stale, n.active, n.unreported = true, true, n.unreported+weight(m.Message)
	n.owed = n.owed || n.unreported >= n.window/2 && !n.journaled // its sender may be about to stop
}

// findGaps asks again for messages that have been overdue for a whole tick.
func (n *Node) findGaps() {
	for slot := range n.in {
		in := &n.in[slot]
		switch {
		case n.replaying || in.known <= in.count:
			in.gapAt = 0
		case in.gapAt == in.count+1:
			in.missing, n.heartbeat = true, true
		default:
			in.gapAt = in.count + 1
		}
	}
}
