package timing

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/internal/base/calendar"
	"github.com/tandem-sim/tandem/internal/spec/table/sheet"
	"github.com/tandem-sim/tandem/internal/spec/value"
)

// likeliestDays returns the column that could give the day of the time column, or nil.
func (r *Reader) likeliestDays() *profile {
	days := r.columnsThat(func(p *profile) bool {
		return p != r.when.time && (p.holdsDays() || p.First != "" && p.Is(sheet.Words("date day datum fecha")))
	})
	if len(days) == 0 {
		return nil
	}
	rank := func(p *profile) int { return count(p.Kind != sheet.Dates && p.month == nil)*2 + count(!p.Is(dayWords)) }
	return slices.MinFunc(days, func(a, b *profile) int { return rank(a) - rank(b) })
}

func (p *profile) holdsDates() bool {
	return p.Kind == sheet.Dates || p.month != nil || p.epoch() != ""
}

// lookForDays keeps a log of several days from being folded into one, by a time column that has only the time of day.
func (r *Reader) lookForDays(headed []*profile) {
	time := r.when.time
	if time.Kind == sheet.Dates && len(headed) > 0 && headed[0].Kind == sheet.Clocks {
		r.sheet.Warn(r.sheet.Header, headed[0].Cell,
			"this column is not used, so every row is at midnight", "set "+r.timeKey(timeColumns{time, headed[0]})+" on the source")
	}
	pair := timeColumns{r.likeliestDays(), time}
	switch {
	case r.options.TimeFormat == "clock":
		// Here the key is needed to read the numbers, so it does not show that one day is wanted.
		if pair.day != nil && time.Kind == sheet.Numbers && !r.hasUnit(time) && r.followDays(pair).changes {
			r.sheet.Warn(r.sheet.Header, pair.day.Cell, r.folded(pair, "fall"), "set "+r.timeKey(pair)+" on the source")
		}
	case time.Kind == sheet.Dates:
	case pair.day == nil:
		r.warnOfPadding()
	case time.Kind == sheet.Stamps:
		r.pairStamps(pair)
	case time.Kind == sheet.Clocks || time.Kind == sheet.Hours:
		r.pairClocks(pair)
	case time.epoch() == "" || time.epoch() == "spreadsheet":
		r.pairNumbers(pair)
	}
}

func (r *Reader) folded(pair timeColumns, verb string) string {
	return fmt.Sprintf("the days in column %s are not used, so all the rows %s on one day", pair.day.Name(), verb)
}

func (r *Reader) pairClocks(pair timeColumns) {
	switch c := r.followDays(pair); {
	case !c.withinDay:
	case !pair.day.holdsDays():
		if c.changes {
			r.sheet.Fail(r.sheet.Header, pair.day.Cell, r.folded(pair, "would fall"),
				"write each as a date, as in 2024-03-01; or set time_format: clock on the source if one day is what you want")
		}
	case r.headedTime && pair.day.Is(dayWords):
		r.when, r.times.OneDay = pair, !c.changes
	case c.restarts || c.changes && !pair.day.IsAttribute:
		r.sheet.Ask(r.sheet.Header, pair.day.Cell,
			r.folded(pair, "would fall"), "set "+r.timeKey(pair)+" on the source, or time_format: clock if one day is what you want")
		r.when = pair
	}
}

// pairStamps deals with times that all bear one date, such as that of the export, beside days that change.
func (r *Reader) pairStamps(pair timeColumns) {
	if r.options.Time == nil && pair.day.holdsDays() && pair.day.Says(dayWords) &&
		r.sheet.EveryCell(pair.time.Column, pair.time.hasFirstDate) && r.followDays(pair).changes {
		r.sheet.Ask(r.sheet.Header, pair.day.Cell, r.folded(pair, "would fall"),
			fmt.Sprintf("set %s on the source, or %s if the date in that column is right", r.timeKey(pair), r.timeKey(r.when)))
		r.when = pair
	}
}

// pairNumbers deals with numbers, which count from the start unless their spelling and the days show otherwise.
func (r *Reader) pairNumbers(pair timeColumns) {
	c, s := r.followDays(pair), r.spellingOf(pair.time)
	isTheDay := pair.day.holdsDays() && pair.day.Is(dayWords)
	sure := isTheDay && !pair.day.IsAttribute
	shown := s.share && c.changes || s.padded && (c.drifts || c.changes && c.withinDay)
	hint := "set " + r.timeKey(pair) + " on the source"
	if !r.hasUnit(pair.time) {
		hint += s.advice()
	}
	switch {
	case shown && sure && r.headedTime:
		r.when, r.times.OneDay = pair, !c.changes
	case sure && (shown || s.digits && c.restarts && pair.day.holdsDates()):
		r.sheet.Ask(r.sheet.Header, pair.day.Cell, r.folded(pair, "would fall"), hint)
		r.when, r.spelling = pair, s
	case c.withinDay && (c.restarts || isTheDay && c.drifts):
		r.sheet.Warn(r.sheet.Header, pair.day.Cell, r.folded(pair, "fall"), hint)
	case pair.day.holdsDays() && r.mayBeTimesOfDay(pair, c, s):
		r.sheet.Warn(r.sheet.Header, pair.time.Cell,
			fmt.Sprintf("%s and its like are read as times from the start, but could be times of the days in column %s", pair.time.First, pair.day.Name()),
			hint+"; or "+r.keepAdvice())
	}
}

// mayBeTimesOfDay weighs signs that prove nothing.
func (r *Reader) mayBeTimesOfDay(pair timeColumns, c course, s spelling) bool {
	if pair.time.Kind != sheet.Numbers || r.options.TimeUnit != 0 {
		return false
	}
	least, most := slices.Min(pair.time.Values), slices.Max(pair.time.Values)
	switch {
	case s.share:
		return c.changes || value.UnitLength(r.clock.Unit) != float64(calendar.Day)
	case s.padded || s.dotted:
		return true
	case !pair.day.holdsDates() || !pair.day.Is(dayWords):
		return false
	case !c.changes:
		return s.digits && least >= 500
	}
	// Times from the start begin near 0.
	return c.restarts || s.digits && c.drifts || c.withinDay && least > most-least
}

// course is how the times of a table go with its days.
type course struct {
	changes   bool // the day does
	restarts  bool // a later day has an earlier time
	drifts    bool // the times cannot count every hour from one start
	withinDay bool // every time could be one of a day
}

func (r *Reader) followDays(pair timeColumns) course {
	c, day := course{withinDay: true}, calendar.Day.Seconds()
	lastDay, last, unit := "", 0.0, pair.time.Unit()
	for at := range r.sheet.Rows {
		text := pair.day.dayText(at)
		seconds, _ := r.seconds(at.Cells[pair.time.Cell], unit)
		c.withinDay = c.withinDay && seconds <= day
		switch passed := seconds - last; {
		case lastDay == "":
		case text == lastDay:
			c.drifts = c.drifts || math.Abs(passed) > day
		case !c.restarts || !c.drifts:
			restarts, drifts := passed < 0, false
			for i, days := range daysBetween(lastDay, text) {
				restarts = (i == 0 || restarts) && days*passed < 0
				drifts = (i == 0 || drifts) && math.Abs(passed-float64(days*day)) >= day
			}
			c.changes, c.restarts, c.drifts = true, c.restarts || restarts, c.drifts || drifts
		}
		lastDay, last = text, seconds
	}
	return c
}

// daysBetween returns how far one day is after another, in each way of reading them.
func daysBetween(from, to string) (days []float64) {
	a, isDate := calendar.Split(from)
	b, _ := calendar.Split(to)
	for order := range calendar.YearFirst {
		first, ok := a.In(order)
		if second, also := b.In(order); isDate && ok && also {
			days = append(days, second.Wall.Sub(first.Wall).Hours()/24)
		}
	}
	x, ok := sheet.RoughNumber(from)
	if y, also := sheet.RoughNumber(to); !isDate && ok && also && x > 31 {
		days = append(days, y-x)
	}
	return days
}

// seconds reads a time well enough to compare it with others.
func (r *Reader) seconds(cell, unit string) (float64, bool) {
	if x, ok := sheet.RoughNumber(cell); ok {
		return x * cmp.Or(r.options.TimeUnit, 1) * value.UnitLength(r.unitOfNumbers(unit)) / 1e9, true
	}
	if since, ok := calendar.Clock(cell); ok {
		return since.Seconds(), true
	}
	if d, ok := calendar.Split(cell); ok {
		return d.TimeOfDay().Seconds(), true
	}
	seconds, err := value.ParseDuration(strings.ReplaceAll(cell, ",", "."), "s")
	return seconds, err == nil
}

func (r *Reader) unitOfNumbers(inHeading string) string {
	if inHeading == "" || r.options.TimeUnit != 0 {
		return r.clock.Unit
	}
	return inHeading
}
