package node

import (
	"slices"

	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/core/protocol"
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
	// promise is the answerer's own word, and vouched the horizon of the last grant that allowed for the answers.
	promise, vouched lbts.Tag
	// The answers up to this number are sure to come at once.
	credit int64
}

func newRequests(answers *plan.Edge) *requests {
	return &requests{answers: answers, answered: map[int64]bool{}}
}

// awaits reports whether an answer may come without another request.
func (r *requests) awaits() bool { return len(r.open) > 0 || r.nextAnswer().Before(r.doubtUntil) }

// nextAnswer returns the first tag at which an answer not yet held may be due.
func (r *requests) nextAnswer() lbts.Tag { return lbts.Max(r.promise, r.vouched) }

// isPromised reports whether the answerer's word alone lets the node run a tag.
func (r *requests) isPromised(t lbts.Tag) bool {
	return t.Before(r.promise) || len(r.open) == 0 && !r.promise.Before(r.doubtUntil)
}

func (r *requests) believe(count int64, p protocol.Pledge) {
	if r.promise = lbts.Max(r.promise, p.Quiet); p.Credit > 0 {
		r.credit = max(r.credit, count+p.Credit)
	}
}

func (r *requests) noteRequest(m *kernel.Message) {
	earliest := r.answers.Delay.After(m.Due)
	if m.Action == kernel.Cancel {
		if r.close(m.Ticket) {
			r.doubtUntil = earliest
		}
		return
	}
	if r.last = m.Ticket; r.answered[m.Ticket] {
		delete(r.answered, m.Ticket)
		return
	}
	if !r.awaits() {
		r.promise = lbts.Max(r.promise, earliest)
	}
	r.open = append(r.open, m)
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

// hasCredit reports whether, after so many answers, the oldest open request is sure of the next.
// Credit is not for one that an earlier life made and withdrew, which the answerer has left behind.
func (r *requests) hasCredit(count int64) bool {
	return len(r.open) > 0 && count < r.credit && !r.nextAnswer().Before(r.doubtUntil) && !r.answers.Delay.After(r.open[0].Due).Before(r.nextAnswer())
}

// isSettled reports whether it is too late for a withdrawal to be due with that
// request, which would then get no answer.
func (r *requests) isSettled(next lbts.Tag) bool { return !next.Before(r.open[0].Due) }

func (r *requests) sureAnswer(count int64) *kernel.Message {
	request := r.open[0]
	return &kernel.Message{Edge: r.answers, Sequence: count + 1, Sent: request.Sent, Due: r.answers.Delay.After(request.Due), Ticket: request.Ticket}
}
