// Package timing finds which columns of a sheet say when each row is, and reads them as times of the run.
//
// A [Reader] is used in this order: FindColumns, ChooseScale, Read for each row, and Times.
// It reports to the sheet whatever is wrong or could mean two things.
package timing

import (
	"time"

	"github.com/tandem-sim/tandem/internal/base/calendar"
	"github.com/tandem-sim/tandem/internal/spec/table/sheet"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Heading is that of the column which needs no key to be taken for the time.
const Heading = "time"

// Formats are the values of time_format.
var Formats = []string{"day_first", "month_first", "year_first", "unix", "unix_ms", "unix_us", "unix_ns", "spreadsheet", "clock"}

// Options are those of a source's keys that bear on its times.
type Options struct {
	Time       []string // one column, or the date's and the time of day's
	TimeFormat string   // one of Formats
	Clock      bool     // the time of day is a clock's, while TimeFormat is that of the date beside it
	TimeUnit   float64  // what 1 is in the time column, in the federation's unit
	MarksEnd   bool     // a row's time is the end of its period
	Amounts    []string // the columns of the count or the rate

	// Legacy takes the column named time alone, as counting from the start, unless Time names another.
	Legacy bool

	// Start and End are the run's. Without a Start, dates count from the midnight before the earliest.
	Start *calendar.Moment
	End   ets.Time
}

// Times say when the rows are, in the order of the file.
type Times struct {
	At      []ets.Time
	Lengths []ets.Time       // nil unless the rows are parts of the day, such as 6AM-7AM
	First   *calendar.Moment // the date of the earliest row, if the rows have one

	Elapsed   bool   // they count from the start of the run
	Dayless   bool   // they are times of day, and no column gives the day
	OneDay    bool   // a column named time has the times of a single date
	MarksEnds bool   // their midnights look like the ends of periods
	MayBe     string // the time_format by which they, read as plain numbers, could be dates
}

// Reader holds what is learnt of the times of one sheet.
type Reader struct {
	sheet    *sheet.Sheet
	clock    ets.Clock
	options  Options
	profiles []profile

	when       timeColumns
	headedTime bool     // when was found by the heading "time"
	guessed    bool     // when is only the likeliest, and the sheet asks for the key
	spelling   spelling // of times of day that are numbers
	parts      parts
	scale      scale
	timeUnit   string  // from a heading such as "time (h)"
	unitLength float64 // of the federation's unit, in nanoseconds
	epoch      string  // the time_format of dates, if it is known
	order      order
	moments    []calendar.Moment
	days       []float64     // the first and the latest, if they have names or numbers
	latestHour time.Duration // of the parts of the day such as 8-9

	times Times
}

// NewReader also sets the Kind of the columns that only their use as times explains, such as 8-9, 9-10.
func NewReader(s *sheet.Sheet, clock ets.Clock, options Options) *Reader {
	r := &Reader{sheet: s, clock: clock, options: options}
	r.survey()
	return r
}

// FindColumns chooses the columns of the time, and reports whether it could.
func (r *Reader) FindColumns() bool {
	if headed := r.columnsThat(func(p *profile) bool { return IsHeading(p.Heading) }); r.options.Legacy && r.options.Time == nil && headed != nil {
		r.when.time, r.headedTime = headed[0], true
		return true
	}
	if !r.chooseTime() {
		return false
	}
	r.findParts()
	return true
}

// Guessed reports whether FindColumns, though it failed, has a likeliest Column.
func (r *Reader) Guessed() bool { return r.guessed }

// Column returns that of the time, or of the time of day.
func (r *Reader) Column() *sheet.Column { return r.when.time.Column }

// DayColumn returns nil unless the day has a column of its own.
func (r *Reader) DayColumn() *sheet.Column {
	if r.when.day == nil {
		return nil
	}
	return r.when.day.Column
}

// IsHeaded reports whether Column was found by its Heading.
func (r *Reader) IsHeaded() bool { return r.headedTime }

// Times returns those of the rows that were read. It is called once, and not if the sheet is Broken.
func (r *Reader) Times() Times {
	r.anchor()
	r.times.Elapsed, r.times.Dayless = r.scale == elapsed, r.scale == timeOfDay && r.when.day == nil
	return r.times
}

// IsOtherTime reports whether a heading marks a time that does not say when the row's entity comes, as "due" and "wait" do.
func IsOtherTime(c *sheet.Column) bool { return c.Says(otherTimeWords) }
