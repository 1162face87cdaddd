package node

import (
	"slices"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

const maxPendingGrants = 4

// horizon is how far a node may run, on the word of grants and promises. It
// leaves the edges from other members to the group's scheduler.
type horizon struct {
	node   *plan.Node
	roster *plan.Roster

	inner    []bool     // by InSlot
	promises []lbts.Tag // by InSlot
	// answers is by InSlot. Within a group it is kept only for checkpoints, after which the group may be another.
	answers  []*requests
	requests []*requests       // the same, on the edges that leave the group
	asked    []*requests       // the same, with no gaps
	pending  []*protocol.Grant // whose messages have not all come

	// What the coordinator and the senders have said of all edges but those of answers.
	granted, promised           lbts.Tag
	grantedCause, promisedCause *plan.Edge
	promisesMoved               bool
	fence                       ets.Time
	// In a replay only the journal's marks count.
	followsMarks bool
	mark         lbts.Tag // the last
	hasInner     bool
}

func newHorizon(node *plan.Node, roster *plan.Roster, isInner func(*plan.Edge) bool) horizon {
	h := horizon{node: node, roster: roster, promises: make([]lbts.Tag, len(node.In)), requests: make([]*requests, len(node.In))}
	for slot, edge := range node.In {
		if h.answers = append(h.answers, nil); edge.Answers() {
			h.answers[slot] = newRequests(edge)
		}
		if h.inner = append(h.inner, isInner(edge)); h.inner[slot] {
			h.promises[slot], h.hasInner = lbts.Never(), true
		} else if edge.Answers() {
			h.requests[slot] = h.answers[slot]
			h.asked = append(h.asked, h.requests[slot])
		}
	}
	return h
}

// tag returns the first at which a message not yet held may be due, unless it
// answers a request not yet made. So a request can lower it.
func (h *horizon) tag() lbts.Tag {
	tag, _ := h.limit()
	return tag
}

func (h *horizon) limit() (tag lbts.Tag, cause *plan.Edge) {
	if tag, cause = h.reach(), h.grantedCause; h.granted != tag {
		cause = h.promisedCause
	}
	for _, r := range h.asked {
		if r.awaits() && r.nextAnswer().Before(tag) {
			tag, cause = r.nextAnswer(), r.answers
		}
	}
	return tag, cause
}

// reach is the horizon without the edges of answers. It never falls.
func (h *horizon) reach() lbts.Tag {
	if h.promisesMoved && !h.followsMarks && h.node.Kind != plan.Monitor {
		h.promisesMoved = false
		promised, cause := lbts.Tag{Ticks: int64(h.fence)}, (*plan.Edge)(nil)
		for slot, edge := range h.node.In {
			if h.promises[slot].Before(promised) && edge.Timed() && !edge.Answers() && h.roster.Has(edge.From) {
				promised, cause = h.promises[slot], edge
			}
		}
		if h.promised.Before(promised) {
			h.promised, h.promisedCause = promised, cause
		}
	}
	return lbts.Max(h.granted, h.promised)
}

// reconsider is for a change in the roster.
func (h *horizon) reconsider() { h.promisesMoved = true }

// awaits keeps no count of requests within the group, so there an answer may always come.
func (h *horizon) awaits(slot int) bool {
	if r := h.requests[slot]; r != nil {
		return r.awaits()
	}
	return h.node.In[slot].Answers()
}

// isPromised reports whether the senders' promises alone let the node run a tag.
func (h *horizon) isPromised(t lbts.Tag) bool {
	return t.Before(h.promised) && !slices.ContainsFunc(h.asked, func(r *requests) bool { return !r.isPromised(t) })
}

// believe takes a pledge that was made after so many messages, which the node holds.
func (h *horizon) believe(slot int, count int64, p protocol.Pledge) {
	if r := h.requests[slot]; r != nil {
		r.believe(count, p)
	} else if h.promises[slot].Before(p.Quiet) {
		h.promises[slot], h.promisesMoved = p.Quiet, true
	}
}

// take notes the next message of an edge, and returns the tag before which none was to come.
func (h *horizon) take(m protocol.Message) (assured lbts.Tag) {
	if h.inner[m.Edge.InSlot] {
		return h.mark
	}
	assured = h.reach()
	if r := h.requests[m.Edge.InSlot]; r != nil {
		assured = r.nextAnswer()
		r.noteAnswer(m.Message)
	}
	h.believe(m.Edge.InSlot, m.Sequence, m.Pledge)
	return assured
}

// queue keeps a grant until its messages have come, and reports whether it has
// pushed out a later one, of which the coordinator awaits word.
func (h *horizon) queue(g *protocol.Grant) (lostLater bool) {
	if g.Fence > h.fence {
		h.fence, h.promisesMoved = g.Fence, true
	}
	// The oldest are kept, as they will be usable first; and the newest, since
	// after a restart the older ones may count messages that are far from sent.
	if last := maxPendingGrants - 1; len(h.pending) > last {
		lostLater, h.pending = g.Horizon.Before(h.pending[last].Horizon), h.pending[:last]
	}
	h.pending = append(h.pending, g)
	return lostLater
}

// useGrants takes those whose messages have all come. It reports whether that
// has raised the horizon, and whether it has raised any part of it.
func (h *horizon) useGrants(count func(slot int) int64) (unblocked, moved bool) {
	h.pending = slices.DeleteFunc(h.pending, func(g *protocol.Grant) bool {
		for len(g.Counts) > 0 && count(g.Counts[0].Slot) >= g.Counts[0].Count {
			g.Counts = g.Counts[1:]
		}
		if len(g.Counts) > 0 {
			return false
		}
		if unblocked = h.tag().Before(g.Horizon) || unblocked; h.granted.Before(g.Horizon) {
			if h.granted, h.grantedCause, moved = g.Horizon, nil, true; g.Cause > 0 {
				h.grantedCause = h.node.In[g.Cause-1]
			}
		}
		for _, slot := range g.Awaited {
			if r := h.requests[slot]; r != nil && r.vouched.Before(g.Horizon) {
				r.vouched, moved = g.Horizon, true
			}
		}
		return true
	})
	return unblocked, moved
}

func (h *horizon) followMarks(only bool) { h.followsMarks, h.promisesMoved = only, true }

// takeMark lets a replay run as far as an earlier life had.
func (h *horizon) takeMark(mark lbts.Tag) {
	if h.mark = mark; h.node.Kind != plan.Monitor {
		h.granted = mark
	}
	for _, r := range h.asked {
		r.believe(0, protocol.Pledge{Quiet: mark})
	}
}

// lift is for a run that is known to be complete.
func (h *horizon) lift() { h.granted, h.fence = lbts.Never(), ets.Never }
