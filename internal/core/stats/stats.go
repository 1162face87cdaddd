// Package stats keeps running statistics in constant memory.
package stats

import (
	"math"

	"github.com/tandem-sim/tandem/pkg/ets"
)

// Tally sums up observations. The zero value has none.
type Tally struct {
	Count       int64
	sum         float64
	least, most float64
}

// Add records an observation.
func (t *Tally) Add(x float64) {
	if t.Count == 0 || x < t.least {
		t.least = x
	}
	if t.Count == 0 || x > t.most {
		t.most = x
	}
	t.Count++
	t.sum += x
}

// Mean is NaN without observations, as are Min and Max.
func (t *Tally) Mean() float64 { return t.observed(t.sum / float64(t.Count)) }

// Min returns the least observation.
func (t *Tally) Min() float64 { return t.observed(t.least) }

// Max returns the greatest observation.
func (t *Tally) Max() float64 { return t.observed(t.most) }

func (t *Tally) observed(x float64) float64 {
	if t.Count == 0 {
		return math.NaN()
	}
	return x
}

// Gauge follows a level through time, such as a queue's length.
type Gauge struct {
	from, changed ets.Time
	level, peak   int
	area          float64
}

// NewGauge returns a gauge at level 0 that leaves out the time before from.
func NewGauge(from ets.Time) Gauge { return Gauge{from: from, changed: from} }

// Level returns the current level.
func (g *Gauge) Level() int { return g.level }

// Add changes the level.
func (g *Gauge) Add(now ets.Time, delta int) {
	if now > g.changed {
		// The conversion forbids a fused multiply-add, which only some processors would do.
		g.area += float64(float64(g.level) * float64(now-g.changed))
		g.peak, g.changed = max(g.peak, g.level), now
	}
	g.level += delta
}

// Set is Add for a level that is known.
func (g *Gauge) Set(now ets.Time, level int) { g.Add(now, level-g.level) }

// Area returns the level summed over the ticks up to end.
func (g *Gauge) Area(end ets.Time) float64 {
	g.Add(end, 0)
	return g.area
}

// Mean returns the average level up to end.
func (g *Gauge) Mean(end ets.Time) float64 { return g.Area(end) / float64(end-g.from) }

// Peak returns the highest level up to end that lasted any time.
func (g *Gauge) Peak(end ets.Time) int {
	g.Add(end, 0)
	return g.peak
}
