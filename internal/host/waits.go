package host

import (
	"time"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

// wait is a spell between two steps, in which a traced node could not go on.
type wait struct {
	open, sampled bool
	since         time.Time
	reading       bool
	holder        *plan.Edge // the last that was known
}

// noteWait follows stopwatch.stop. The monitor holds nobody back, so its waits say nothing.
func (l *life) noteWait() {
	if l.tracer == nil || l.kind == plan.Monitor || !l.node.Live() {
		return
	}
	if !l.wait.open {
		if state := l.node.State(); state == protocol.Waiting || state == protocol.Reading {
			l.wait = wait{open: true, sampled: l.tracer.SamplesWait(), since: l.clock.since, reading: state == protocol.Reading}
		}
	}
	if l.wait.sampled && l.clock.holder != nil {
		l.wait.holder = l.clock.holder
	}
}

// endWait comes before the step that ends an open wait.
func (l *life) endWait() {
	switch w := l.wait; {
	case w.sampled && w.reading:
		l.tracer.WaitedForRead(w.since, l.node.Standing().Time, l.node.Asking())
	case w.sampled:
		l.tracer.WaitedForGrant(w.since, l.node.Standing().Time, w.holder)
	}
	l.wait = wait{}
}
