package arrivals

import (
	"math"

	"github.com/tandem-sim/tandem/internal/base/portable"
	"github.com/tandem-sim/tandem/internal/base/snapshot"
	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Poisson is a Poisson process whose rate follows a schedule. It spends an
// exponential draw at the rate of each step in turn, so it steps over no peak.
type Poisson struct {
	rate   *value.Schedule // for a tick
	round  float64         // the mean number before the rate repeats
	stream portable.Stream
	// past is how far into its tick the last entity came. Without it, rounding would change the rate.
	past float64
}

// NewPoisson takes the rate for a tick.
func NewPoisson(rate *value.Schedule, stream portable.Stream) *Poisson {
	p := &Poisson{rate: rate, stream: stream}
	for i, until := len(rate.Steps)-1, rate.Repeat; i >= 0 && rate.Repeat > 0; i-- {
		p.round += float64(rate.Steps[i].Level * float64(until-rate.Steps[i].From))
		until = rate.Steps[i].From
	}
	return p
}

// Code saves or restores it.
func (p *Poisson) Code(c *snapshot.Codec) {
	p.stream.Code(c)
	c.Float(&p.past)
}

// Next returns the time of the entity after one at t, and whether there is any.
func (p *Poisson) Next(t ets.Time) (at ets.Time, more bool) {
	if p.rate.Reaches(math.SmallestNonzeroFloat64, t) == ets.Never {
		return ets.Never, false
	}
	left := portable.Exponential(p.stream.Rand)
	if p.round > 0 && left > p.round {
		rounds := math.Floor(left / p.round)
		if rounds > float64(ets.MaxTime/p.rate.Repeat) {
			return ets.Never, true
		}
		t, left = t.Add(ets.Time(rounds)*p.rate.Repeat), max(left-float64(rounds*p.round), 0)
	}
	for t != ets.Never {
		level, until := p.rate.At(t)
		if level > 0 {
			wait := p.past + left/level
			if wait < float64(until-t) {
				p.past = wait - math.Floor(wait)
				return t.Add(ets.Time(min(wait, float64(ets.MaxTime)))), true
			}
			left = max(left-float64(level*(float64(until-t)-p.past)), 0)
		}
		t, p.past = until, 0
	}
	return ets.Never, false
}
