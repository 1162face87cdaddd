package sheet

import (
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/internal/base/calendar"
	"github.com/tandem-sim/tandem/internal/spec/value"
)

// Kind is what a cell or a column looks like.
type Kind uint8

// The kinds.
const (
	Prose Kind = iota
	Numbers
	Durations // 90 s, 36:00:00
	Clocks    // 9:30, 9 PM
	Hours     // 6AM-7AM
	Weekdays
	Dates
	Stamps // dates with times of day
	kinds
)

// SampleRows is how many rows show what the columns hold.
const SampleRows = 200

// KindOf returns what a cell looks like.
func KindOf(cell string) Kind {
	cell = Trim(cell)
	if !strings.ContainsAny(cell, "0123456789") {
		if _, ok := calendar.Weekday(cell); ok {
			return Weekdays
		}
		return Prose
	}
	if _, ok := RoughNumber(cell); ok {
		return Numbers
	}
	if _, ok := calendar.Clock(cell); ok {
		return Clocks
	}
	if _, _, ok := calendar.Hours(cell); ok {
		return Hours
	}
	if d, ok := calendar.Split(cell); ok && d.AtMidnight() {
		return Dates
	} else if ok {
		return Stamps
	}
	if _, ok := ZonedClock(cell); ok {
		return Clocks
	}
	if _, err := value.ParseDuration(strings.ReplaceAll(cell, ",", "."), "s"); err == nil {
		return Durations
	}
	return Prose
}

// Column is what the heading and the first rows show of a column.
type Column struct {
	Cell        int // its index in a row
	Heading     string
	Words       []string // of the heading
	IsAttribute bool     // by its heading
	Kind        Kind
	First       string    // cell of that kind
	Values      []float64 // of the cells that are numbers
	Cells       []string  // that are not empty
}

// survey fills in the columns.
func (s *Sheet) survey() {
	for i, heading := range s.Header.Cells[:len(s.Columns)] {
		s.Columns[i] = &Column{Cell: i, Heading: heading, Words: wordsOf(heading), IsAttribute: s.options.NamesAttribute(heading)}
	}
	tallies, firsts := make([][kinds]int, len(s.Columns)), make([][kinds]string, len(s.Columns))
	var next Row
	for body, n := s.body, 0; n < SampleRows && body.next(&next); n++ {
		for i, cell := range next.Cells[:min(len(next.Cells), len(s.Columns))] {
			if !IsFilled(cell) {
				continue
			}
			k := KindOf(cell)
			s.Columns[i].Cells = append(s.Columns[i].Cells, Trim(cell))
			if tallies[i][k]++; tallies[i][k] == 1 {
				firsts[i][k] = Trim(cell)
			}
			if x, ok := RoughNumber(cell); ok {
				s.Columns[i].Values = append(s.Columns[i].Values, x)
			}
		}
	}
	for i, tally := range tallies {
		if tally[Stamps] > 0 {
			tally[Stamps], tally[Dates] = tally[Stamps]+tally[Dates], 0
		}
		c := s.Columns[i]
		c.Kind = Kind(slices.Index(tally[:], slices.Max(tally[:])))
		c.First = firsts[i][c.Kind]
	}
}

// NumbersRows reports whether a column goes 1, 2, 3 or the like.
func (c *Column) NumbersRows() bool {
	for i, x := range c.Values {
		if x != c.Values[0]+float64(i) {
			return false
		}
	}
	return len(c.Values) > 2
}

// ZonedClock reads a time of day with its zone, as the moment that it is on some day.
func ZonedClock(cell string) (calendar.Moment, bool) {
	d, split := calendar.Split("2000-01-01 " + cell)
	m, ok := d.In(calendar.YearFirst)
	return m, split && ok && m.Zoned
}

// ColumnsThat returns the columns of which something holds.
func (s *Sheet) ColumnsThat(holds func(*Column) bool) []*Column {
	return slices.DeleteFunc(slices.Clone(s.Columns), func(c *Column) bool { return !holds(c) })
}
