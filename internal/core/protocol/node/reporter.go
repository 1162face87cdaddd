package node

import "github.com/tandem-sim/tandem/internal/core/protocol"

const (
	// maxQuietPulses is how long news can wait while the node stays active.
	maxQuietPulses = 10
	maxPatience    = 1024
)

// reporter decides when a node reports. Any choice is safe; the aim is to
// report at once when that may unblock someone, and otherwise seldom.
type reporter struct {
	last protocol.Report // whose memory is used again

	moved     bool // it has run steps since the last report
	owed      bool // it must report when it next stops
	stale     bool // it has news that nobody is likely to be waiting for
	due       bool // it must report now
	heartbeat bool // and wants an answer
	active    bool // since the last pulse
	pulsed    bool // since the last flush
	pulses    int
	// unreported is the weight of the messages taken since the last report.
	unreported int
	window     int  // of each sender
	reported   bool // in this tick

	// A node that its senders' promises keep waking, and whose own messages carry
	// its promise on, leaves the coordinator out. Each time that turns out to be
	// a mistake, it takes twice as long to try again.
	asleep, relaying bool
	streak, patience int
}

func newReporter(window int) reporter { return reporter{window: window, patience: 2} }

func (r *reporter) oweIf(condition bool)   { r.owed = r.owed || condition }
func (r *reporter) staleIf(condition bool) { r.stale = r.stale || condition }
func (r *reporter) askIf(condition bool)   { r.heartbeat = r.heartbeat || condition }
func (r *reporter) force()                 { r.due = true }
func (r *reporter) tick()                  { r.reported = false }
func (r *reporter) hasNews() bool          { return r.moved || r.owed || r.stale }
func (r *reporter) trustsPromises() bool   { return r.moved && r.streak >= r.patience }

// noteInput owes a report if the message's sender may be about to stop, and no journal entry will bring one.
func (r *reporter) noteInput(weight int, journaled bool) {
	r.stale, r.active, r.unreported = true, true, r.unreported+weight
	r.oweIf(r.unreported >= r.window/2 && !journaled)
}

// noteStep reports whether the node was asleep, and so needs wake.
func (r *reporter) noteStep() bool {
	r.moved, r.active = true, true
	return r.asleep
}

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
	return r.due || r.heartbeat || stopped && !replaying && (r.owed || r.moved && !r.relaying)
}

// begin returns the next report, for the node to fill in and post.
func (r *reporter) begin() *protocol.Report {
	last := &r.last
	*last = protocol.Report{
		Serial: last.Serial + 1, Heartbeat: r.heartbeat, Partial: last.Serial > 0 && !r.heartbeat,
		In: last.In[:0], Out: last.Out[:0], Forecasts: last.Forecasts[:0],
	}
	r.moved, r.owed, r.stale, r.due, r.heartbeat, r.pulses, r.unreported = false, false, false, false, false, 0, 0
	return last
}

// isFirstOfTick is asked once for each report.
func (r *reporter) isFirstOfTick() (first bool) {
	first, r.reported = !r.reported, true
	return first
}
