package host

import (
	"time"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/core/protocol/node"
	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

// stopwatch notes where a node's wall-clock time goes, from the start barrier on.
type stopwatch struct {
	timing    record.Timing
	linkWaits map[int]float64

	since   time.Time
	account *float64 // nil before the barrier
	holder  *plan.Edge
}

// charge gives the time since the last call to the current account.
func (w *stopwatch) charge() {
	now := time.Now()
	if seconds := now.Sub(w.since).Seconds(); w.account != nil {
		*w.account += seconds
		if w.holder != nil && (w.holder.Kind == plan.Transfer || w.holder.Kind == plan.RoomRequest || w.holder.Kind == plan.RoomAnswer) {
			if w.linkWaits == nil {
				w.linkWaits = map[int]float64{}
			}
			w.linkWaits[w.holder.Index] += seconds
		}
	}
	w.since, w.holder = now, nil
}

// start begins a spell of steps, and returns the time.
func (w *stopwatch) start() time.Time {
	w.charge()
	w.account = &w.timing.Running
	return w.since
}

// stop ends a spell of steps.
func (w *stopwatch) stop(node *node.Node, paced bool) {
	w.charge()
	switch state := node.State(); {
	case !node.Live():
		w.account = nil
	case paced:
		w.account = &w.timing.Paced
	case state == protocol.Waiting:
		w.account, w.holder = &w.timing.Waiting, node.Holder()
	case state == protocol.Reading:
		w.account = &w.timing.Reading
	case state == protocol.Held:
		w.account = &w.timing.Held
	}
}

func (w *stopwatch) report(effort *record.Effort) {
	w.charge()
	effort.Timing, effort.LinkWaitSeconds = w.timing, w.linkWaits
}
