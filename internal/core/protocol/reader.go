package protocol

import (
	"errors"

	"github.com/tandem-sim/tandem/internal/base/collections"
	"github.com/tandem-sim/tandem/internal/base/msgpack"
	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// span is a version of a variable and the reads that see it: those after
// written, up to and including until. For the newest version, until is the
// time guarantee.
type span struct {
	number         int64
	written, until lbts.Tag
	value          any
	pushed         bool
}

func (s *span) code(c codec) {
	count(c, &s.number)
	c.tag(&s.written)
	c.tag(&s.until)
	c.value(&s.value)
	c.flag(&s.pushed)
}

func (s *span) covers(at lbts.Tag) bool { return s.written.Before(at) && !s.until.Before(at) }

// read asks for the version at a tag, and says whether later ones should be
// pushed. With the zero tag it says only the latter.
type read struct {
	at   lbts.Tag
	push bool
}

func (r *read) code(c codec) {
	c.tag(&r.at)
	c.flag(&r.push)
}

const (
	// maxFuture is the bytes of a future list. What does not fit is pulled later.
	maxFuture = 4 << 20
	// A pull costs a round trip, and a pushed version a small part of a packet.
	// Under auto, a reader has versions pushed while it uses one in this many.
	pushedPerPull = 64
	autoSample    = 8
)

// reader is a federate's side of the shared variables.
type reader struct {
	views  map[int]*view
	asking struct {
		variable int
		at       lbts.Tag
		ticks    int
	}
	answered bool
	answer   span
}

type view struct {
	method     config.Method
	push       bool
	guaranteed span // the last value pulled, under the methods that keep it
	future     collections.Queue[span]
	futureSize int
	requests   int64

	last                int64 // the number of the last version read, plus one
	sampleFrom, sampled int64

	replayed collections.Queue[span]
}

func (n *Node) openReader() {
	n.views = map[int]*view{}
	for _, i := range n.node.Reads {
		method := n.plan.Variables[i].Method
		n.views[i] = &view{method: method, push: alwaysPushes(method)}
	}
}

func alwaysPushes(m config.Method) bool { return m == config.PushRO || m == config.PushROTG }

func keepsGuarantee(m config.Method) bool {
	return m == config.PullROTG || m == config.PushROTG || m == config.Auto
}

var errAbandoned = errors.New("the run was stopped during a read")

func (n *Node) read(variable int, at lbts.Tag) (any, error) {
	v := n.views[variable]
	if n.replaying {
		return n.readAgain(v, at)
	}
	v.forget(at)
	switch {
	case v.guaranteed.covers(at):
		n.answer = v.guaranteed
	case v.future.Len() > 0 && v.future.At(0).written.Before(at):
		n.answer = v.future.At(0)
	default:
		v.requests++
		n.asking.variable, n.asking.at, n.asking.ticks = variable, at, 0
		n.postRead(variable, at)
		n.suspended, n.answered = true, false
		if !n.suspend(nil) {
			return nil, errAbandoned
		}
		n.suspended = false
	}
	if n.answer.number+1 != v.last {
		v.last = n.answer.number + 1
		n.logVersion(variable, at, n.answer.value)
		v.sampled++
		n.choose(variable, n.answer.number)
	}
	return n.answer.value, nil
}

// forget drops the versions that no read from this tag on can see.
func (v *view) forget(at lbts.Tag) {
	for v.future.Len() > 0 && v.future.At(0).until.Before(at) {
		old, _ := v.future.Pop()
		v.futureSize -= old.size()
	}
}

func (s *span) size() int { return 64 + sizeOf(s.value) }

// choose switches an auto variable between push and pull, now that the reader
// has come as far as a version.
func (n *Node) choose(variable int, number int64) {
	v := n.views[variable]
	written := number - v.sampleFrom
	if v.method != config.Auto || v.sampled < autoSample && written < autoSample*pushedPerPull {
		return
	}
	if push := written <= v.sampled*pushedPerPull; push != v.push {
		v.push = push
		n.postRead(variable, lbts.Tag{})
	}
	v.sampleFrom, v.sampled = number, 0
}

func (n *Node) postRead(variable int, at lbts.Tag) {
	n.outbox.post(n.plan.VariableNodes[variable].Name, readKind, &read{at: at, push: n.views[variable].push})
}

func (n *Node) retryRead() {
	if n.suspended && !n.answered {
		if n.asking.ticks++; n.asking.ticks > 1 {
			n.postRead(n.asking.variable, n.asking.at)
		}
	}
}

func (n *Node) receiveSpans(variable int, r *msgpack.Reader) error {
	v := n.views[variable]
	if v == nil {
		return errors.New("it is from a variable that this node does not read")
	}
	spans, err := readMany(r, func() (s span) {
		s.code(codec{r: r})
		return s
	})
	if err != nil {
		return err
	}
	for _, s := range spans {
		if n.suspended && !n.answered && n.asking.variable == variable && s.covers(n.asking.at) {
			n.answer, n.answered = s, true
		}
		switch last := v.future.Len() - 1; {
		case !s.pushed && keepsGuarantee(v.method) && v.guaranteed.until.Before(s.until):
			v.guaranteed = s
		case s.pushed && v.futureSize < maxFuture && (last < 0 || v.future.At(last).number < s.number):
			v.future.Push(s)
			v.futureSize += s.size()
		}
	}
	v.forget(n.node.VariableTag(n.frontier()))
	if len(spans) > 0 && v.future.Len() == 0 {
		n.choose(variable, spans[len(spans)-1].number) // it may have stopped reading
	}
	return nil
}

func (n *Node) requestCounts() map[string]int64 {
	counts := map[string]int64{}
	for variable, v := range n.views {
		counts[n.plan.Variables[variable].Name] = v.requests
	}
	return counts
}

func (n *Node) codeVersion(c codec, variable *int, s *span) {
	index(c, variable, len(n.plan.Variables))
	c.tag(&s.written)
	c.value(&s.value)
}

// logVersion journals what was read, so a replay needs no history from the service.
func (n *Node) logVersion(variable int, at lbts.Tag, value any) {
	if n.journaled {
		n.codeVersion(n.log(versionRecord), &variable, &span{written: at, value: value})
	}
}

func (n *Node) replayVersion(c codec) {
	var variable int
	var s span
	if n.codeVersion(c, &variable, &s); n.views[variable] != nil {
		n.views[variable].replayed.Push(s)
	}
}

// readAgain answers from the journal, where a version's tag is that of its first read.
func (n *Node) readAgain(v *view, at lbts.Tag) (any, error) {
	for v.replayed.Len() > 1 && !at.Before(v.replayed.At(1).written) {
		v.replayed.Pop()
	}
	if v.replayed.Len() == 0 || at.Before(v.replayed.At(0).written) {
		return nil, n.diverge("it now reads a variable at " + n.plan.Clock.Format(n.process.Time()) + ", which it did not do before")
	}
	return v.replayed.At(0).value, nil
}

// Asking returns the variable that a node in state Reading waits for.
func (n *Node) Asking() int { return n.asking.variable }
