package host

import (
	"time"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

// wait is a spell between two steps, in which a traced group could not go on.
type wait struct {
	open, sampled bool
	since         time.Time
	member        *member // whose turn it was
	reading       bool
	holder        *plan.Edge // the last that was known
}

// noteWait follows stopwatch.stop. The monitor holds nobody back, so its waits say nothing.
func (r *groupRunner) noteWait() {
	if r.Traces == nil {
		return
	}
	m := r.members[r.group.Turn().Place()]
	if m.part.Kind == plan.Monitor || !m.Live() {
		return
	}
	if state := r.group.State(); !r.wait.open && (state == protocol.Waiting || state == protocol.Reading) {
		r.wait = wait{open: true, sampled: m.tracer.SamplesWait(), since: r.stopwatch.born.Add(r.stopwatch.since), member: m, reading: state == protocol.Reading}
	}
	if r.wait.sampled && r.wait.member == m && r.stopwatch.holder != nil {
		r.wait.holder = r.stopwatch.holder
	}
}

// endWait comes before the step that ends an open wait.
func (r *groupRunner) endWait() {
	switch w := r.wait; {
	case w.sampled && w.reading:
		w.member.tracer.WaitedForRead(w.since, w.member.Time(), w.member.Asking())
	case w.sampled:
		w.member.tracer.WaitedForGrant(w.since, w.member.Time(), w.holder)
	}
	r.wait = wait{}
}
