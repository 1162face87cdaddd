package timing

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tandem-sim/tandem/internal/base/calendar"
	"github.com/tandem-sim/tandem/internal/spec/table/sheet"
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

func (r *Reader) hasUnit(p *profile) bool {
	return r.options.TimeUnit != 0 || value.UnitLength(p.Unit()) > 0
}

func (r *Reader) spellingOf(p *profile) (s spelling) {
	if p.Kind != sheet.Numbers || r.hasUnit(p) {
		return s
	}
	fractions := false
	if r.sheet.EveryCell(p.Column, func(cell string) bool {
		x, ok := sheet.RoughNumber(cell)
		fractions = fractions || sheet.IsFraction(x)
		return !ok || x >= 0 && x <= 1
	}) {
		return spelling{share: fractions}
	}
	shortest, longest, zeros, twoPlaces := len(p.First), 0, false, true
	r.sheet.EveryCell(p.Column, func(cell string) bool {
		whole, minutes, _ := strings.Cut(strings.Replace(cell, ",", ".", 1), ".")
		shortest, longest = min(shortest, len(whole)), max(longest, len(whole))
		zeros, twoPlaces, fractions = zeros || cell[0] == '0', twoPlaces && len(minutes) == 2, fractions || minutes != ""
		return longest <= 6
	})
	s.width = min(longest+longest%2, 6)
	s.digits = (s.width > 2 || fractions) && r.sheet.EveryCell(p.Column, func(cell string) bool {
		_, ok := calendar.Digits(cell, s.width)
		return ok
	})
	s.padded, s.dotted = s.digits && zeros && s.width > 2 && shortest == s.width, s.digits && twoPlaces
	return s
}

// spellsTimesOfDay reports whether a column headed as a time has numbers that could be times of day.
func (r *Reader) spellsTimesOfDay(p *profile) bool {
	if len(p.Words) == 0 || p.holdsTimesOfDay() || p.IsAttribute ||
		slices.ContainsFunc(p.Words, func(word string) bool { return !timeWords.Has(word) && !arrivalWords.Has(word) }) {
		return false
	}
	s := r.spellingOf(p)
	return (s.share || s.digits) && !p.holdsDays() && !p.Says(sheet.Words("index elapsed sim"))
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

func (r *Reader) keepAdvice() string {
	return "time_unit: " + r.clock.Format(r.clock.Ticks(1)) + " if they do count from the start"
}

// warnOfPadding speaks up for 0930 with no day beside it.
func (r *Reader) warnOfPadding() {
	p := r.when.time
	if p.all(func(cell string) bool { return len(cell) == 4 || len(cell) == 6 }) && r.spellingOf(p).padded &&
		!p.all(func(cell string) bool { return strings.HasPrefix(cell, "00") }) {
		r.sheet.Warn(r.sheet.Header, p.Cell, p.First+" and its like are read as times from the start, but could be times of day",
			"set time_format: clock on the source; or "+r.keepAdvice())
	}
}

// chooseSpelling decides how a time of day that is a number with no unit is read.
func (r *Reader) chooseSpelling() {
	p, byClock := r.when.time, r.options.Clock || r.options.TimeFormat == "clock"
	if r.when.day == nil && !byClock || r.sheet.Failed() || p.Kind != sheet.Numbers || r.hasUnit(p) {
		return
	}
	if r.spelling = r.spellingOf(p); r.spelling.share || r.spelling.padded || byClock {
		return
	}
	hint := "set " + r.timeKey(r.when) + " on the source" + r.spelling.advice()
	if format := r.options.TimeFormat; format != "" {
		hint = strings.Replace(hint, "time_format: clock", "time_format: ["+format+", clock]", 1)
	}
	r.sheet.Ask(r.sheet.Header, p.Cell, fmt.Sprintf("the time of day in column %s is a number with no unit", p.Name()), hint)
}

// numberedClock reads a time of day that is a number.
func (r *Reader) numberedClock(at sheet.Row) time.Duration {
	const hint = "write it as in 21:30 or 9:30 PM"
	i, unit := r.when.time.Cell, r.options.TimeUnit*r.unitLength
	if r.spelling.share {
		unit = float64(calendar.Day)
	} else if unit == 0 {
		unit = value.UnitLength(r.timeUnit)
	}
	if unit == 0 {
		since, ok := calendar.Digits(at.Cells[i], r.spelling.width)
		if _, isNumber := sheet.RoughNumber(at.Cells[i]); !ok && (!isNumber || !r.sheet.Asked()) {
			r.sheet.Fail(at, i, fmt.Sprintf("%.60q is not a time of day", at.Cells[i]), hint+"; or, for plain numbers, set time_unit on the source")
		}
		return since
	}
	x, ok := r.sheet.Number(at, i, "a time of day", hint)
	if ok && (x < 0 || x*unit > float64(calendar.Day)) {
		r.sheet.Fail(at, i, fmt.Sprintf("%.60q is not a time within a day", at.Cells[i]), hint)
	}
	return time.Duration(x * unit).Round(time.Millisecond)
}

// clockBehindDate reads the time of day from a cell whose date is not the row's.
func (r *Reader) clockBehindDate(at sheet.Row) time.Duration {
	p := r.when.time
	d, ok := calendar.Split(at.Cells[p.Cell])
	if !ok {
		r.sheet.Fail(at, p.Cell, fmt.Sprintf("%.60q is not a time of day", at.Cells[p.Cell]), "write it as the other rows do")
	} else if p.dummy && !p.hasFirstDate(at.Cells[p.Cell]) {
		r.sheet.Fail(at, p.Cell, fmt.Sprintf("this time has a date of its own, unlike %.60q", p.First), "write it as the other rows do")
	}
	return d.TimeOfDay()
}

// partOfDay reads a cell such as 6AM-7AM or 8-9.
func (r *Reader) partOfDay(at sheet.Row) (from, length time.Duration) {
	i := r.when.time.Cell
	from, length, ok := calendar.Hours(at.Cells[i])
	if !ok {
		// After 11-12, 1-2 is more likely in the afternoon.
		from, length, ok = calendar.BareHours(at.Cells[i])
		if r.when.day == nil && from < r.latestHour && r.latestHour <= calendar.Day/2 {
			ok = false
		}
		r.latestHour = max(r.latestHour, from)
	}
	if !ok {
		r.sheet.Fail(at, i, fmt.Sprintf("%.60q is not clearly a part of the day", at.Cells[i]), "write it as in 1PM-2PM or 13:00-14:00")
	}
	return from, length
}
