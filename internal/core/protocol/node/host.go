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

func (h host) Horizon(*plan.Node) lbts.Tag { return h.n.horizon.tag() }
func (h host) JournalFormat() int          { return h.n.membership.journalFormat }

func (h host) Send(m *kernel.Message) {
	n := h.n
	if m.Edge.Asks() {
		n.horizon.requests[n.plan.Reply(m.Edge).InSlot].noteRequest(m)
	}
	repeated := false
	if n.membership.journaled {
		sent := protocol.OutputRecord{Slot: m.Edge.OutSlot, At: n.process.Now(), Hash: n.journal.hash(m)}
		n.outputs.extendChain(sent.Slot, sent.Hash)
		if repeated = n.replay.checkOutput(m, sent); !repeated && !n.replay.running {
			n.journal.logOutput(sent)
		}
	}
	if weight := n.outputs.send(m, repeated); weight > 0 && m.Edge.Timed() && !repeated {
		n.flow.noteSent(m.Sent, weight)
	}
}

func (h host) Read(variable int, at lbts.Tag) (any, error) {
	n := h.n
	if n.replay.running {
		return n.replay.read(variable, at)
	}
	if n.reads.open(variable, at); n.reads.isWaiting() && !n.coroutine.suspend(nil) {
		return nil, errors.New("the run was stopped during a read")
	}
	value, isNew := n.reads.close()
	if n.reads.answer.Collected {
		return nil, protocol.Lost(n.plan.Title(n.node), "the value that it reads has been dropped since")
	}
	if isNew && n.membership.journaled {
		// So a replay needs no history from the service.
		n.journal.log(&protocol.VersionRecord{Variable: variable, At: at, Value: value})
	}
	return value, nil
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
