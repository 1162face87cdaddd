package timing

import (
	"fmt"
	"strings"
	"time"

	"github.com/tandem-sim/tandem/internal/base/calendar"
	"github.com/tandem-sim/tandem/internal/spec/table/sheet"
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

// ChooseScale decides how the time columns are read.
func (r *Reader) ChooseScale() {
	day, time, format := r.when.day, r.when.time, r.options.TimeFormat
	r.timeUnit = time.Unit()
	switch {
	case r.options.Legacy && r.headedTime:
	case day != nil && day.month != nil:
		r.scale = dated
	case day != nil && (day.Kind == sheet.Weekdays || day.Kind == sheet.Numbers && day.epoch() == "" && format != "spreadsheet"):
		r.scale = timeOfDay
	case day != nil:
		r.scale, r.epoch = dated, r.epochOf(day, true)
	case format == "clock":
		r.scale = timeOfDay
	case format != "" || time.Kind == sheet.Dates || time.Kind == sheet.Stamps:
		r.scale, r.epoch = dated, r.epochOf(time, true)
	case time.Kind == sheet.Hours || time.Kind == sheet.Clocks && (time.dummy || r.parts.meridiem != nil || strings.ContainsAny(time.First, "mM")):
		r.scale = timeOfDay
	case time.Kind == sheet.Clocks && r.options.TimeUnit == 0:
		r.checkClockFaces()
	case r.options.TimeUnit == 0:
		if r.epoch = r.epochOf(time, false); r.epoch != "" {
			r.scale = dated
		}
	}
	if r.scale != elapsed {
		if r.unitLength = value.UnitLength(r.clock.Unit); r.unitLength == 0 {
			r.sheet.Fail(r.sheet.Header, time.Cell, "dates and times of day need time.unit to be a unit of time", "set it to s, min, h or d")
		}
		return
	}
	if r.timeUnit == r.clock.Unit || r.options.TimeUnit != 0 {
		r.timeUnit = ""
	}
	if r.timeUnit != "" {
		if _, err := value.ParseDuration("1 "+r.timeUnit, r.clock.Unit); err != nil {
			r.sheet.Fail(r.sheet.Header, time.Cell, "the unit of the time column cannot be used: "+err.Error(),
				"set time_unit on the source to what 1 in this column stands for")
		}
	}
}

// checkClockFaces deals with 8:30 and 8:30:00, which may be times of day or lengths of time.
func (r *Reader) checkClockFaces() {
	time, start := r.when.time, r.options.Start
	switch {
	case strings.Count(time.First, ":") < 2:
		r.sheet.Ask(r.sheet.Header, time.Cell, fmt.Sprintf("%.60q could be hours and minutes or minutes and seconds", time.First),
			"set time_format: clock on the source if it is a time of day; or write h:mm:ss")
		r.scale = timeOfDay
	case start != nil && start.TimeOfDay() != 0:
		r.sheet.Ask(r.sheet.Header, time.Cell, fmt.Sprintf("%.60q could be a time of day, or the time since time.start", time.First),
			"set time_format: clock on the source for the first, or time_unit: h for the second")
	}
}

// Read takes the time of the next row.
func (r *Reader) Read(at sheet.Row) {
	if r.times.At == nil {
		r.times.At = make([]ets.Time, 0, r.sheet.Lines)
	}
	for _, p := range [...]*profile{r.when.day, r.when.time} {
		if p != nil && !sheet.IsFilled(at.Cells[p.Cell]) {
			r.sheet.Fail(at, p.Cell, "the row has no time", "give it one, or remove the row")
			return
		}
	}
	switch r.scale {
	case elapsed:
		r.times.At = append(r.times.At, r.elapsedTime(at))
	case timeOfDay:
		r.times.At = append(r.times.At, r.timeInDays(at))
	case dated:
		r.readMoment(at)
	}
}

func (r *Reader) elapsedTime(at sheet.Row) ets.Time {
	i := r.when.time.Cell
	text, ok := r.sheet.PlainNumber(at, i)
	if !ok {
		return 0
	}
	if r.timeUnit != "" && sheet.IsPlainNumber(text) {
		text += " " + r.timeUnit
	}
	units, err := value.ParseDuration(text, r.clock.Unit)
	if r.options.TimeUnit != 0 && sheet.IsPlainNumber(text) {
		units *= r.options.TimeUnit
	}
	ticks := r.clock.Ticks(units)
	switch {
	case err != nil:
		r.sheet.Fail(at, i, err.Error(), "write a time from the start of the run, as in 90 or 1.5 h, or else give every row a date, as in 2024-03-01 09:30")
	case units < 0:
		r.sheet.Fail(at, i, "a time cannot be negative", "a run starts at 0")
	case units > 0 && ticks == 0:
		r.sheet.Fail(at, i, "this time is above 0 but rounds to zero ticks", "raise time.ticks_per_unit, or write 0")
	case ticks > ets.MaxTime:
		r.sheet.Fail(at, i, "this time is beyond the limit of "+r.clock.Format(ets.MaxTime), "lower time.ticks_per_unit, or count from the start of the run")
	}
	return ticks
}

// ticks converts nanoseconds as a duration in a file is converted.
func (r *Reader) ticks(nanoseconds float64) ets.Time {
	return r.clock.Ticks(nanoseconds / r.unitLength)
}

// sinceMidnight reads the time of day of a row, and notes its length if it is a part of the day.
func (r *Reader) sinceMidnight(at sheet.Row) time.Duration {
	p := r.when.time
	if p.Kind == sheet.Hours {
		from, length := r.partOfDay(at)
		r.times.Lengths = append(r.times.Lengths, r.ticks(float64(length)))
		return from
	}
	since, ok := calendar.Clock(at.Cells[p.Cell])
	switch {
	case ok:
	case p.dummy || p.Kind == sheet.Stamps:
		since = r.clockBehindDate(at)
	default:
		since = r.numberedClock(at)
	}
	return r.withParts(at, since)
}

// timeInDays reads a time of day, on a day that has a name or a number or is the first.
func (r *Reader) timeInDays(at sheet.Row) ets.Time {
	since := float64(r.sinceMidnight(at))
	if start := r.options.Start; start != nil {
		since -= float64(start.TimeOfDay())
	}
	if r.when.day != nil {
		return r.ticks(since + float64(r.dayNumber(at)*float64(calendar.Day)))
	}
	// Parts of the day that follow one another go on past midnight.
	t, n := &r.times, len(r.times.At)
	if n > 0 && len(t.Lengths) == n+1 {
		if end, nextDay := t.At[n-1]+t.Lengths[n-1], r.ticks(since+float64(calendar.Day)); max(nextDay-end, end-nextDay) <= 1 {
			return nextDay
		}
	}
	return r.ticks(since)
}

// dayNumber returns how many days a row is after the first, by a column of names or numbers.
func (r *Reader) dayNumber(at sheet.Row) float64 {
	i := r.when.day.Cell
	weekday, named := calendar.Weekday(sheet.Trim(at.Cells[i]))
	day, ok := float64(weekday), named
	if !named {
		day, ok = r.sheet.Number(at, i, "a day's name or number", "write it as the other rows do")
	}
	switch {
	case !ok:
		return 0
	case r.days == nil:
		r.days = []float64{day, day}
	case day < r.days[1] && r.sheet.Once("days"):
		r.sheet.Fail(at, i, "this day comes before that of the row above, so it may be in another week or month", "give the rows dates, or number the days in order")
	}
	r.days[1] = day
	return day - r.days[0]
}
