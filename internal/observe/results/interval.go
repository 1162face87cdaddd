package results

import (
	"fmt"
	"math"
	"strings"

	"github.com/tandem-sim/tandem/internal/base/portable"
	"github.com/tandem-sim/tandem/internal/core/record"
)

const confidence = 0.95 // of portable.Student95

// Replications is what results.json adds for runs of several seeds.
type Replications struct {
	Count      int      `json:"count"`
	Confidence float64  `json:"confidence"`
	Seeds      []int64  `json:"seeds"`
	Digests    []string `json:"digests"`
	// Statistics are by Path.
	Statistics record.Named[Interval] `json:"statistics"`
}

// Interval is a mean over replications, with its Student-t confidence interval.
type Interval struct {
	Mean      record.Number `json:"mean"`
	HalfWidth record.Number `json:"half_width"`
	Low       record.Number `json:"low"`
	High      record.Number `json:"high"`
	// Count is how many replications had the figure. An interval needs two.
	Count int `json:"count"`
}

// Path returns where a figure is in results.json, as in "federates.Shop.blocks.Done.mean_age".
func Path(keys ...string) string { return strings.Join(keys, ".") }

// These statistics are of the whole federation, and are not in the results of one run.
const (
	CompletedPath = "totals.completed"
	SentPath      = "totals.sent"
	RemainingPath = "totals.remaining"
)

// UnreceivedPath returns the path of a federate's unreceived entities.
func UnreceivedPath(federate string) string { return Path("federates", federate, "unreceived") }

// Interval returns the interval at a path, or else one that has only the given value as its mean.
func (r *Results) Interval(value record.Number, path string) Interval {
	if r.Replications != nil {
		if interval := r.Replications.Statistics.Get(path); interval.Count > 0 {
			return interval
		}
	}
	return Interval{Mean: value, HalfWidth: record.Unknown(), Low: record.Unknown(), High: record.Unknown()}
}

// HasIntervals reports whether the figures are means over more than one seed.
func (r *Results) HasIntervals() bool { return r.Replications != nil && r.Replications.Count > 1 }

// Seeds returns "seed 1" or "seeds 1 to 10".
func (r *Results) Seeds() string {
	if !r.HasIntervals() {
		return fmt.Sprint("seed ", r.Seed)
	}
	return fmt.Sprintf("seeds %d to %d", r.Seed, r.Seed+int64(r.Replications.Count-1))
}

// sample is a running mean and variance, by Welford's method.
type sample struct {
	count         int
	mean, squares float64
}

func (s *sample) add(x float64) {
	if !record.Number(x).Known() {
		return
	}
	s.count++
	step := x - s.mean
	s.mean += step / float64(s.count)
	s.squares += float64(step * (x - s.mean)) // the conversion forbids a fused multiply-add
}

// quantiles keeps Student's t by sample size, as it is slow to work out.
type quantiles struct {
	// comparisons, if above 1, widens the intervals so that so many of them hold together.
	comparisons int
	known       map[int]float64
}

func (q *quantiles) interval(s sample) Interval {
	mean, half := record.Unknown(), record.Unknown()
	if s.count > 0 {
		mean = record.Number(s.mean)
	}
	if n := float64(s.count); n > 1 {
		if q.known == nil {
			q.known = map[int]float64{}
		}
		if q.known[s.count] == 0 {
			q.known[s.count] = portable.Student95(s.count-1, max(q.comparisons, 1))
		}
		half = record.Number(float64(q.known[s.count] * math.Sqrt(s.squares/(n-1)/n)))
	}
	return Interval{Mean: mean, HalfWidth: half, Low: mean - half, High: mean + half, Count: s.count}
}
