// Package lbts works out how far each part of a distributed simulation can
// safely run: the lower bound on the time stamps of what can still reach it.
//
// It does no I/O, reads no clock and starts no goroutine.
package lbts

import (
	"cmp"
	"fmt"
	"math"
)

// Tag is a point in simulated time. Microsteps order what happens at one
// instant round a cycle of zero delays.
type Tag struct {
	Ticks, Microstep int64
}

// Never returns the tag that comes after all others. No delay moves it.
func Never() Tag { return Tag{Ticks: math.MaxInt64} }

// IsNever reports whether t is Never.
func (t Tag) IsNever() bool { return t.Ticks == math.MaxInt64 }

// Before reports whether t comes before u.
func (t Tag) Before(u Tag) bool {
	return t.Ticks < u.Ticks || t.Ticks == u.Ticks && t.Microstep < u.Microstep
}

// Compare returns -1, 0 or 1 as t comes before, with or after u.
func (t Tag) Compare(u Tag) int {
	return cmp.Or(cmp.Compare(t.Ticks, u.Ticks), cmp.Compare(t.Microstep, u.Microstep))
}

// String returns "(ticks, microstep)" or "never".
func (t Tag) String() string {
	if t.IsNever() {
		return "never"
	}
	return fmt.Sprintf("(%d, %d)", t.Ticks, t.Microstep)
}

// Min returns the earlier tag.
func Min(a, b Tag) Tag {
	if b.Before(a) {
		return b
	}
	return a
}

// Max returns the later tag.
func Max(a, b Tag) Tag {
	if a.Before(b) {
		return b
	}
	return a
}

// Delay is how long a message takes. Neither field is negative.
type Delay struct {
	Ticks int64
	// Microsteps counts only when Ticks is 0. It is positive inside a cycle of
	// zero delays, so that the cycle makes progress, and 0 elsewhere, so that
	// the receiver waits out the sender's whole instant.
	Microsteps int64
}

// After returns when a message sent at t is due.
func (d Delay) After(t Tag) Tag {
	if d.Ticks > 0 || d.Microsteps == 0 || t.IsNever() {
		return Tag{Ticks: add(t.Ticks, d.Ticks)}
	}
	return Tag{Ticks: t.Ticks, Microstep: add(t.Microstep, d.Microsteps)}
}

func add(a, b int64) int64 {
	if a > math.MaxInt64-b {
		return math.MaxInt64
	}
	return a + b
}
