package value

import (
	"sort"

	"github.com/tandem-sim/tandem/pkg/ets"
)

// Schedule is a level that changes at fixed times of the run, such as a rate or a number of staff.
type Schedule struct {
	// Steps are in order of time. The first is from 0, and all are before Repeat.
	Steps []Step
	// Repeat is the time after which it starts again, or 0 if the last level stays.
	Repeat ets.Time
}

// Step is a level, and the time from which it holds.
type Step struct {
	From  ets.Time
	Level float64
}

// At returns the level at a time, and when the next step starts, or Never.
func (s *Schedule) At(t ets.Time) (level float64, until ets.Time) {
	within := t
	if s.Repeat > 0 {
		within %= s.Repeat
	}
	next := sort.Search(len(s.Steps), func(i int) bool { return s.Steps[i].From > within })
	switch until = ets.Never; {
	case next < len(s.Steps):
		until = (t - within).Add(s.Steps[next].From)
	case s.Repeat > 0 && len(s.Steps) > 1:
		until = (t - within).Add(s.Repeat)
	}
	return s.Steps[next-1].Level, until
}

// Most returns the highest level.
func (s *Schedule) Most() (most float64) {
	for _, step := range s.Steps {
		most = max(most, step.Level)
	}
	return most
}

// Reaches returns the first time from t on at which the level is at least some amount, or Never.
func (s *Schedule) Reaches(amount float64, t ets.Time) ets.Time {
	for range len(s.Steps) + 1 {
		level, until := s.At(t)
		if level >= amount {
			return t
		}
		if t = until; t == ets.Never {
			break
		}
	}
	return ets.Never
}
