package distribution

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/tandem-sim/tandem/internal/base/portable"
	"github.com/tandem-sim/tandem/internal/spec/value/datum"
)

// maxDiscrete keeps every draw among the whole numbers that a float64 holds exactly.
const maxDiscrete = 1e15

func poisson(p []float64) (law, error) {
	mean := p[0]
	if mean <= 0 {
		return law{}, errMean
	}
	if mean > maxDiscrete {
		return law{}, errors.New("the mean is above the limit of 10^15")
	}
	cdf := func(x float64) float64 { return portable.PoissonBelow(mean, x) }
	// No draw comes near the upper end, which only gives a search somewhere to stop.
	return law{0, 2 * maxDiscrete, cdf, func(stream *rand.Rand) float64 {
		return portable.Poisson(stream, mean)
	}}, nil
}

// integers includes both ends.
func integers(p []float64) (law, error) {
	for _, end := range p {
		if math.Abs(end) > maxDiscrete {
			return law{}, errors.New("lo and hi must lie within the limits of -10^15 and 10^15")
		}
		// A change of unit may round: 1.1h is 66.00000000000001 min.
		if math.Abs(end-math.Round(end)) > 1e-9 {
			return law{}, fmt.Errorf("%s is not a whole number; uniform gives the numbers in between", datum.Format(end))
		}
	}
	lo, hi := math.Round(p[0]), math.Round(p[1])
	if lo > hi {
		return law{}, errOrder
	}
	if lo == hi {
		return point(lo), nil
	}
	count := hi - lo + 1
	cdf := func(x float64) float64 { return (math.Ceil(x) - lo) / count }
	return law{lo, hi, cdf, func(stream *rand.Rand) float64 {
		return lo + float64(stream.Int64N(int64(count)))
	}}, nil
}

// boundDiscrete narrows least and most to the draws that the bounds let through, and returns their share.
// It needs a law of whole numbers, whose cdf holds up to one past hi.
func (s *Sampler) boundDiscrete() float64 {
	first := s.firstWhole(func(x float64) bool { return x >= s.min })
	beyond := s.firstWhole(func(x float64) bool { return x > s.max })
	s.least, s.most = s.shift(first), s.shift(beyond-1)
	return s.law.cdf(beyond) - s.law.cdf(first)
}

// firstWhole returns the least draw that passes once it is shifted, or one past hi.
// It searches, since taking the offset from a bound can round to the wrong side of a whole number.
func (s *Sampler) firstWhole(passes func(shifted float64) bool) float64 {
	from, to := int64(s.law.lo), int64(s.law.hi)+1
	for from < to {
		if middle := from + (to-from)/2; passes(s.shift(float64(middle))) {
			to = middle
		} else {
			from = middle + 1
		}
	}
	return float64(from)
}
