// Package resource hands out units of resources by one rule, whether they are
// local to a model or shared: a claim gets all that it asks for at once, and
// never overtakes an older claim on any of the same resources.
package resource

import (
	"cmp"

	"github.com/tandem-sim/tandem/internal/collections"
	"github.com/tandem-sim/tandem/internal/stats"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Share is a number of units of the resource at an index.
type Share struct{ Resource, Units int }

// Claim is a request by an Owner for shares of different resources.
type Claim[Owner any] struct {
	Owner  Owner
	Shares []Share

	Since     ets.Time
	Held      bool
	number    int64
	abandoned bool
}

// Before orders claims by age.
func (c *Claim[Owner]) Before(other *Claim[Owner]) bool { return c.number < other.number }

// Compare orders claims by age.
func (c *Claim[Owner]) Compare(other *Claim[Owner]) int { return cmp.Compare(c.number, other.number) }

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
	line     collections.Queue[*Claim[Owner]]
	used     stats.Gauge
	waits    stats.Tally
}

// NewPool returns free resources whose statistics start at from.
func NewPool[Owner any](capacities []int, from ets.Time) *Pool[Owner] {
	p := &Pool[Owner]{from: from}
	for _, capacity := range capacities {
		p.resources = append(p.resources, resource[Owner]{capacity: capacity, used: stats.NewGauge(from)})
	}
	return p
}

// Ask puts a claim at the back of the line for each of its resources.
func (p *Pool[Owner]) Ask(now ets.Time, claim *Claim[Owner]) {
	p.claims++
	claim.Since, claim.number = now, p.claims
	for _, share := range claim.Shares {
		p.resources[share.Resource].line.Push(claim)
	}
	p.candidates.Push(claim)
}

// Release frees what a claim holds, or gives it up if it is still waiting.
func (p *Pool[Owner]) Release(now ets.Time, claim *Claim[Owner]) {
	claim.abandoned = !claim.Held
	for _, share := range claim.Shares {
		if claim.Held {
			p.resources[share.Resource].used.Add(now, -share.Units)
		}
		p.reconsider(share.Resource)
	}
	claim.Held = false
}

func (p *Pool[Owner]) reconsider(index int) {
	line := &p.resources[index].line
	for line.Len() > 0 && line.At(0).abandoned {
		line.Pop()
	}
	if line.Len() > 0 {
		p.candidates.Push(line.At(0))
	}
}

// Award gives the oldest claim that can be met its resources, and returns it.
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
			r.used.Add(now, share.Units)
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
		if r.line.Len() == 0 || r.line.At(0) != claim || share.Units > r.capacity-r.used.Level() {
			return false
		}
	}
	return !claim.abandoned
}

// Load returns the units of a resource in use, and the number of claims that wait for it.
func (p *Pool[Owner]) Load(index int) (used, waiting int) {
	r := &p.resources[index]
	for i := range r.line.Len() {
		if !r.line.At(i).abandoned {
			waiting++
		}
	}
	return r.used.Level(), waiting
}

// Statistics returns a resource's figures up to end, with times in units.
func (p *Pool[Owner]) Statistics(index int, end ets.Time, clock ets.Clock) map[string]float64 {
	r := &p.resources[index]
	return map[string]float64{
		"capacity":    float64(r.capacity),
		"granted":     float64(r.waits.Count),
		"max_in_use":  float64(r.used.Peak(end)),
		"utilisation": r.used.Mean(end) / float64(r.capacity),
		"mean_wait":   r.waits.Mean() / float64(clock.TicksPerUnit),
	}
}
