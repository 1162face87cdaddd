// Package calendar reads dates and times of day as spreadsheets and databases write them.
//
// It never guesses the order of day and month, and uses neither the machine's
// time zone nor its database of zones.
package calendar

import (
	"math"
	"time"
)

// Day is the length of every day: a clock that is put forward shows it by its offset.
const Day = 24 * time.Hour

// Moment is a date and a time of day.
type Moment struct {
	// Wall is what the clock showed, held as UTC.
	Wall time.Time
	// Offset is how far that clock was ahead of UTC, if Zoned.
	Offset time.Duration
	Zoned  bool
}

// Instant returns the moment in UTC. One with no zone is taken to be in UTC.
func (m Moment) Instant() time.Time { return m.Wall.Add(-m.Offset) }

// Add returns a later moment on the same clock.
func (m Moment) Add(d time.Duration) Moment {
	m.Wall = m.Wall.Add(d)
	return m
}

// Midnight returns the start of the moment's day.
func (m Moment) Midnight() Moment { return m.Add(-m.TimeOfDay()) }

// TimeOfDay returns how long it is since midnight.
func (m Moment) TimeOfDay() time.Duration { return m.Wall.Sub(m.Wall.Truncate(Day)) }

// In returns the moment on the clock of another. If either has no zone, they are taken to share a clock.
func (m Moment) In(other Moment) Moment {
	switch {
	case !other.Zoned:
		return m
	case m.Zoned:
		m = m.Add(other.Offset - m.Offset)
	}
	m.Offset, m.Zoned = other.Offset, true
	return m
}

// Format writes the moment by a layout of package time, and then its zone if it has one.
func (m Moment) Format(layout string) string {
	if !m.Zoned {
		return m.Wall.Format(layout)
	}
	return m.Instant().In(time.FixedZone("", int(m.Offset/time.Second))).Format(layout + "Z07:00")
}

// Layout returns the shortest layout of ISO 8601 that loses nothing of the moment.
func (m Moment) Layout() string {
	if m.TimeOfDay()%time.Minute == 0 {
		return "2006-01-02 15:04"
	}
	return "2006-01-02 15:04:05.999999999"
}

func (m Moment) String() string { return m.Format(m.Layout()) }

// Unix returns the moment that is a number of some unit after the start of 1970, to the microsecond.
func Unix(count float64, unit time.Duration) (m Moment, ok bool) {
	microseconds := math.Round(count * float64(unit) / 1e3)
	return Moment{Wall: time.UnixMicro(int64(microseconds)).UTC(), Zoned: true}, count >= 0 && microseconds < 2.5e17
}

// Serial returns the moment of a spreadsheet's day number, to the millisecond.
// Spreadsheets disagree about the days before March 1900.
func Serial(days float64) (m Moment, ok bool) {
	const startOf1970, march1900, year10000 = 25569, 61, 2958466
	milliseconds := math.Round((days - startOf1970) * float64(Day/time.Millisecond))
	return Moment{Wall: time.UnixMilli(int64(milliseconds)).UTC()}, days >= march1900 && days < year10000
}
