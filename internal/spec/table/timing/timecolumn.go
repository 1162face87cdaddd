package timing

import (
	"fmt"
	"slices"

	"github.com/tandem-sim/tandem/internal/spec/table/sheet"
)

var (
	dayWords   = sheet.Words("date day datum tag fecha dia día data jour dato dag weekday dayofweek")
	stampWords = sheet.Words("date datetime timestamp stamp datum fecha unix epoch ts serial")
	// A column of numbers is taken for the time only if its heading has no other words than these and units.
	timeWords = slices.Concat(stampWords, sheet.Words("time t zeit arrival arrived arrive created creation release start at of in index elapsed sim clock utc"))
	// These mark a date or a clock that does not say when the row's entity comes.
	otherTimeWords = sheet.Words("birth birthday birthdate dob born due deadline expiry expires expiration promised " +
		"duration length wait waiting service processing handling stay interarrival inter gap")
)

// timeColumns says when a row is. Its day is nil unless that has a column of its own.
type timeColumns struct{ day, time *profile }

func (r *Reader) timeKey(c timeColumns) string {
	if c.day == nil {
		return "time: " + c.time.Name()
	}
	return "time: [" + c.day.Name() + ", " + c.time.Name() + "]"
}

// chooseTime fills r.when, and reports whether it could.
func (r *Reader) chooseTime() bool {
	headed := r.columnsThat(func(p *profile) bool { return IsHeading(p.Heading) })
	switch names := r.options.Time; {
	case len(names) == 2:
		r.when = timeColumns{r.named(names[0]), r.named(names[1])}
	case len(names) == 1:
		r.when.time = r.named(names[0])
	case len(headed) > 0:
		r.when.time, r.headedTime = headed[0], true
	default:
		r.guessTime()
	}
	if r.sheet.Failed() || !r.checkTimeColumn() {
		return false
	}
	if r.when.day == nil && !r.warnOfRival() {
		r.lookForDays(headed)
	}
	r.chooseSpelling()
	return true
}

func (p *profile) holdsDays() bool {
	switch {
	case p.Says(otherTimeWords):
		return false
	case p.Kind == sheet.Numbers:
		return p.month != nil || p.Is(sheet.Words("day weekday dayofweek")) || p.Says(sheet.Words("date")) && p.epoch() != ""
	}
	return p.Kind == sheet.Dates || p.Kind == sheet.Weekdays
}

func (p *profile) holdsTimesOfDay() bool {
	return (p.Kind == sheet.Clocks || p.Kind == sheet.Hours) && !p.Says(otherTimeWords) ||
		p.Kind == sheet.Numbers && p.Is(sheet.Words("hour hr hourofday stunde hora heure uhrzeit timeofday hhmm hhmmss"))
}

// holdsElapsedTimes asks more of a heading such as "minutes", which could be how long something takes.
func (p *profile) holdsElapsedTimes() bool {
	return (p.Kind == sheet.Numbers || p.Kind == sheet.Durations) && len(p.Words) > 0 &&
		!slices.ContainsFunc(p.Words, func(word string) bool { return !timeWords.Has(word) && !sheet.IsUnit(word) }) &&
		(p.Says(sheet.Words("time zeit arrival arrived")) || p.Says(sheet.Words("t")) && !p.NumbersRows() || p.Says(stampWords) && p.epoch() != "" ||
			(p.Says(sheet.Words("start created release")) || slices.ContainsFunc(p.Words, sheet.IsUnit)) && slices.IsSorted(p.Values))
}

// likelyTimes returns the ways in which the table could say when a row is, the likeliest first.
func (r *Reader) likelyTimes() (all []timeColumns) {
	const most = 5
	alone := func(holds func(*profile) bool) {
		for _, p := range r.columnsThat(holds) {
			if !slices.ContainsFunc(all, func(c timeColumns) bool { return c.day == p || c.time == p }) && len(all) < most {
				all = append(all, timeColumns{time: p})
			}
		}
	}
	elapsed := func(p *profile) bool { return p.holdsElapsedTimes() && !p.IsAttribute }
	if alone(func(p *profile) bool { return p.Kind == sheet.Stamps && !p.Says(otherTimeWords) }); len(all) > 0 {
		// The day and the hour of a whole date and time only repeat it.
		if len(r.columnsThat(func(p *profile) bool { return p.Kind == sheet.Clocks && p.holdsTimesOfDay() })) == 0 {
			return all
		}
	}
	alone(func(p *profile) bool { return elapsed(p) && !p.holdsDays() && !p.holdsTimesOfDay() })
	days, times := r.columnsThat((*profile).holdsDays), r.columnsThat((*profile).holdsTimesOfDay)
	if dated := slices.DeleteFunc(slices.Clone(days), func(p *profile) bool { return p.Kind != sheet.Dates && p.month == nil }); len(dated) > 0 {
		days, times = dated, append(times, r.columnsThat(r.spellsTimesOfDay)...)
	}
	for _, day := range days {
		for _, time := range times[:min(len(times), most-len(all))] {
			all = append(all, timeColumns{day, time})
		}
	}
	alone(func(p *profile) bool {
		return elapsed(p) || p.Kind == sheet.Dates && p.holdsDays() || p.Kind != sheet.Numbers && p.holdsTimesOfDay()
	})
	return all
}

func (r *Reader) guessTime() {
	likely := r.likelyTimes()
	if onlyDate := len(likely) == 1 && likely[0].time.Kind == sheet.Dates; (len(likely) == 0 || onlyDate) && r.explainNoTime(onlyDate) {
		return
	}
	if len(likely) == 1 {
		r.when = likely[0]
		return
	}
	message := "several columns could give the time"
	if len(likely) == 0 {
		message = "the table has no column named time"
		if !r.sheet.HasHeader {
			message = "the table has no header, so its columns go by their numbers"
		}
		if p := r.unnamedTime(); p != nil {
			likely = append(likely, timeColumns{time: p})
		}
	}
	if len(likely) == 0 {
		r.sheet.Fail(r.sheet.Header, sheet.NoCell, message, fmt.Sprintf("set time: COLUMN on the source. The header must be in the first %d rows; "+
			`check too that the source's delimiter (",", ";" or tab) is the file's`, sheet.HeaderRows))
		return
	}
	r.when = likely[0]
	hint := "set " + r.timeKey(r.when) + " on the source"
	for _, other := range likely[1:] {
		hint += ", or " + r.timeKey(other)
	}
	if epoch := r.when.time.epoch(); epoch != "" {
		hint += ", with time_format: " + epoch + " if those numbers are dates"
	} else if r.when.time.Kind == sheet.Numbers && r.when.time.Unit() == "" {
		hint += ", with time_unit if 1 in that column is not " + r.clock.Format(r.clock.Ticks(1))
	}
	r.sheet.Ask(r.sheet.Header, r.when.time.Cell, message, hint)
	r.guessed = true
}

func count(truth bool) int {
	if truth {
		return 1
	}
	return 0
}

// IsHeading reports whether a heading is "time", with or without a unit.
func IsHeading(heading string) bool {
	name, _ := sheet.SplitUnit(heading)
	return sheet.Fold(name) == Heading
}

// NamesTime reports whether a heading is that of the time, or of the time of day beside a date.
func (o Options) NamesTime(heading string) bool {
	if names := o.Time; names != nil {
		name := names[len(names)-1]
		return !sheet.IsPlainNumber(name) && sheet.IsHeadingOf(heading, name)
	}
	return IsHeading(heading)
}
