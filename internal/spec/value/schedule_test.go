package value

import (
	"testing"

	"github.com/tandem-sim/tandem/pkg/ets"
)

func TestScheduleAgreesWithAWalkThroughEveryTick(t *testing.T) {
	steps := []Step{{0, 1}, {3, 4}, {5, 0}}
	for _, c := range []struct {
		Schedule
		levels []float64 // at each tick; the last stays unless it repeats
	}{
		{Schedule{Steps: steps}, []float64{1, 1, 1, 4, 4, 0}},
		{Schedule{Steps: steps, Repeat: 7}, []float64{1, 1, 1, 4, 4, 0, 0}},
		{Schedule{Steps: []Step{{0, 4}}, Repeat: 2}, []float64{4, 4}},
	} {
		level := func(at ets.Time) float64 {
			if c.Repeat > 0 {
				at %= c.Repeat
			}
			return c.levels[min(int(at), len(c.levels)-1)]
		}
		firstFrom := func(from ets.Time, holds func(float64) bool) ets.Time {
			for at := from; at < from+20; at++ {
				if holds(level(at)) {
					return at
				}
			}
			return ets.Never
		}
		for at := range ets.Time(20) {
			if got, until := c.At(at); got != level(at) || until != firstFrom(at, func(x float64) bool { return x != got }) {
				t.Errorf("%v at %d is %v until %d", c.Schedule, at, got, until)
			}
			for amount := range 6 {
				if got := c.Reaches(float64(amount), at); got != firstFrom(at, func(x float64) bool { return x >= float64(amount) }) {
					t.Errorf("%v reaches %d from %d at %d", c.Schedule, amount, at, got)
				}
			}
		}
		if c.Most() != 4 {
			t.Errorf("%v is at most %v", c.Schedule, c.Most())
		}
	}
}
