// Package variables is both sides of reading a shared variable that is outside the reader's group.
package variables

import (
	"errors"

	"github.com/tandem-sim/tandem/internal/base/collections"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

const (
	// maxFuture is the bytes of a future list. What does not fit is pulled later.
	maxFuture = 4 << 20
	// A pull costs a round trip, and a pushed version a small part of a packet.
	// Under auto, a reader has versions pushed while it uses one in this many.
	pushedPerPull = 64
	autoSample    = 8
)

// Reads is a federate's side of the shared variables: the versions that it holds, and the read that is open.
type Reads struct {
	plan     *plan.Plan
	outbox   *protocol.Outbox
	Views    []*view // by variable
	Requests int64

	IsOpen, answered bool
	Variable         int // that it last had to ask for
	at               lbts.Tag
	ticks            int // since it asked
	view             *view
	answer           protocol.Span
}

type view struct {
	variable   int
	method     config.Method
	push       bool
	guaranteed protocol.Span // the last value pulled, under the methods that keep it
	Future     collections.Queue[protocol.Span]
	futureSize int
	requests   int64

	last                int64 // the number of the last version read, plus one
	sampleFrom, sampled int64
}

// NewReads holds no version yet.
func NewReads(p *plan.Plan, node *plan.Node, outbox *protocol.Outbox) Reads {
	r := Reads{plan: p, outbox: outbox, Views: make([]*view, len(p.Variables))}
	for _, i := range node.Reads {
		method := p.Variables[i].Method
		r.Views[i] = &view{variable: i, method: method, push: protocol.AlwaysPushes(method)}
	}
	return r
}

func keepsGuarantee(m config.Method) bool {
	return m == config.PullROTG || m == config.PushROTG || m == config.Auto
}

// IsWaiting reports whether the open read lacks its answer.
func (r *Reads) IsWaiting() bool { return r.IsOpen && !r.answered }

// Open starts a read, and asks for its version unless it holds it.
func (r *Reads) Open(variable int, at lbts.Tag) {
	v := r.Views[variable]
	v.forget(at)
	switch r.IsOpen, r.answered, r.view = true, true, v; {
	case v.guaranteed.Covers(at):
		r.answer = v.guaranteed
	case v.Future.Len() > 0 && v.Future.At(0).Written.Before(at):
		r.answer = v.Future.At(0)
	default:
		v.requests, r.Requests = v.requests+1, r.Requests+1
		r.answered, r.Variable, r.at, r.ticks = false, variable, at, 0
		r.post(v, at)
	}
}

// Close ends a read that has its answer.
func (r *Reads) Close() protocol.Span {
	if r.IsOpen = false; r.answer.Number+1 != r.view.last {
		r.view.sampled++
		r.choose(r.view, r.answer.Number)
	}
	return r.answer
}

// IsAnother reports whether a read has seen another version than the one before it.
func (r *Reads) IsAnother(variable int, number int64) bool {
	v := r.Views[variable]
	last := v.last
	v.last = number + 1
	return v.last != last
}

// ForgetLast has the next read of each variable journalled, as a replay may begin just before it.
func (r *Reads) ForgetLast() {
	for _, v := range r.Views {
		if v != nil {
			v.last = 0
		}
	}
}

// forget drops the versions that no read from this tag on can see.
func (v *view) forget(at lbts.Tag) {
	for v.Future.Len() > 0 && v.Future.At(0).Until.Before(at) {
		old, _ := v.Future.Pop()
		v.futureSize -= sizeOf(old)
	}
}

func sizeOf(s protocol.Span) int { return 64 + protocol.SizeOf(s.Value) }

// choose switches an auto variable between push and pull, now that the reader
// has come as far as a version.
func (r *Reads) choose(v *view, number int64) {
	written := number - v.sampleFrom
	if v.method != config.Auto || v.sampled < autoSample && written < autoSample*pushedPerPull {
		return
	}
	if push := written <= v.sampled*pushedPerPull; push != v.push {
		v.push = push
		r.post(v, lbts.Tag{})
	}
	v.sampleFrom, v.sampled = number, 0
}

func (r *Reads) post(v *view, at lbts.Tag) {
	r.outbox.Post(r.plan.VariableNodes[v.variable].Name, &protocol.Read{At: at, Push: v.push})
}

// Retry asks again for a version that has been overdue for a whole tick.
func (r *Reads) Retry() {
	if r.ticks++; r.IsWaiting() && r.ticks > 1 {
		r.post(r.view, r.at)
	}
}

// TakeSpans keeps the versions that a read at or after the frontier may see.
func (r *Reads) TakeSpans(variable int, spans protocol.Spans, frontier lbts.Tag) error {
	v := r.Views[variable]
	if v == nil {
		return errors.New("it is from a variable that this node does not read")
	}
	for _, s := range spans {
		if r.IsWaiting() && r.view == v && s.Covers(r.at) {
			r.answer, r.answered = s, true
		}
		switch last := v.Future.Len() - 1; {
		case s.Collected:
		case !s.Pushed && keepsGuarantee(v.method) && v.guaranteed.Until.Before(s.Until):
			v.guaranteed = s
		case s.Pushed && v.futureSize < maxFuture && (last < 0 || v.Future.At(last).Number < s.Number):
			v.Future.Push(s)
			v.futureSize += sizeOf(s)
		}
	}
	if v.forget(frontier); len(spans) > 0 && v.Future.Len() == 0 {
		r.choose(v, spans[len(spans)-1].Number) // it may have stopped reading
	}
	return nil
}

// RequestsByName counts the pulls of each variable.
func (r *Reads) RequestsByName() map[string]int64 {
	counts := map[string]int64{}
	for variable, v := range r.Views {
		if v != nil {
			counts[r.plan.Variables[variable].Name] = v.requests
		}
	}
	return counts
}
