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
	pulses    int
	// unreported is the weight of the messages taken since the last report.
	unreported int
	glanced    bool // in this tick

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
	case next.Before(n.promised):
		if n.streak++; n.streak%maxPatience == 0 {
			n.patience = max(2, n.patience/2)
		}
	case n.relaying:
		n.streak, n.patience = 0, min(2*n.patience, maxPatience)
	default:
		n.streak = 0
	}
	n.relaying = n.relaying && n.streak > 0
}

// NeedsPulse reports whether the node has news that it has not reported.
func (n *Node) NeedsPulse() bool { return n.moved || n.owed || n.stale }

// Pulse lets a busy node report, and one that has gone quiet.
func (n *Node) Pulse() {
	n.pulses++
	pressing := n.owed || n.moved && !n.relaying
	n.due = n.due || n.NeedsPulse() && (pressing || !n.active || n.pulses >= maxQuietPulses)
	n.active = false
}

func (n *Node) flushReport(covered, paced bool) {
	state := n.State()
	stopped := state != Running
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
		in: n.report.in[:0], out: n.report.out[:0],
	}
	for slot := range n.in {
		if in := &n.in[slot]; in.count > 0 || in.missing || in.awaits() {
			r.in = append(r.in, received{slot: slot, count: in.count, stored: in.stored, chain: in.chain, missing: in.missing, awaited: in.awaits()})
			in.missing = false
		}
	}
	for slot := range n.out {
		forecast := n.process.Forecast(n.node.Out[slot])
		if forecast.Reaction == 0 && forecast.Quiet <= r.next.Ticks {
			forecast = lbts.Forecast{} // it adds nothing
		}
		if out := &n.out[slot]; out.count > 0 || forecast.Quiet > 0 {
			r.out = append(r.out, sent{
				slot: slot, count: out.count, delivered: out.delivered, released: out.released, chain: out.chain, flights: out.flights, forecast: forecast,
			})
		}
	}
	if !n.glanced || n.finished {
		r.shared, n.glanced = n.process.Glance(), true
	}
	n.report = r
	n.outbox.post(CoordinatorName, reportKind, &n.report)
	n.moved, n.owed, n.stale, n.due, n.heartbeat, n.pulses = false, false, false, false, false, 0
	n.unreported = 0
}
