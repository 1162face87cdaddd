package protocol

import (
	"slices"

	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// requests is what a node has asked of one bounded entry or arbiter. The edge
// of the answers holds it back only while one may be on its way.
type requests struct {
	answers *plan.Edge
	open    []*kernel.Message // oldest first
	last    int64             // the highest ticket sent
	// An earlier life's requests can be answered before this one has made them.
	answered map[int64]bool
	// An answer may have crossed a withdrawal, and is then due before this.
	doubtUntil lbts.Tag
	// vouched is the horizon of the last grant that allowed for the answers.
	vouched lbts.Tag
	// The answers up to this number are sure to come at once.
	credit int64
}

func (n *Node) openRequests() {
	for slot, edge := range n.node.In {
		if edge.Answers() {
			n.in[slot].requests = &requests{answers: edge, answered: map[int64]bool{}}
			n.asked = append(n.asked, n.in[slot].requests)
		}
	}
}

// awaits reports whether an answer may come without another request.
func (in *inlet) awaits() bool {
	return in.requests != nil && (len(in.open) > 0 || in.nextAnswer().Before(in.doubtUntil))
}

// nextAnswer returns the first tag at which an answer not yet held may be due.
func (in *inlet) nextAnswer() lbts.Tag { return lbts.Max(in.promise, in.vouched) }

// isPromised reports whether the senders' promises alone let the node run a tag.
func (n *Node) isPromised(t lbts.Tag) bool {
	return t.Before(n.promised) && !slices.ContainsFunc(n.asked, func(r *requests) bool {
		in := &n.in[r.answers.InSlot]
		return !t.Before(in.promise) && (len(r.open) > 0 || in.promise.Before(r.doubtUntil))
	})
}

func (n *Node) noteRequest(m *kernel.Message) {
	answers := n.plan.Reply(m.Edge)
	in, earliest := &n.in[answers.InSlot], answers.Delay.After(m.Due)
	if m.Action == kernel.Cancel {
		if in.close(m.Ticket) {
			in.doubtUntil = earliest
		}
		return
	}
	if in.last = m.Ticket; in.answered[m.Ticket] {
		delete(in.answered, m.Ticket)
		return
	}
	if !in.awaits() {
		in.promise = lbts.Max(in.promise, earliest)
	}
	in.open = append(in.open, m)
}

func (r *requests) noteAnswer(m *kernel.Message) {
	if !r.close(m.Ticket) && m.Ticket > r.last {
		r.answered[m.Ticket] = true
	}
}

func (r *requests) close(ticket int64) (wasOpen bool) {
	i := slices.IndexFunc(r.open, func(m *kernel.Message) bool { return m.Ticket == ticket })
	if i >= 0 {
		// Answers mostly come oldest first, so it is cheapest to move up those before it.
		copy(r.open[1:], r.open[:i])
		r.open[0], r.open = nil, r.open[1:]
	}
	return i >= 0
}

// spendCredit gives the node the answers that are sure to come. They are the
// very messages that the receiver will send, which are then dropped as repeats.
func (n *Node) spendCredit() {
	for _, r := range n.asked {
		in := &n.in[r.answers.InSlot]
		for len(r.open) > 0 && in.count < r.credit && n.isSettled(r.open[0]) && !in.nextAnswer().Before(r.doubtUntil) && !n.replaying {
			request := r.open[0]
			n.take(promised{Message: &kernel.Message{
				Edge: r.answers, Sequence: in.count + 1, Sent: request.Sent, Due: r.answers.Delay.After(request.Due), Ticket: request.Ticket,
			}})
		}
	}
}

// isSettled reports whether it is too late for a withdrawal to be due with a
// request, which would then get no answer.
func (n *Node) isSettled(request *kernel.Message) bool { return !n.next().Before(request.Due) }
