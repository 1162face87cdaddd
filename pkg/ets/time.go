package ets

import (
	"math"
	"strconv"
)

// Time is a moment or a span of simulated time, in ticks. A [Clock] converts
// it to and from the federation's unit.
type Time int64

const (
	// MaxTime is the latest time that a run can reach.
	MaxTime Time = 1 << 62
	// Never is later than every time. It is not a number: use [Time.Add].
	Never Time = math.MaxInt64
)

// Add returns t + d, or Never if either is Never or the sum passes MaxTime.
func (t Time) Add(d Time) Time {
	if t > MaxTime || d > MaxTime || t > MaxTime-max(d, 0) {
		return Never
	}
	return t + d
}

// Clock relates ticks to the unit in which a federation states its times.
type Clock struct {
	Unit         string
	TicksPerUnit int64
}

// Ticks rounds a number of units to the nearest tick. What lies beyond
// MaxTime becomes Never. NaN becomes negative, which no caller accepts.
func (c Clock) Ticks(units float64) Time {
	ticks := math.Round(units * float64(c.TicksPerUnit))
	switch {
	case ticks > float64(MaxTime):
		return Never
	case ticks >= -float64(MaxTime):
		return Time(ticks)
	default:
		return -MaxTime
	}
}

// Units returns t in units, and +Inf for Never.
func (c Clock) Units(t Time) float64 {
	if t == Never {
		return math.Inf(1)
	}
	return float64(t) / float64(c.TicksPerUnit)
}

// Format returns t for people to read, as in "12.5 min".
func (c Clock) Format(t Time) string {
	if t == Never {
		return "never"
	}
	number := strconv.FormatFloat(c.Units(t), 'f', -1, 64)
	if c.Unit == "" {
		return number
	}
	return number + " " + c.Unit
}
