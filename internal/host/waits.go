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
func (r *nodeRunner) noteWait() {
	if r.tracer == nil || r.kind == plan.Monitor || !r.node.Live() {
		return
	}
	if !r.wait.open {
		if state := r.node.State(); state == protocol.Waiting || state == protocol.Reading {
			r.wait = wait{open: true, sampled: r.tracer.SamplesWait(), since: r.stopwatch.since, reading: state == protocol.Reading}
		}
	}
	if r.wait.sampled && r.stopwatch.holder != nil {
		r.wait.holder = r.stopwatch.holder
	}
}

// endWait comes before the step that ends an open wait.
func (r *nodeRunner) endWait() {
	switch w := r.wait; {
	case w.sampled && w.reading:
		r.tracer.WaitedForRead(w.since, r.node.Standing().Time, r.node.Asking())
	case w.sampled:
		r.tracer.WaitedForGrant(w.since, r.node.Standing().Time, w.holder)
	}
	r.wait = wait{}
}
