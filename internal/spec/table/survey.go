package table

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tandem-sim/tandem/internal/base/calendar"
	"github.com/tandem-sim/tandem/internal/spec/value"
)

// kind is what a cell or a column looks like.
type kind uint8

const (
	prose kind = iota
	numbers
	durations // 90 s, 36:00:00
	clocks    // 9:30, 9 PM
	hours     // 6AM-7AM
	weekdays
	dates
	stamps // dates with times of day
	kinds
)

// sampleRows is how many rows show what the columns hold.
const sampleRows = 200

// roughNumber reads a number before the decimal mark is known, well enough to tell what it is.
func roughNumber(cell string) (float64, bool) {
	n := splitNumeral(trim(cell))
	digits, ok := n.read(".")
	if !ok {
		digits, ok = n.read(",")
	}
	x, err := strconv.ParseFloat(n.sign+digits+n.rest, 64)
	return x, ok && digits != "" && err == nil
}

func kindOf(cell string) kind {
	cell = trim(cell)
	if !strings.ContainsAny(cell, "0123456789") {
		if _, ok := calendar.Weekday(cell); ok {
			return weekdays
		}
		return prose
	}
	if _, ok := roughNumber(cell); ok {
		return numbers
	}
	if _, ok := calendar.Clock(cell); ok {
		return clocks
	}
	if _, _, ok := calendar.Hours(cell); ok {
		return hours
	}
	if d, ok := calendar.Split(cell); ok && d.AtMidnight() {
		return dates
	} else if ok {
		return stamps
	}
	if _, ok := zonedClock(cell); ok {
		return clocks
	}
	if _, err := value.ParseDuration(strings.ReplaceAll(cell, ",", "."), "s"); err == nil {
		return durations
	}
	return prose
}

// profile is what the heading and the first rows show of a column.
type profile struct {
	cell   int
	words  []string // of the heading
	kind   kind
	first  string    // cell of that kind
	values []float64 // of the cells that are numbers
	cells  []string  // that are not empty

	dummy       bool     // it holds times of day, each behind a date that means nothing
	month, year *profile // if it holds days of the month
}

// survey fills r.profiles.
func (r *reader) survey() {
	r.profiles = make([]profile, r.named)
	tallies, firsts := make([][kinds]int, r.named), make([][kinds]string, r.named)
	var next row
	for s, n := r.body, 0; n < sampleRows && s.next(&next); n++ {
		for i, cell := range next.cells[:min(len(next.cells), r.named)] {
			if !isFilled(cell) {
				continue
			}
			k := kindOf(cell)
			r.profiles[i].cells = append(r.profiles[i].cells, trim(cell))
			if tallies[i][k]++; tallies[i][k] == 1 {
				firsts[i][k] = trim(cell)
			}
			if x, ok := roughNumber(cell); ok {
				r.profiles[i].values = append(r.profiles[i].values, x)
			}
		}
	}
	for i, tally := range tallies {
		if tally[stamps] > 0 {
			tally[stamps], tally[dates] = tally[stamps]+tally[dates], 0
		}
		p := &r.profiles[i]
		p.cell, p.words, p.kind = i, wordsOf(r.header.cells[i]), kind(slices.Index(tally[:], slices.Max(tally[:])))
		p.first = firsts[i][p.kind]
		p.refineKind()
	}
	r.findMonths()
}

// refineKind settles what no single cell shows.
func (p *profile) refineKind() {
	if d, _ := calendar.Split(p.first); p.kind == stamps && d.IsDummy() && p.all(p.hasFirstDate) {
		p.kind, p.dummy = clocks, true
	}
	if p.is(words("time hour period slot timeslot interval timeperiod timeband timeofday hourofday")) && p.holdsBareHours() {
		p.kind = hours
	}
}

// all reports whether the column's first rows have cells, and something holds of each.
func (p *profile) all(holds func(cell string) bool) bool {
	return len(p.cells) > 0 && !slices.ContainsFunc(p.cells, func(cell string) bool { return !holds(cell) })
}

func (p *profile) hasFirstDate(cell string) bool {
	first, _ := calendar.Split(p.first)
	d, ok := calendar.Split(cell)
	return ok && d.SameDay(first)
}

// holdsBareHours reports whether a column goes 8-9, 9-10 or the like.
func (p *profile) holdsBareHours() bool {
	_, _, ok := calendar.BareHours(p.first)
	return p.kind == prose && ok
}

// rows yields the rows that have every column, and reuses their memory.
func (r *reader) rows(yield func(row) bool) {
	var next row
	for s := r.body; s.next(&next); {
		if len(next.cells) >= r.named && !yield(next) {
			return
		}
	}
}

// everyCell reports whether something holds of all of a column's cells that are not empty, to the end of the table.
func (r *reader) everyCell(p *profile, holds func(cell string) bool) bool {
	for at := range r.rows {
		if cell := at.cells[p.cell]; cell != "" && !holds(cell) {
			return false
		}
	}
	return true
}

func (r *reader) varies(p *profile) bool {
	return !r.everyCell(p, func(cell string) bool { return cell == p.first })
}

// firstThat returns the first column of which something holds, or nil.
func (r *reader) firstThat(holds func(p *profile) bool) *profile {
	if found := r.columnsThat(holds); len(found) > 0 {
		return found[0]
	}
	return nil
}

// columnsThat returns the columns of which something holds.
func (r *reader) columnsThat(holds func(p *profile) bool) (found []*profile) {
	for i := range r.profiles {
		if holds(&r.profiles[i]) {
			found = append(found, &r.profiles[i])
		}
	}
	return found
}

func (r *reader) isAttribute(p *profile) bool {
	return r.attributes[fold(r.header.cells[p.cell])] != nil
}

var headingWord = regexp.MustCompile(`\p{Lu}?\p{Ll}+|\p{Lu}+|\p{Lo}+|\d+`)

// wordsOf takes arrival_seconds and "ArrivalTime (s)" apart.
func wordsOf(heading string) []string {
	return strings.Fields(strings.ToLower(strings.Join(headingWord.FindAllString(heading, -1), " ")))
}

// vocabulary is a list of words that tell what a column is for.
type vocabulary []string

func words(list string) vocabulary { return strings.Fields(list) }

func (v vocabulary) has(word string) bool { return slices.Contains(v, word) }

// says reports whether the heading has any of the words.
func (p *profile) says(v vocabulary) bool { return slices.ContainsFunc(p.words, v.has) }

// is reports whether the heading is just one of the words.
func (p *profile) is(v vocabulary) bool { return v.has(strings.Join(p.words, "")) }

// numbersRows reports whether a column goes 1, 2, 3 or the like.
func (p *profile) numbersRows() bool {
	for i, x := range p.values {
		if x != p.values[0]+float64(i) {
			return false
		}
	}
	return len(p.values) > 2
}

// step returns the least gap between values in order, if it is more than half of the gaps.
func step[T ~int64 | ~float64](values []T) (gap T, even bool) {
	times := 0
	for i := 1; i < len(values); i++ {
		switch d := values[i] - values[i-1]; {
		case d < 0:
			return 0, false
		case d > 0 && (gap == 0 || d < gap && !alike(d, gap)):
			gap, times = d, 1
		case d > 0 && alike(d, gap):
			times++
		}
	}
	return gap, times >= 2 && 2*times >= len(values)
}

// alike allows for times that were rounded to ticks.
func alike[T ~int64 | ~float64](a, b T) bool { return max(a-b, b-a) <= b/1000 }
