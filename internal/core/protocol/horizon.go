package protocol

import (
	"slices"

	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

const maxPendingGrants = 4

// permission is how far a node may run, on the word of grants and promises.
type permission struct {
	started bool
	pending []*grant // whose messages have not all come
	// What the coordinator and the senders have said of all edges but those of answers.
	granted, promised           lbts.Tag
	grantedCause, promisedCause *plan.Edge
	promisesMoved               bool
	fence                       ets.Time
}

func (n *Node) takeGrant(g *grant) {
	n.started, n.totals, n.paced = true, g.totals, max(n.paced, g.paced)
	if !n.learnJoins(g.firstJoin, g.joins) {
		return
	}
	if g.fence > n.fence {
		n.fence, n.promisesMoved = g.fence, true
	}
	n.takeFlowControl(g)
	if n.keeper != nil {
		n.keeper.keep = max(n.keeper.keep, g.keep)
	}
	for _, c := range g.counts {
		n.in[c.slot].known = max(n.in[c.slot].known, c.count)
	}
	// The oldest are kept, as they will be usable first; and the newest, since
	// after a restart the older ones may count messages that are far from sent.
	if last := maxPendingGrants - 1; len(n.pending) > last {
		// If the two have crossed, the coordinator awaits word of the one that goes.
		n.heartbeat = n.heartbeat || g.horizon.Before(n.pending[last].horizon)
		n.pending = n.pending[:last]
	}
	n.pending = append(n.pending, g)
	n.useGrants()
}

func (n *Node) useGrants() {
	if len(n.pending) == 0 || n.replaying {
		return
	}
	n.pending = slices.DeleteFunc(n.pending, func(g *grant) bool {
		for len(g.counts) > 0 && n.in[g.counts[0].slot].count >= g.counts[0].count {
			g.counts = g.counts[1:]
		}
		if len(g.counts) > 0 {
			return false
		}
		if n.horizon().Before(g.horizon) {
			n.owed = true // no other grant comes until this one is answered
		}
		if n.granted.Before(g.horizon) {
			n.granted, n.grantedCause, n.stale = g.horizon, nil, true
			if g.cause > 0 {
				n.grantedCause = n.node.In[g.cause-1]
			}
		}
		for _, slot := range g.awaited {
			if in := &n.in[slot]; in.requests != nil && in.vouched.Before(g.horizon) {
				in.vouched, n.stale = g.horizon, true
			}
		}
		return true
	})
}

// horizon returns the first tag at which a message not yet held may be due,
// unless it answers a request not yet made. So a request can lower it.
func (n *Node) horizon() lbts.Tag {
	horizon, _ := n.limit()
	return horizon
}

// Holder returns the edge that sets the node's horizon, or nil.
func (n *Node) Holder() *plan.Edge {
	_, cause := n.limit()
	return cause
}

func (n *Node) limit() (horizon lbts.Tag, cause *plan.Edge) {
	if horizon, cause = n.reach(), n.grantedCause; n.granted != horizon {
		cause = n.promisedCause
	}
	for _, r := range n.asked {
		if in := &n.in[r.answers.InSlot]; in.awaits() && in.nextAnswer().Before(horizon) {
			horizon, cause = in.nextAnswer(), r.answers
		}
	}
	return horizon, cause
}

// reach is the horizon without the edges of answers. It never falls.
func (n *Node) reach() lbts.Tag {
	if n.promisesMoved && !n.replaying && n.node.Kind != plan.Monitor {
		n.promisesMoved = false
		promised, cause := lbts.Tag{Ticks: int64(n.fence)}, (*plan.Edge)(nil)
		for slot, edge := range n.node.In {
			if n.in[slot].promise.Before(promised) && edge.Timed() && !edge.Answers() && n.roster.Has(edge.From) {
				promised, cause = n.in[slot].promise, edge
			}
		}
		if n.promised.Before(promised) {
			n.promised, n.promisedCause = promised, cause
		}
	}
	return lbts.Max(n.granted, n.promised)
}
