package process

import (
	"math"

	"github.com/tandem-sim/tandem/pkg/ets"
)

// level is a count that changes over time. It is measured from the warm-up on.
type level struct {
	count, peak int
	since       ets.Time
	area        float64
}

func (l *level) add(s *Simulation, change int) {
	if from := max(l.since, s.warmup); s.now > from {
		l.area += float64(float64(l.count) * float64(s.now-from)) // not fused, so the same on every processor
		l.peak = max(l.peak, l.count)
	}
	l.count, l.since = l.count+change, s.now
}

// summary returns the mean over time, and the most that lasted any time.
func (l *level) summary(s *Simulation) (mean, peak float64) {
	l.add(s, 0)
	return l.area / float64(s.now-s.warmup), float64(l.peak)
}

// tally sums up the waits that end from the warm-up on.
type tally struct {
	count, sum float64
	longest    ets.Time
}

func (t *tally) end(s *Simulation, began ets.Time) {
	if s.now >= s.warmup {
		t.count, t.sum, t.longest = t.count+1, t.sum+float64(s.now-began), max(t.longest, s.now-began)
	}
}

// summary is in units, and NaN if nothing has waited.
func (t *tally) summary(s *Simulation) (mean, longest float64) {
	if t.count == 0 {
		return math.NaN(), math.NaN()
	}
	return t.sum / t.count / float64(s.Clock().TicksPerUnit), s.Clock().Units(t.longest)
}
