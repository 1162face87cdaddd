package kernel

import (
	"maps"
	"slices"

	"github.com/tandem-sim/tandem/internal/base/collections"
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/core/resource"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// claims is a federate's side of the shared resources.
type claims struct {
	*seat
	tracing *tracing

	arbiter    *plan.Edge
	usable     map[string]int // places in the arbiter's Resources
	requests   map[port.Ticket]*request
	unanswered int
	granted    collections.Queue[port.Ticket]

	longestWait, lastRelease ets.Time
	withdrewAt               ets.Time // when it last gave up a request that was unanswered
}

type request struct {
	shares  []resource.Share
	since   ets.Time
	held    bool
	endSpan EndRequest
}

func newClaims(s *seat, t *tracing) *claims {
	c := &claims{seat: s, tracing: t, usable: map[string]int{}, requests: map[port.Ticket]*request{}, withdrewAt: -1}
	for _, edge := range s.node.Out {
		if edge.Kind != plan.Claim {
			continue
		}
		c.arbiter = edge
		for place, i := range edge.To.Resources {
			if shared := s.plan.Resources[i]; s.node.Among(shared.Users...) {
				c.usable[shared.Name] = place
				s.setup.Resources = append(s.setup.Resources, port.Resource{Name: shared.Name, Capacity: shared.Capacity})
			}
		}
	}
	return c
}

// awaits reports whether an answer may come. One that crosses a withdrawal is due in the same instant.
func (c *claims) awaits() bool { return c.unanswered > 0 || c.withdrewAt == c.Now() }

func (r *request) traceAnswer(now ets.Time) {
	if r.endSpan != nil {
		r.endSpan(now, r.held)
		r.endSpan = nil
	}
}

func (c *claims) Request(units map[string]int, priority float64) (port.Ticket, error) {
	if len(units) == 0 {
		return 0, c.failf("a request names no resource")
	}
	if !record.Number(priority).Known() {
		return 0, c.failf("the priority of a request must be a finite number, not %v", priority)
	}
	var shares []resource.Share
	for _, name := range slices.Sorted(maps.Keys(units)) {
		place, err := use(c.seat, c.usable, name, "place among the users of resource")
		if err != nil {
			return 0, err
		}
		if capacity := c.plan.Resources[c.arbiter.To.Resources[place]].Capacity; units[name] < 1 || units[name] > capacity {
			return 0, c.failf("it asks for %d of resource %s, whose capacity allows 1 to %d", units[name], name, capacity)
		}
		shares = append(shares, resource.Share{Resource: place, Units: units[name]})
	}
	slices.SortFunc(shares, func(a, b resource.Share) int { return a.Resource - b.Resource })
	ticket := c.newTicket()
	r := &request{shares: shares, since: c.Now()}
	c.requests[ticket] = r
	c.unanswered++
	r.endSpan = c.tracing.request(c.arbiter.To, shares)
	m := &Message{Ticket: int64(ticket), Shares: shares}
	if priority != 0 {
		m.Action, m.Priority = Prioritised, priority
	}
	c.send(c.arbiter, m)
	return ticket, nil
}

func (c *claims) takeAward(m *Message) {
	if r := c.requests[port.Ticket(m.Ticket)]; r != nil {
		r.held, c.longestWait = true, max(c.longestWait, c.Now()-r.since)
		c.unanswered--
		r.traceAnswer(c.Now())
		c.granted.Push(port.Ticket(m.Ticket))
	}
}

func (c *claims) Granted() (port.Ticket, bool) {
	for ticket, ok := c.granted.Pop(); ok; ticket, ok = c.granted.Pop() {
		if c.requests[ticket] != nil {
			return ticket, true
		}
	}
	return 0, false
}

func (c *claims) Release(ticket port.Ticket) error {
	if c.requests[ticket] == nil {
		return c.failf("ticket %d is not that of a request for resources, or is already released", ticket)
	}
	if c.finished {
		return nil // a model that is unwinding may still tidy up
	}
	if err := c.running(); err != nil {
		return err
	}
	if !c.requests[ticket].held {
		c.unanswered, c.withdrewAt = c.unanswered-1, c.Now()
	}
	c.requests[ticket].traceAnswer(c.Now())
	delete(c.requests, ticket)
	c.lastRelease = c.Now()
	c.send(c.arbiter, &Message{Action: Cancel, Ticket: int64(ticket)})
	return nil
}

func (c *claims) summarise(summary *record.Summary, hasOwnEvent bool) {
	if c.plan.Federates[c.node.Index].IsBlocks() {
		return // it says for itself what it waits for
	}
	// What goes on inside other models is hidden. One counts as stuck if it has
	// waited longer than ever before, and has released nothing meanwhile.
	wait := record.Wait{Part: c.node.Name, Since: ets.Never}
	for _, ticket := range slices.Sorted(maps.Keys(c.requests)) {
		r := c.requests[ticket]
		if r.held || r.since < c.lastRelease || c.Now()-r.since <= c.longestWait {
			continue
		}
		wait.Since = min(wait.Since, r.since)
		for _, share := range r.shares {
			wait.On = append(wait.On, record.ResourcePart(c.plan.Resources[c.arbiter.To.Resources[share.Resource]].Name))
			if c.holds(share.Resource) && hasOwnEvent {
				return // it waits for a part of itself that may still be working
			}
		}
	}
	if wait.On != nil {
		slices.Sort(wait.On)
		wait.On = slices.Compact(wait.On)
		summary.Waits = append(summary.Waits, wait)
	}
}

func (c *claims) holds(place int) bool {
	for _, r := range c.requests {
		if r.held && slices.ContainsFunc(r.shares, func(share resource.Share) bool { return share.Resource == place }) {
			return true
		}
	}
	return false
}
