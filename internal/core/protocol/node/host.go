package node

import (
	"errors"
	"iter"

	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// host is the node as its process sees it.
type host struct{ n *Node }

func (h host) JournalFormat() int { return h.n.membership.journalFormat }

func (h host) Horizon(*plan.Node) lbts.Tag {
	n := h.n
	if !n.horizon.hasInner || n.group.unready > 0 {
		return n.incoming()
	}
	return lbts.Min(n.horizon.tag(), lbts.Max(n.horizon.mark, n.group.scheduler.Horizon(n.place)))
}

func (h host) Lull() {
	if lull := h.n.group.config.Lull; lull != nil {
		h.n.reports.force()
		lull()
	}
}

func (h host) Send(m *kernel.Message) {
	n := h.n
	inner := n.outputs.edges[m.Edge.OutSlot].inner
	if m.Edge.Asks() && (!inner || n.membership.journaled) {
		n.horizon.answers[n.plan.Reply(m.Edge).InSlot].noteRequest(m)
	}
	repeated := false
	if n.membership.journaled {
		sent := protocol.OutputRecord{Slot: m.Edge.OutSlot, At: n.process.Now(), Hash: n.journal.Hash(m)}
		n.outputs.extendChain(sent.Slot, sent.Hash)
		if repeated = n.replay.CheckOutput(m, sent); !repeated && !n.replay.Running {
			n.journal.LogOutput(sent)
		}
	}
	if m.Edge.Kind == plan.Transfer && (inner || m.Edge.To == n.node) && !repeated && !n.group.config.Unobserved {
		n.outputs.show(m)
	}
	if !inner {
		if weight := n.outputs.send(m, repeated); weight > 0 && m.Edge.Timed() && !repeated {
			n.flow.noteSent(m.Sent, weight)
		}
		return
	}
	if n.outputs.sendInner(m, n.membership.journaled); n.group.unready == 0 && n.replay.Divergence == nil {
		n.handOver(m)
	}
}

func (h host) Read(variable int, at lbts.Tag) (any, error) {
	n := h.n
	if n.replay.Running {
		return n.replay.Read(variable, at)
	}
	span, err := n.findVersion(variable, at)
	if err != nil {
		return nil, err
	}
	if span.Collected {
		return nil, protocol.Lost(n.plan.Title(n.node), "the value that it reads has been dropped since")
	}
	if n.reads.IsAnother(variable, span.Number) && n.membership.journaled {
		// So a replay needs no history from the service.
		n.journal.Log(&protocol.VersionRecord{Variable: variable, At: at, Value: span.Value})
	}
	return span.Value, nil
}

func (n *Node) findVersion(variable int, at lbts.Tag) (protocol.Span, error) {
	if node := n.plan.VariableNodes[variable]; n.group.member(node) != nil {
		return n.readInner(node, at)
	}
	if n.reads.Open(variable, at); n.reads.IsWaiting() && !n.coroutine.suspend(nil) {
		return protocol.Span{}, errors.New("the run was stopped during a read")
	}
	return n.reads.Close(), nil
}

// coroutine runs a reader's steps, so that a read can wait in mid-step while
// the node stays a state machine.
type coroutine struct {
	resume  func() (error, bool)
	suspend func(error) bool
	abandon func()
}

func newCoroutine(step func() error) *coroutine {
	c := new(coroutine)
	c.resume, c.abandon = iter.Pull(func(yield func(error) bool) {
		for c.suspend = yield; yield(step()); {
			continue
		}
	})
	return c
}
