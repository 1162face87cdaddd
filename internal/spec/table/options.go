package table

import (
	"slices"

	"github.com/tandem-sim/tandem/internal/base/calendar"
	"github.com/tandem-sim/tandem/internal/spec/table/timing"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Options are a source's keys, which settle what a file may leave ambiguous. The zero value detects it.
// A column is named by its heading, or by its number from 1.
type Options struct {
	Encoding  string // utf-8, utf-16, windows-1252 or another code page
	Delimiter string // "," ";" or "tab"
	Decimal   string // "." or ","

	Columns []Named // for attributes whose headings are not their names

	Time       []string // one column, or the date's and the time of day's
	TimeFormat string   // one of TimeFormats
	Clock      bool     // the time of day is a clock's, while TimeFormat is that of the date beside it
	TimeUnit   float64  // what 1 is in the time column, in the federation's unit

	Count      []string // columns to add up; a lone "1" is one entity a row
	EmptyCount *float64
	Spread     Spread
	Rate       string
	Per        ets.Time // the time to which Rate refers
	Period     ets.Time // or Gap
	Marks      string   // one of Marks
	Repeat     ets.Time

	// Legacy reads it as version 0.1.0 did, so that a run which that stored can be opened.
	Legacy bool

	// Start and End are the run's. Without a Start, dates count from the midnight before the earliest.
	Start *calendar.Moment
	End   ets.Time
}

// Named is the column of an attribute.
type Named struct{ Attribute, Column string }

func (o Options) names(attribute string) bool {
	return slices.ContainsFunc(o.Columns, func(n Named) bool { return n.Attribute == attribute })
}

func (o Options) timing() timing.Options {
	return timing.Options{
		Time: o.Time, TimeFormat: o.TimeFormat, Clock: o.Clock, TimeUnit: o.TimeUnit,
		MarksEnd: o.Marks == "end", Amounts: append([]string{o.Rate}, o.Count...), Start: o.Start, End: o.End, Legacy: o.Legacy,
	}
}

// Gap is the Period of rows that last from one's time to the next's.
const Gap ets.Time = -1

// Spread is how a row's entities lie in its period.
type Spread uint8

// The spreads.
const (
	Together Spread = iota // at the row's time
	Even
	Random
	Poisson // the count is only a mean
)

// The values of the keys. Spreads has those after Together.
var (
	TimeFormats = timing.Formats
	Spreads     = []string{"even", "random", "poisson"}
	Marks       = []string{"start", "end"}
)
