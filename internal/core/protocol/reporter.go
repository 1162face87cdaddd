package protocol

import (
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

const (
	// maxQuietPulses is how long news can wait while the node stays active.
	maxQuietPulses = 10
	maxPatience    = 1024
)

// reporter decides when a node reports. Any choice is safe; the aim is to
// report at once when that may unblock someone, and otherwise seldom.
type reporter struct {
	serial int64
	report report // the last, whose memory is used again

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
	sharedSent    bool // in this tick

	// A node that its senders' promises keep waking, and whose own messages carry
	// its promise on, leaves the coordinator out. Each time that turns out to be
	// a mistake, it takes twice as long to try again.
	asleep, relaying bool
	streak, patience int
}

func (n *Node) noteStep(next lbts.Tag) {
	n.moved, n.active, n.unmarked = true, true, true
	if !n.asleep {
		return
	}
	switch n.asleep = false; {
	case n.isPromised(next):
		if n.streak++; n.streak%maxPatience == 0 {
			n.patience = max(2, n.patience/2)
		}
	case n.relaying:
		n.loseFaith()
	default:
		n.streak = 0
	}
	n.relaying = n.relaying && n.streak > 0
}

func (n *Node) loseFaith() {
	n.relaying, n.streak, n.patience = false, 0, min(2*n.patience, maxPatience)
}

// NeedsPulse reports whether the node has news that it has not reported.
func (n *Node) NeedsPulse() bool { return n.moved || n.owed || n.stale }

// Pulse lets a busy node report, and one that has gone quiet.
func (n *Node) Pulse() {
	if n.pulses++; n.asleep && n.relaying && n.moved && !n.active {
		n.loseFaith() // nothing has come round, so another node may need this one's report
	}
	pressing := n.owed || n.moved && !n.relaying
	n.due = n.due || n.NeedsPulse() && (pressing || !n.active || n.pulses >= maxQuietPulses)
	n.active, n.pulsed = false, true
}

func (n *Node) flushReport(covered, paced bool) {
	state := n.State()
	stopped := state != Running
	n.pulsed = false
	if stopped && !n.asleep {
		n.asleep, n.relaying = true, state == Waiting && covered && n.streak >= n.patience
	}
	if !n.due && !n.heartbeat && (!stopped || n.replaying || !n.owed && (!n.moved || n.relaying)) {
		return
	}
	switch {
	case n.replaying:
		state = Replaying
	case paced && !stopped:
		state = Paced
	}
	n.serial++
	r := report{
		node: n.node, instance: n.config.Instance, incarnation: n.incarnation, serial: n.serial,
		agreement: n.agreement, heartbeat: n.heartbeat, state: state,
		now: n.process.Time(), next: n.next(), horizon: n.horizon(), reach: n.reach(),
		stored: ets.Time(n.storedMark.Ticks), reading: n.asking.variable, joins: n.joins,
		needSlowest: n.needSlowest(), needStored: n.needStored(),
		partial: n.serial > 1 && !n.heartbeat, in: n.report.in[:0], out: n.report.out[:0], forecasts: n.report.forecasts[:0],
	}
	n.addEdges(&r)
	if !n.sharedSent || n.finished {
		r.shared, n.sharedSent = n.process.SharedStatus(), true
	}
	n.report = r
	n.outbox.post(CoordinatorName, reportKind, &n.report)
	n.moved, n.owed, n.stale, n.due, n.heartbeat, n.pulses = false, false, false, false, false, 0
	n.unreported = 0
}

func (n *Node) addEdges(r *report) {
	for slot := range n.in {
		in := &n.in[slot]
		if !r.partial {
			in.reported = received{slot: slot}
		}
		now := received{slot: slot, count: in.count, stored: in.stored, chain: in.chain, missing: in.missing, awaited: in.awaits()}
		if in.missing || now != in.reported {
			r.in, in.reported, in.missing = append(r.in, now), now, false
		}
	}
	for slot := range n.out {
		out := &n.out[slot]
		if !r.partial {
			out.reported = [3]int64{}
		}
		if now := [3]int64{out.count, out.delivered, out.released}; now != out.reported {
			out.reported = now
			r.out = append(r.out, sent{slot: slot, count: out.count, delivered: out.delivered, released: out.released, chain: out.chain, flights: out.flights})
		}
	}
	for slot := range n.node.Exits {
		r.forecasts = append(r.forecasts, n.process.Forecast(slot))
	}
}
