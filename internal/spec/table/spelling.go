package table

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tandem-sim/tandem/internal/base/calendar"
	"github.com/tandem-sim/tandem/internal/spec/value"
)

// spelling is how a whole column of numbers could be times of day.
type spelling struct {
	share  bool // 0.375
	digits bool // 930 or 9.3
	padded bool // 0930
	dotted bool // 9.30
	width  int  // for calendar.Digits, or 0
}

func (r *reader) hasUnit(p *profile) bool {
	return r.options.TimeUnit != 0 || value.UnitLength(r.headingUnit(p)) > 0
}

func (r *reader) spellingOf(p *profile) (s spelling) {
	if p.kind != numbers || r.hasUnit(p) {
		return s
	}
	fractions := false
	if r.everyCell(p, func(cell string) bool {
		x, ok := roughNumber(cell)
		fractions = fractions || isFraction(x)
		return !ok || x >= 0 && x <= 1
	}) {
		return spelling{share: fractions}
	}
	shortest, longest, zeros, twoPlaces := len(p.first), 0, false, true
	r.everyCell(p, func(cell string) bool {
		whole, minutes, _ := strings.Cut(strings.Replace(cell, ",", ".", 1), ".")
		shortest, longest = min(shortest, len(whole)), max(longest, len(whole))
		zeros, twoPlaces, fractions = zeros || cell[0] == '0', twoPlaces && len(minutes) == 2, fractions || minutes != ""
		return longest <= 6
	})
	s.width = min(longest+longest%2, 6)
	s.digits = (s.width > 2 || fractions) && r.everyCell(p, func(cell string) bool {
		_, ok := calendar.Digits(cell, s.width)
		return ok
	})
	s.padded, s.dotted = s.digits && zeros && s.width > 2 && shortest == s.width, s.digits && twoPlaces
	return s
}

// spellsTimesOfDay reports whether a column headed as a time has numbers that could be times of day.
func (r *reader) spellsTimesOfDay(p *profile) bool {
	if len(p.words) == 0 || p.holdsTimesOfDay() || r.isAttribute(p) ||
		slices.ContainsFunc(p.words, func(word string) bool { return !timeWords.has(word) && !arrivalWords.has(word) }) {
		return false
	}
	s := r.spellingOf(p)
	return (s.share || s.digits) && !p.holdsDays() && !p.says(words("index elapsed sim"))
}

// advice names the key that such numbers need, once they have their day.
func (s spelling) advice() string {
	switch {
	case s.share || s.padded:
		return ""
	case s.digits && s.width == 2:
		return ", with time_format: clock if 9.30 is 09:30, or time_unit: h if 9.5 is"
	case s.digits:
		return ", with time_format: clock if 930 is 09:30, or time_unit: min or s if they count from midnight"
	}
	return ", with time_unit for what 1 stands for, as in time_unit: h"
}

func (r *reader) keepAdvice() string {
	return "time_unit: " + r.clock.Format(r.clock.Ticks(1)) + " if they do count from the start"
}

// warnOfPadding speaks up for 0930 with no day beside it.
func (r *reader) warnOfPadding() {
	p := r.when.time
	if p.all(func(cell string) bool { return len(cell) == 4 || len(cell) == 6 }) && r.spellingOf(p).padded &&
		!p.all(func(cell string) bool { return strings.HasPrefix(cell, "00") }) {
		r.warn(r.header, p.cell, p.first+" and its like are read as times from the start, but could be times of day",
			"set time_format: clock on the source; or "+r.keepAdvice())
	}
}

// chooseSpelling decides how a time of day that is a number with no unit is read.
func (r *reader) chooseSpelling() {
	p, byClock := r.when.time, r.options.Clock || r.options.TimeFormat == "clock"
	if r.when.day == nil && !byClock || r.failed || p.kind != numbers || r.hasUnit(p) {
		return
	}
	if r.spelling = r.spellingOf(p); r.spelling.share || r.spelling.padded || byClock {
		return
	}
	hint := "set " + r.timeKey(r.when) + " on the source" + r.spelling.advice()
	if format := r.options.TimeFormat; format != "" {
		hint = strings.Replace(hint, "time_format: clock", "time_format: ["+format+", clock]", 1)
	}
	r.ask(r.header, p.cell, fmt.Sprintf("the time of day in column %s is a number with no unit", r.nameOf(p)), hint)
}

// numberedClock reads a time of day that is a number.
func (r *reader) numberedClock(at row) time.Duration {
	const hint = "write it as in 21:30 or 9:30 PM"
	i, unit := r.when.time.cell, r.options.TimeUnit*r.unitLength
	if r.spelling.share {
		unit = float64(calendar.Day)
	} else if unit == 0 {
		unit = value.UnitLength(r.timeUnit)
	}
	if unit == 0 {
		since, ok := calendar.Digits(at.cells[i], r.spelling.width)
		if _, isNumber := roughNumber(at.cells[i]); !ok && (!isNumber || r.asks == 0) {
			r.fail(at, i, fmt.Sprintf("%.60q is not a time of day", at.cells[i]), hint+"; or, for plain numbers, set time_unit on the source")
		}
		return since
	}
	x, ok := r.number(at, i, "a time of day", hint)
	if ok && (x < 0 || x*unit > float64(calendar.Day)) {
		r.fail(at, i, fmt.Sprintf("%.60q is not a time within a day", at.cells[i]), hint)
	}
	return time.Duration(x * unit).Round(time.Millisecond)
}

// clockBehindDate reads the time of day from a cell whose date is not the row's.
func (r *reader) clockBehindDate(at row) time.Duration {
	p := r.when.time
	d, ok := calendar.Split(at.cells[p.cell])
	if !ok {
		r.fail(at, p.cell, fmt.Sprintf("%.60q is not a time of day", at.cells[p.cell]), "write it as the other rows do")
	} else if p.dummy && !p.hasFirstDate(at.cells[p.cell]) {
		r.fail(at, p.cell, fmt.Sprintf("this time has a date of its own, unlike %.60q", p.first), "write it as the other rows do")
	}
	return d.TimeOfDay()
}

// partOfDay reads a cell such as 6AM-7AM or 8-9.
func (r *reader) partOfDay(at row) (from, length time.Duration) {
	i := r.when.time.cell
	from, length, ok := calendar.Hours(at.cells[i])
	if !ok {
		// After 11-12, 1-2 is more likely in the afternoon.
		from, length, ok = calendar.BareHours(at.cells[i])
		if r.when.day == nil && from < r.latestHour && r.latestHour <= calendar.Day/2 {
			ok = false
		}
		r.latestHour = max(r.latestHour, from)
	}
	if !ok {
		r.fail(at, i, fmt.Sprintf("%.60q is not clearly a part of the day", at.cells[i]), "write it as in 1PM-2PM or 13:00-14:00")
	}
	return from, length
}
