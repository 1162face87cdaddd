package node

import "github.com/tandem-sim/tandem/internal/core/protocol"

// reports is one node's news, which goes out when its group's reporter says so.
type reports struct {
	reporter *reporter
	window   int   // of each sender
	hosts    []int // as in a report

	last       protocol.Report // whose memory is used again
	hasNews    bool
	heartbeat  bool // it wants an answer
	quietTicks int  // since the last report
	// unreported is the weight of the messages taken since the last report.
	unreported int
}

func (r *reports) note(condition bool, urgency *bool) {
	if condition {
		r.hasNews, *urgency = true, true
	}
}

func (r *reports) oweIf(condition bool)   { r.note(condition, &r.reporter.owed) }
func (r *reports) staleIf(condition bool) { r.note(condition, &r.reporter.stale) }
func (r *reports) force()                 { r.note(true, &r.reporter.due) }
func (r *reports) tick()                  { r.quietTicks++ }

func (r *reports) askIf(condition bool) {
	r.note(condition, &r.reporter.due)
	r.heartbeat = r.heartbeat || condition
}

func (r *reports) noteStep() { r.hasNews, r.reporter.moved, r.reporter.active = true, true, true }

// noteInput owes a report if the message's sender may be about to stop, and no journal entry will bring one.
func (r *reports) noteInput(weight int, journaled bool) {
	r.hasNews, r.reporter.stale, r.reporter.active, r.unreported = true, true, true, r.unreported+weight
	r.oweIf(r.unreported >= r.window/2 && !journaled)
}

// begin returns the next report, for the node to fill in and post.
func (r *reports) begin() *protocol.Report {
	last := &r.last
	*last = protocol.Report{
		Serial: last.Serial + 1, Heartbeat: r.heartbeat, Partial: last.Serial > 0 && !r.heartbeat, Hosts: r.hosts,
		In: last.In[:0], Out: last.Out[:0], Forecasts: last.Forecasts[:0],
	}
	r.hasNews, r.heartbeat, r.unreported = false, false, 0
	return last
}

// isFirstOfTick is asked once for each report.
func (r *reports) isFirstOfTick() (first bool) {
	first, r.quietTicks = r.quietTicks > 0 || r.last.Serial == 1, 0
	return first
}
