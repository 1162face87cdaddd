package table

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/tandem-sim/tandem/internal/base/calendar"
	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// scale is what the times of a table count from.
type scale uint8

const (
	elapsed   scale = iota // the start
	timeOfDay              // the midnight before the start
	dated
)

// chooseScale decides how the time columns are read.
func (r *reader) chooseScale() {
	day, time, format := r.when.day, r.when.time, r.options.TimeFormat
	r.timeUnit = r.headingUnit(time)
	switch {
	case day != nil && day.month != nil:
		r.scale = dated
	case day != nil && (day.kind == weekdays || day.kind == numbers && day.epoch() == "" && format != "spreadsheet"):
		r.scale = timeOfDay
	case day != nil:
		r.scale, r.epoch = dated, r.epochOf(day, true)
	case format == "clock":
		r.scale = timeOfDay
	case format != "" || time.kind == dates || time.kind == stamps:
		r.scale, r.epoch = dated, r.epochOf(time, true)
	case time.kind == hours || time.kind == clocks && (time.dummy || r.parts.meridiem != nil || strings.ContainsAny(time.first, "mM")):
		r.scale = timeOfDay
	case time.kind == clocks && r.options.TimeUnit == 0:
		r.checkClockFaces()
	case r.options.TimeUnit == 0:
		if r.epoch = r.epochOf(time, false); r.epoch != "" {
			r.scale = dated
		}
	}
	if r.scale != elapsed {
		if r.unitLength = value.UnitLength(r.clock.Unit); r.unitLength == 0 {
			r.fail(r.header, time.cell, "dates and times of day need time.unit to be a unit of time", "set it to s, min, h or d")
		}
		return
	}
	if r.timeUnit == r.clock.Unit || r.options.TimeUnit != 0 {
		r.timeUnit = ""
	}
	if r.timeUnit != "" {
		if _, err := value.ParseDuration("1 "+r.timeUnit, r.clock.Unit); err != nil {
			r.fail(r.header, time.cell, "the unit of the time column cannot be used: "+err.Error(),
				"set time_unit on the source to what 1 in this column stands for")
		}
	}
}

// checkClockFaces deals with 8:30 and 8:30:00, which may be times of day or lengths of time.
func (r *reader) checkClockFaces() {
	time, start := r.when.time, r.options.Start
	switch {
	case strings.Count(time.first, ":") < 2:
		r.ask(r.header, time.cell, fmt.Sprintf("%.60q could be hours and minutes or minutes and seconds", time.first),
			"set time_format: clock on the source if it is a time of day; or write h:mm:ss")
		r.scale = timeOfDay
	case start != nil && start.TimeOfDay() != 0:
		r.ask(r.header, time.cell, fmt.Sprintf("%.60q could be a time of day, or the time since time.start", time.first),
			"set time_format: clock on the source for the first, or time_unit: h for the second")
	}
}

// number reads a cell that must be a plain number.
func (r *reader) number(at row, i int, what, hint string) (x float64, ok bool) {
	text, ok := r.plainNumber(at, i)
	if !ok {
		return 0, false
	}
	x, err := strconv.ParseFloat(text, 64)
	if ok = err == nil && isPlainNumber(text); !ok {
		r.fail(at, i, fmt.Sprintf("%.60q is not %s", at.cells[i], what), hint)
	}
	return x, ok
}

func isPlainNumber(text string) bool { return strings.Trim(text, "0123456789+-.eE") == "" }

// readTime adds a row's time to the table, or its date to r.moments.
func (r *reader) readTime(at row) {
	for _, p := range [...]*profile{r.when.day, r.when.time} {
		if p != nil && !isFilled(at.cells[p.cell]) {
			r.fail(at, p.cell, "the row has no time", "give it one, or remove the row")
			return
		}
	}
	switch r.scale {
	case elapsed:
		r.table.times = append(r.table.times, r.elapsedTime(at))
	case timeOfDay:
		r.table.times = append(r.table.times, r.timeInDays(at))
	case dated:
		r.readMoment(at)
	}
}

func (r *reader) elapsedTime(at row) ets.Time {
	i := r.when.time.cell
	text, ok := r.plainNumber(at, i)
	if !ok {
		return 0
	}
	if r.timeUnit != "" && isPlainNumber(text) {
		text += " " + r.timeUnit
	}
	units, err := value.ParseDuration(text, r.clock.Unit)
	if r.options.TimeUnit != 0 && isPlainNumber(text) {
		units *= r.options.TimeUnit
	}
	ticks := r.clock.Ticks(units)
	switch {
	case err != nil:
		r.fail(at, i, err.Error(), "write a time from the start of the run, as in 90 or 1.5 h, or else give every row a date, as in 2024-03-01 09:30")
	case units < 0:
		r.fail(at, i, "a time cannot be negative", "a run starts at 0")
	case units > 0 && ticks == 0:
		r.fail(at, i, "this time is above 0 but rounds to zero ticks", "raise time.ticks_per_unit, or write 0")
	case ticks > ets.MaxTime:
		r.fail(at, i, "this time is beyond the limit of "+r.clock.Format(ets.MaxTime), "lower time.ticks_per_unit, or count from the start of the run")
	}
	return ticks
}

// ticks converts nanoseconds as a duration in a file is converted.
func (r *reader) ticks(nanoseconds float64) ets.Time {
	return r.clock.Ticks(nanoseconds / r.unitLength)
}

// zonedClock reads a time of day with its zone, as the moment that it is on some day.
func zonedClock(cell string) (calendar.Moment, bool) {
	d, split := calendar.Split("2000-01-01 " + cell)
	m, ok := d.In(calendar.YearFirst)
	return m, split && ok && m.Zoned
}

// sinceMidnight reads the time of day of a row, and notes its length if it is a part of the day.
func (r *reader) sinceMidnight(at row) time.Duration {
	p := r.when.time
	if p.kind == hours {
		from, length := r.partOfDay(at)
		r.table.lengths = append(r.table.lengths, r.ticks(float64(length)))
		return from
	}
	since, ok := calendar.Clock(at.cells[p.cell])
	switch {
	case ok:
	case p.dummy || p.kind == stamps:
		since = r.clockBehindDate(at)
	default:
		since = r.numberedClock(at)
	}
	return r.withParts(at, since)
}

// timeInDays reads a time of day, on a day that has a name or a number or is the first.
func (r *reader) timeInDays(at row) ets.Time {
	since := float64(r.sinceMidnight(at))
	if start := r.options.Start; start != nil {
		since -= float64(start.TimeOfDay())
	}
	if r.when.day != nil {
		return r.ticks(since + float64(r.dayNumber(at)*float64(calendar.Day)))
	}
	// Parts of the day that follow one another go on past midnight.
	t, n := r.table, len(r.table.times)
	if n > 0 && len(t.lengths) == n+1 {
		if end, nextDay := t.times[n-1]+t.lengths[n-1], r.ticks(since+float64(calendar.Day)); max(nextDay-end, end-nextDay) <= 1 {
			return nextDay
		}
	}
	return r.ticks(since)
}

// dayNumber returns how many days a row is after the first, by a column of names or numbers.
func (r *reader) dayNumber(at row) float64 {
	i := r.when.day.cell
	weekday, named := calendar.Weekday(trim(at.cells[i]))
	day, ok := float64(weekday), named
	if !named {
		day, ok = r.number(at, i, "a day's name or number", "write it as the other rows do")
	}
	switch {
	case !ok:
		return 0
	case r.days == nil:
		r.days = []float64{day, day}
	case day < r.days[1] && r.once("days"):
		r.fail(at, i, "this day comes before that of the row above, so it may be in another week or month", "give the rows dates, or number the days in order")
	}
	r.days[1] = day
	return day - r.days[0]
}
