package host

import (
	"time"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/core/protocol/node"
	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

// stopwatch notes where a group's wall-clock time goes, from the start barrier on.
type stopwatch struct {
	timing    record.Timing
	running   []float64 // by place; they add up to timing.Running
	linkWaits map[int]float64

	born    time.Time
	since   time.Duration
	account *float64 // nil before the barrier
	place   int      // of the last step, which stands for all since the last charge
	holder  *plan.Edge
}

func newStopwatch(members int) stopwatch {
	return stopwatch{running: make([]float64, members), linkWaits: map[int]float64{}, born: time.Now()}
}

// charge gives the time since the last call to the current account, and returns it.
func (w *stopwatch) charge() time.Duration {
	took := time.Since(w.born) - w.since
	if w.account != nil {
		*w.account += took.Seconds()
	}
	if w.account == &w.timing.Running {
		w.running[w.place] += took.Seconds()
	}
	if w.holder != nil && (w.holder.Kind == plan.Transfer || w.holder.Kind == plan.RoomRequest || w.holder.Kind == plan.RoomAnswer) {
		w.linkWaits[w.holder.Index] += took.Seconds()
	}
	w.since, w.holder = w.since+took, nil
	return took
}

// start begins a spell of steps, and returns the time.
func (w *stopwatch) start() time.Duration {
	w.charge()
	w.account = &w.timing.Running
	return w.since
}

// stop ends a spell of steps.
func (w *stopwatch) stop(group *node.Group, paced bool) {
	w.charge()
	switch state, turn := group.State(), group.Turn(); {
	case !turn.Live():
		w.account = nil
	case paced:
		w.account = &w.timing.Paced
	case state == protocol.Waiting:
		w.account, w.holder = &w.timing.Waiting, turn.Holder()
	case state == protocol.Reading:
		w.account = &w.timing.Reading
	case state == protocol.Held:
		w.account = &w.timing.Held
	}
}

// of returns the timing of one member, which waits while another has its turn.
func (w *stopwatch) of(place int) record.Timing {
	t := w.timing
	t.Running, t.Waiting = w.running[place], t.Waiting+max(0, t.Running-w.running[place])
	return t
}

// report gives the group's waits for links to its first member, so that they count once.
func (w *stopwatch) report(place int, effort *record.Effort) {
	w.charge()
	if effort.Timing = w.of(place); place == 0 {
		effort.LinkWaitSeconds = w.linkWaits
	}
}
