package node

import "github.com/tandem-sim/tandem/internal/core/protocol"

const (
	// maxQuietPulses is how long news can wait while the node stays active.
	maxQuietPulses = 10
	maxPatience    = 1024
)

// reporter decides when a group reports. Any choice is safe; the aim is to
// report at once when that may unblock someone, and otherwise seldom.
type reporter struct {
	moved  bool // it has run steps since the last report
	owed   bool // it must report when it next stops
	stale  bool // it has news that nobody is likely to be waiting for
	due    bool // it must report now
	active bool // since the last pulse
	pulsed bool // since the last flush
	pulses int

	// A group that its senders' promises keep waking, and whose own messages carry
	// its promise on, leaves the coordinator out. Each time that turns out to be
	// a mistake, it takes twice as long to try again.
	asleep, relaying bool
	streak, patience int
}

func newReporter() reporter { return reporter{patience: 2} }

func (r *reporter) hasNews() bool        { return r.moved || r.owed || r.stale }
func (r *reporter) trustsPromises() bool { return r.moved && r.streak >= r.patience }

func (r *reporter) wake(byPromise bool) {
	switch r.asleep = false; {
	case byPromise:
		if r.streak++; r.streak%maxPatience == 0 {
			r.patience = max(2, r.patience/2)
		}
	case r.relaying:
		r.loseFaith()
	default:
		r.streak = 0
	}
	r.relaying = r.relaying && r.streak > 0
}

func (r *reporter) loseFaith() {
	r.relaying, r.streak, r.patience = false, 0, min(2*r.patience, maxPatience)
}

func (r *reporter) pulse() {
	if r.pulses++; r.asleep && r.relaying && r.moved && !r.active {
		r.loseFaith() // nothing has come round, so another node may need this one's report
	}
	pressing := r.owed || r.moved && !r.relaying
	r.due = r.due || r.hasNews() && (pressing || !r.active || r.pulses >= maxQuietPulses)
	r.active, r.pulsed = false, true
}

// isDue decides at a flush. Covered says that every receiver has just had a promise.
func (r *reporter) isDue(state protocol.State, covered, replaying bool) bool {
	stopped := state != protocol.Running
	if r.pulsed = false; stopped && !r.asleep {
		r.asleep, r.relaying = true, state == protocol.Waiting && covered && r.streak >= r.patience
	}
	return r.due || stopped && !replaying && (r.owed || r.moved && !r.relaying)
}

func (r *reporter) noteReport() {
	r.moved, r.owed, r.stale, r.due, r.pulses = false, false, false, false, 0
}
