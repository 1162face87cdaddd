package table

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/tandem-sim/tandem/internal/base/suggest"
)

const (
	timeHeading = "time"
	// The header is looked for in this many rows, and this much of the text.
	headerRows, headerBytes = 100, 1 << 20
)

// Comma is last so that a single column, which has no delimiter, can have decimal commas.
const delimiters = ";\t,"

var withBrackets = regexp.MustCompile(`^(.+?)\s*[(\[]\s*(.*?)\s*[)\]]$`)

// fold makes "Wheel Size" and wheel_size the same.
func fold(heading string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || r == '_' || r == '-' {
			return -1
		}
		return unicode.ToLower(r)
	}, heading)
}

// splitUnit takes "Time (h)" apart.
func splitUnit(heading string) (name, unit string) {
	if parts := withBrackets.FindStringSubmatch(trim(heading)); parts != nil {
		return parts[1], parts[2]
	}
	return heading, ""
}

func isTimeHeading(heading string) bool {
	name, _ := splitUnit(heading)
	return fold(name) == timeHeading
}

// candidate is a row that may be the header, as one delimiter splits it.
type candidate struct {
	row
	delimiter byte
	hasTime   bool // it has the time's heading
	heads     bool // it has only words, and a row just below has data in its columns
	apart     bool // that row is the second, as under a row of units
	known     int  // cells that name the time or an attribute
	filled    int
	hasData   bool
}

// beats prefers the row that names most, so a title that mentions time is not taken for the header.
func (c candidate) beats(other candidate) bool {
	switch {
	case c.hasTime != other.hasTime:
		return c.hasTime
	case !c.hasTime && c.heads != other.heads:
		return c.heads
	case !c.hasTime && !c.heads && c.hasData != other.hasData:
		return c.hasData
	case c.known != other.known:
		return c.known > other.known
	case c.filled != other.filled:
		return c.filled > other.filled
	}
	return !c.apart && other.apart
}

// bestHeader returns the likeliest header or, if there is none, the likeliest row of data.
func (r *reader) bestHeader(text, allowed string, byContent bool) (best candidate) {
	for _, delimiter := range []byte(allowed) {
		s := scanner{rest: text[:min(len(text), headerBytes)], delimiter: delimiter}
		var next, below row
		for n, seenData := 0, 0; n < headerRows && s.next(&next); n++ {
			c := r.consider(next, delimiter)
			if rest := s; byContent {
				c.hasData = slices.ContainsFunc(next.cells, isData)
				// A row of words among the data is no header, though a title with a date may stand above one.
				for i := 0; i < 2 && !c.heads && !c.hasData && seenData < 5 && next.fault == "" && rest.next(&below); i++ {
					c.heads = slices.ContainsFunc(below.cells, isData) && extent(below) <= len(next.cells) && len(below.cells) >= extent(next)
					c.apart = c.heads && i > 0
				}
				seenData += count(c.hasData)
			}
			if best.line == 0 || c.beats(best) {
				best, best.cells = c, slices.Clone(next.cells)
			}
		}
	}
	return best
}

func isData(cell string) bool { return kindOf(cell) != prose }

// extent counts a row's cells up to the last that is not empty.
func extent(at row) int {
	n := len(at.cells)
	for n > 0 && !isFilled(at.cells[n-1]) {
		n--
	}
	return n
}

// findHeader settles the delimiter and the header together, and leaves r.body just after it.
func (r *reader) findHeader(text, allowed string) bool {
	best := r.bestHeader(text, allowed, false)
	if !best.hasTime {
		best = r.bestHeader(text, allowed, true)
	}
	switch {
	case best.line == 0:
		r.fail(row{}, noCell, "the table is empty", "it needs a header with a column named time, and then a row for each entity")
		return false
	case best.fault != "":
		r.fail(best.row, len(best.cells)-1, best.fault, best.hint)
		return false
	}
	r.header, r.named, r.hasHeader = best.row, extent(best.row), best.hasTime || !best.hasData
	r.body = scanner{rest: text, delimiter: best.delimiter}
	if !r.hasHeader {
		r.header.cells = make([]string, len(best.cells))
		r.skipTitles()
		return true
	}
	timeCell := slices.IndexFunc(best.cells, r.namesTime)
	var above row
	for warned := false; r.body.next(&above) && above.line < best.line; {
		if !warned && len(above.cells) == len(best.cells) && r.looksLikeData(above, timeCell) {
			warned = true
			r.warn(above, timeCell, fmt.Sprintf("this row looks like data, but is left out as it is above the header in row %d", best.line),
				"move the header above all the data")
		}
	}
	return true
}

// skipTitles leaves r.body at the first row of a table with no header.
func (r *reader) skipTitles() {
	var next row
	for s := r.body; s.next(&next) && !slices.ContainsFunc(next.cells, isData); {
		r.body = s
	}
	r.header.line = next.line
}

// namesTime reports whether a heading is that of the time, or of the time of day beside a date.
func (r *reader) namesTime(heading string) bool {
	if names := r.options.Time; names != nil {
		name := names[len(names)-1]
		return !isPlainNumber(name) && isHeadingOf(heading, name)
	}
	return isTimeHeading(heading)
}

func (r *reader) consider(next row, delimiter byte) candidate {
	c := candidate{row: next, delimiter: delimiter}
	for _, cell := range next.cells {
		switch {
		case !isFilled(cell):
			continue
		case r.namesTime(cell):
			c.hasTime = next.fault == ""
			c.known++
		case r.attributes[fold(cell)] != nil:
			c.known++
		}
		c.filled++
	}
	return c
}

func (r *reader) looksLikeData(at row, timeCell int) bool {
	if timeCell == noCell {
		return isData(at.cells[0]) && extent(at) == r.named
	}
	return isData(at.cells[timeCell]) && kindOf(at.cells[timeCell]) != weekdays
}

// assignColumns decides what each column is for.
func (r *reader) assignColumns() {
	taken := map[string]int{}
	var unused []int
	for i, heading := range r.header.cells {
		name, ok := r.meaningOf(i, heading)
		if first, twice := taken[name]; ok && twice {
			r.fail(r.header, i, fmt.Sprintf("columns %d and %d both give %s", first+1, i+1, name), "remove or rename one of them")
			continue
		}
		switch {
		case !ok:
			if !r.isClaimed(i) {
				unused = append(unused, i)
			}
			continue
		case name == timeHeading && (r.headedTime || i == r.when.time.cell):
			if r.entity.Index(timeHeading) >= 0 {
				r.warn(r.header, i, "this column says when each entity is created, and does not set the attribute time",
					"set the attribute with set: {time: =now}, or rename it")
			}
		default:
			r.sources = append(r.sources, i)
			r.table.columns = append(r.table.columns, column{attribute: r.entity.Attributes[r.entity.Index(name)]})
		}
		taken[name] = i
	}
	r.warnOfNearMisses(unused, taken)
}

// isClaimed reports whether a column gives the time, the count or the rate.
func (r *reader) isClaimed(cell int) bool {
	return slices.ContainsFunc(append(r.columnsOfTime(), r.amounts...), func(p *profile) bool { return p != nil && p.cell == cell })
}

func (r *reader) meaningOf(cell int, heading string) (name string, ok bool) {
	switch names := r.attributes[fold(heading)]; {
	case r.entity.Index(trim(heading)) >= 0:
		return trim(heading), true
	case isTimeHeading(heading) && (r.headedTime || cell == r.when.time.cell):
		return timeHeading, true
	case len(names) == 1 && isFilled(heading):
		return names[0], true
	case len(names) > 1:
		r.fail(r.header, cell, "this column could be "+strings.Join(names, " or "), "spell it exactly as the attribute is spelt")
	}
	return "", false
}

func (r *reader) warnOfNearMisses(unused []int, taken map[string]int) {
	var missing []string
	for _, attribute := range r.entity.Attributes {
		if _, ok := taken[attribute.Name]; !ok {
			missing = append(missing, attribute.Name)
		}
	}
	for _, i := range unused {
		name, _ := splitUnit(r.header.cells[i])
		meant, near := suggest.Closest(strings.Join(strings.Fields(name), "_"), missing)
		if refused := len(r.attributes[fold(name)]) > 1; near && !refused {
			r.warn(r.header, i, fmt.Sprintf("this column is not used, as %s has no such attribute", r.entity.Name), "did you mean "+meant+"?")
		}
	}
}
