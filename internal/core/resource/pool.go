// Package resource hands out units of resources by one rule, whether they are
// local to a model or shared: a claim gets all that it asks for at once, and
// never overtakes one that is ahead of it on any of the same resources. Claims
// stand in one order: lowest priority first, then oldest. None is preempted.
package resource

import (
	"cmp"

	"github.com/tandem-sim/tandem/internal/base/collections"
	"github.com/tandem-sim/tandem/internal/core/stats"
	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Share is a number of units of the resource at an index.
type Share struct{ Resource, Units int }

// Claim is a request by an Owner for shares of different resources.
type Claim[Owner any] struct {
	Owner  Owner
	Shares []Share
	// Priority is finite, and does not change once the claim is made.
	Priority float64

	Since     ets.Time
	Held      bool
	number    int64
	abandoned bool
}

// Before reports whether the claim is ahead of another.
func (c *Claim[Owner]) Before(other *Claim[Owner]) bool { return c.Compare(other) < 0 }

// Compare orders claims by priority, and then by age.
func (c *Claim[Owner]) Compare(other *Claim[Owner]) int {
	if c.Priority != other.Priority {
		return cmp.Compare(c.Priority, other.Priority)
	}
	return cmp.Compare(c.number, other.number)
}

// Pool is a set of resources.
type Pool[Owner any] struct {
	resources []resource[Owner]
	from      ets.Time
	claims    int64
	// candidates are the claims to look at again because something changed.
	candidates collections.Heap[*Claim[Owner]]
}

type resource[Owner any] struct {
	capacity int
	line     collections.Heap[*Claim[Owner]] // may hold abandoned claims, but not at its front
	waiting  int                             // the claims in line that are not abandoned
	used     stats.Gauge
	waits    stats.Tally
	// With a schedule, units that are in use stay on duty until they are given back.
	schedule *value.Schedule
	onDuty   stats.Gauge
}

// NewPool returns free resources whose statistics start at from.
func NewPool[Owner any](capacities []int, from ets.Time) *Pool[Owner] {
	p := &Pool[Owner]{from: from}
	for _, capacity := range capacities {
		p.resources = append(p.resources, resource[Owner]{capacity: capacity, used: stats.NewGauge(from)})
	}
	return p
}

// Ask puts a claim in the line for each of its resources.
func (p *Pool[Owner]) Ask(now ets.Time, claim *Claim[Owner]) {
	p.claims++
	claim.Since, claim.number = now, p.claims
	p.join(claim)
	p.candidates.Push(claim)
}

func (p *Pool[Owner]) join(claim *Claim[Owner]) {
	for _, share := range claim.Shares {
		r := &p.resources[share.Resource]
		r.line.Push(claim)
		r.waiting++
	}
}

// Release frees what a claim holds, or gives it up if it is still waiting.
// Call it once for a claim.
func (p *Pool[Owner]) Release(now ets.Time, claim *Claim[Owner]) {
	claim.abandoned = !claim.Held
	for _, share := range claim.Shares {
		if r := &p.resources[share.Resource]; claim.Held {
			r.use(now, -share.Units)
		} else {
			r.waiting--
			r.sweep()
		}
		p.reconsider(share.Resource)
	}
	claim.Held = false
}

// sweep drops the abandoned claims once they are most of the line. Those that
// are always overtaken would otherwise stay for ever.
func (r *resource[Owner]) sweep() {
	if r.line.Len() <= 2*r.waiting {
		return
	}
	var kept collections.Heap[*Claim[Owner]]
	for _, claim := range r.line.Items() {
		if !claim.abandoned {
			kept.Push(claim)
		}
	}
	r.line = kept
}

func (p *Pool[Owner]) reconsider(index int) {
	line := &p.resources[index].line
	for line.Len() > 0 && line.First().abandoned {
		line.Pop()
	}
	if line.Len() > 0 {
		p.candidates.Push(line.First())
	}
}

// Award gives the foremost claim that can be met its resources, and returns it.
// Call it after every Ask or Release until it returns nil.
func (p *Pool[Owner]) Award(now ets.Time) *Claim[Owner] {
	for p.candidates.Len() > 0 {
		claim := p.candidates.Pop()
		if !p.canMeet(claim) {
			continue
		}
		claim.Held = true
		for _, share := range claim.Shares {
			r := &p.resources[share.Resource]
			r.line.Pop()
			r.waiting--
			r.use(now, share.Units)
			if now >= p.from {
				r.waits.Add(float64(now - claim.Since))
			}
			p.reconsider(share.Resource)
		}
		return claim
	}
	return nil
}

func (p *Pool[Owner]) canMeet(claim *Claim[Owner]) bool {
	for _, share := range claim.Shares {
		r := &p.resources[share.Resource]
		if r.line.Len() == 0 || r.line.First() != claim || share.Units > r.capacity-r.used.Level() {
			return false
		}
	}
	return !claim.abandoned
}

// Load returns the units of a resource in use, and the number of claims that wait for it.
func (p *Pool[Owner]) Load(index int) (used, waiting int) {
	r := &p.resources[index]
	return r.used.Level(), r.waiting
}

// Statistics returns a resource's figures up to end, with times in units.
func (p *Pool[Owner]) Statistics(index int, end ets.Time, clock ets.Clock) map[string]float64 {
	r := &p.resources[index]
	figures := map[string]float64{
		"capacity":    float64(r.capacity),
		"granted":     float64(r.waits.Count),
		"max_in_use":  float64(r.used.Peak(end)),
		"utilisation": r.used.Mean(end) / float64(r.capacity),
		"mean_wait":   r.waits.Mean() / float64(clock.TicksPerUnit),
	}
	if r.schedule != nil {
		figures["capacity"], figures["mean_on_duty"] = r.schedule.Most(), r.onDuty.Mean(end)
		figures["utilisation"] = r.used.Area(end) / r.onDuty.Area(end)
	}
	return figures
}
