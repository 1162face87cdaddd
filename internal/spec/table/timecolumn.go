package table

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"github.com/tandem-sim/tandem/internal/base/suggest"
	"github.com/tandem-sim/tandem/internal/spec/value"
)

var (
	dayWords   = words("date day datum tag fecha dia día data jour dato dag weekday dayofweek")
	stampWords = words("date datetime timestamp stamp datum fecha unix epoch ts serial")
	// A column of numbers is taken for the time only if its heading has no other words than these and units.
	timeWords = slices.Concat(stampWords, words("time t zeit arrival arrived arrive created creation release start at of in index elapsed sim clock utc"))
	// These mark a date or a clock that does not say when the row's entity comes.
	otherTimeWords = words("birth birthday birthdate dob born due deadline expiry expires expiration promised " +
		"duration length wait waiting service processing handling stay interarrival inter gap")
)

// timeColumns says when a row is. Its day is nil unless that has a column of its own.
type timeColumns struct{ day, time *profile }

var plainName = regexp.MustCompile(`^[\pL\pN_][\pL\pN_ ]*$`)

// nameOf returns a column's name as a source would give it.
func (r *reader) nameOf(p *profile) string {
	switch heading := trim(r.header.cells[p.cell]); {
	case heading == "" || len(heading) > 100:
		return strconv.Itoa(p.cell + 1)
	case plainName.MatchString(heading):
		return heading
	default:
		return strconv.Quote(heading)
	}
}

func (r *reader) timeKey(c timeColumns) string {
	if c.day == nil {
		return "time: " + r.nameOf(c.time)
	}
	return "time: [" + r.nameOf(c.day) + ", " + r.nameOf(c.time) + "]"
}

// isHeadingOf reports whether a heading is the one that a key names, with or without its unit.
func isHeadingOf(heading, name string) bool {
	bare, _ := splitUnit(heading)
	return isFilled(heading) && (fold(heading) == fold(name) || fold(bare) == fold(name))
}

// columnNamed returns the column that a key names, or reports that there is none.
func (r *reader) columnNamed(key, name string) *profile {
	found := r.columnsThat(func(p *profile) bool { return trim(r.header.cells[p.cell]) == name })
	if len(found) == 0 {
		found = r.columnsThat(func(p *profile) bool { return isHeadingOf(r.header.cells[p.cell], name) })
	}
	switch n, err := strconv.Atoi(name); {
	case len(found) == 1:
		return found[0]
	case len(found) > 1:
		r.fail(r.header, found[1].cell, fmt.Sprintf("columns %d and %d are both named %.60q", found[0].cell+1, found[1].cell+1, name),
			fmt.Sprintf("name one by its number, as in %s: %d", key, found[0].cell+1))
	case err == nil && n >= 1 && n <= r.named:
		return &r.profiles[n-1]
	default:
		var names []string
		for i := range r.profiles {
			names = append(names, r.nameOf(&r.profiles[i]))
		}
		r.fail(r.header, noCell, fmt.Sprintf("the table has no column %.60q, which the source gives as its %s", name, key), suggest.Hint(name, names))
	}
	return nil
}

// chooseTime fills r.when, and reports whether it could.
func (r *reader) chooseTime() bool {
	headed := r.columnsThat(func(p *profile) bool { return isTimeHeading(r.header.cells[p.cell]) })
	switch names := r.options.Time; {
	case len(names) == 2:
		r.when = timeColumns{r.columnNamed("time", names[0]), r.columnNamed("time", names[1])}
	case len(names) == 1:
		r.when.time = r.columnNamed("time", names[0])
	case len(headed) > 0:
		r.when.time, r.headedTime = headed[0], true
	default:
		r.guessTime()
	}
	if r.failed || !r.checkTimeColumn() {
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
	case p.says(otherTimeWords):
		return false
	case p.kind == numbers:
		return p.month != nil || p.is(words("day weekday dayofweek")) || p.says(words("date")) && p.epoch() != ""
	}
	return p.kind == dates || p.kind == weekdays
}

func (p *profile) holdsTimesOfDay() bool {
	return (p.kind == clocks || p.kind == hours) && !p.says(otherTimeWords) || p.kind == numbers && p.is(words("hour hr hourofday stunde hora heure uhrzeit timeofday hhmm hhmmss"))
}

// holdsElapsedTimes asks more of a heading such as "minutes", which could be how long something takes.
func (p *profile) holdsElapsedTimes() bool {
	return (p.kind == numbers || p.kind == durations) && len(p.words) > 0 &&
		!slices.ContainsFunc(p.words, func(word string) bool { return !timeWords.has(word) && !isUnit(word) }) &&
		(p.says(words("time zeit arrival arrived")) || p.says(words("t")) && !p.numbersRows() || p.says(stampWords) && p.epoch() != "" ||
			(p.says(words("start created release")) || slices.ContainsFunc(p.words, isUnit)) && slices.IsSorted(p.values))
}

func isUnit(word string) bool { return value.UnitLength(word) > 0 }

// likelyTimes returns the ways in which the table could say when a row is, the likeliest first.
func (r *reader) likelyTimes() (all []timeColumns) {
	const most = 5
	alone := func(holds func(*profile) bool) {
		for _, p := range r.columnsThat(holds) {
			if !slices.ContainsFunc(all, func(c timeColumns) bool { return c.day == p || c.time == p }) && len(all) < most {
				all = append(all, timeColumns{time: p})
			}
		}
	}
	elapsed := func(p *profile) bool { return p.holdsElapsedTimes() && !r.isAttribute(p) }
	if alone(func(p *profile) bool { return p.kind == stamps && !p.says(otherTimeWords) }); len(all) > 0 {
		// The day and the hour of a whole date and time only repeat it.
		if len(r.columnsThat(func(p *profile) bool { return p.kind == clocks && p.holdsTimesOfDay() })) == 0 {
			return all
		}
	}
	alone(func(p *profile) bool { return elapsed(p) && !p.holdsDays() && !p.holdsTimesOfDay() })
	days, times := r.columnsThat((*profile).holdsDays), r.columnsThat((*profile).holdsTimesOfDay)
	if dated := slices.DeleteFunc(slices.Clone(days), func(p *profile) bool { return p.kind != dates && p.month == nil }); len(dated) > 0 {
		days, times = dated, append(times, r.columnsThat(r.spellsTimesOfDay)...)
	}
	for _, day := range days {
		for _, time := range times[:min(len(times), most-len(all))] {
			all = append(all, timeColumns{day, time})
		}
	}
	alone(func(p *profile) bool {
		return elapsed(p) || p.kind == dates && p.holdsDays() || p.kind != numbers && p.holdsTimesOfDay()
	})
	return all
}

func (r *reader) guessTime() {
	likely := r.likelyTimes()
	if onlyDate := len(likely) == 1 && likely[0].time.kind == dates; (len(likely) == 0 || onlyDate) && r.explainNoTime(onlyDate) {
		return
	}
	if len(likely) == 1 {
		r.when = likely[0]
		return
	}
	message := "several columns could give the time"
	if len(likely) == 0 {
		message = "the table has no column named time"
		if !r.hasHeader {
			message = "the table has no header, so its columns go by their numbers"
		}
		if p := r.unnamedTime(); p != nil {
			likely = append(likely, timeColumns{time: p})
		}
	}
	if len(likely) == 0 {
		r.fail(r.header, noCell, message, fmt.Sprintf("set time: COLUMN on the source. The header must be in the first %d rows; "+
			`check too that the source's delimiter (",", ";" or tab) is the file's`, headerRows))
		return
	}
	r.when = likely[0]
	hint := "set " + r.timeKey(r.when) + " on the source"
	for _, other := range likely[1:] {
		hint += ", or " + r.timeKey(other)
	}
	if epoch := r.when.time.epoch(); epoch != "" {
		hint += ", with time_format: " + epoch + " if those numbers are dates"
	} else if r.when.time.kind == numbers && r.headingUnit(r.when.time) == "" {
		hint += ", with time_unit if 1 in that column is not " + r.clock.Format(r.clock.Ticks(1))
	}
	r.ask(r.header, r.when.time.cell, message, hint)
	gap, even := step(r.when.time.values)
	r.adviseOnAmounts(even, even && gap > 1 && r.when.time.values[0] == gap)
}

func count(truth bool) int {
	if truth {
		return 1
	}
	return 0
}

// headingUnit returns the unit in "time (h)", arrival_seconds or hour_index.
func (r *reader) headingUnit(p *profile) string {
	if _, unit := splitUnit(r.header.cells[p.cell]); unit != "" {
		return unit
	}
	// In time_of_day the day is no unit.
	if i := slices.IndexFunc(p.words, isUnit); i >= 0 && (i == 0 || p.words[i-1] != "of") {
		return p.words[i]
	}
	return ""
}
