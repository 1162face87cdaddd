package stats

import "github.com/tandem-sim/tandem/pkg/ets"

// Periods is how many equal parts a Profile cuts a run into.
const Periods = 120

// Profile follows a level through a whole run, as its mean in each period.
type Profile struct {
	end, changed, boundary ets.Time
	level                  int
	area                   float64
	means                  []float64
}

// NewProfile returns a profile at level 0, of a run from 0 to end.
func NewProfile(end ets.Time) *Profile {
	p := &Profile{end: end}
	p.boundary = p.start(1)
	return p
}

func (p *Profile) start(period int) ets.Time {
	return p.end/Periods*ets.Time(period) + p.end%Periods*ets.Time(period)/Periods
}

// Set changes the level.
func (p *Profile) Set(now ets.Time, level int) {
	for now >= p.boundary && len(p.means) < Periods {
		p.accrue(p.boundary)
		mean := float64(p.level) // of a period too short to hold a tick
		if length := p.boundary - p.start(len(p.means)); length > 0 {
			mean = p.area / float64(length)
		}
		p.means, p.area = append(p.means, mean), 0
		p.boundary = p.start(len(p.means) + 1)
	}
	p.accrue(now)
	p.level = level
}

func (p *Profile) accrue(until ets.Time) {
	p.area += float64(float64(p.level) * float64(until-p.changed))
	p.changed = until
}

// Means returns the mean level in each period.
func (p *Profile) Means() []float64 {
	p.Set(p.end, p.level)
	return p.means
}

// Histogram counts durations in equal bins from 0, which widen to fit. The zero value is empty.
type Histogram struct {
	// Shift gives the width of a bin: 1 << Shift ticks.
	Shift  int
	Counts []int64
}

const maxBins = 512

// Add counts a duration. A negative one counts as 0.
func (h *Histogram) Add(d ets.Time) {
	for d>>h.Shift >= maxBins {
		h.Widen()
	}
	bin := int(max(d, 0) >> h.Shift)
	if bin >= len(h.Counts) {
		h.Counts = append(h.Counts, make([]int64, bin+1-len(h.Counts))...)
	}
	h.Counts[bin]++
}

// Widen doubles the width of the bins.
func (h *Histogram) Widen() {
	wider := make([]int64, (len(h.Counts)+1)/2)
	for bin, count := range h.Counts {
		wider[bin/2] += count
	}
	h.Shift, h.Counts = h.Shift+1, wider
}
