package table

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/tandem-sim/tandem/internal/base/suggest"
	"github.com/tandem-sim/tandem/internal/spec/value"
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
	hasTime   bool
	known     int // cells that name the time or an attribute
	filled    int
}

// beats prefers the row that names most, so a title that mentions time is not taken for the header.
func (c candidate) beats(other candidate) bool {
	switch {
	case c.hasTime != other.hasTime:
		return c.hasTime
	case c.known != other.known:
		return c.known > other.known
	}
	return c.filled > other.filled
}

// findHeader settles the delimiter and the header together, and leaves r.body just after it.
func (r *reader) findHeader(text, allowed string) bool {
	var best candidate
	for _, delimiter := range []byte(allowed) {
		s := scanner{rest: text[:min(len(text), headerBytes)], delimiter: delimiter}
		var next row
		for n := 0; n < headerRows && s.next(&next); n++ {
			if c := r.consider(next, delimiter); best.line == 0 || c.beats(best) {
				best, best.cells = c, slices.Clone(next.cells)
			}
		}
	}
	if !best.hasTime {
		r.reportNoHeader(best)
		return false
	}
	r.header = best.row
	r.body = scanner{rest: text, delimiter: best.delimiter}
	timeCell := slices.IndexFunc(best.cells, isTimeHeading)
	var above row
	for warned := false; r.body.next(&above) && above.line < best.line; {
		if !warned && len(above.cells) == len(best.cells) && r.looksLikeTime(above.cells[timeCell]) {
			warned = true
			r.warn(above, timeCell, fmt.Sprintf("this row looks like data, but is left out as it is above the header in row %d", best.line),
				"move the header above all the data")
		}
	}
	return true
}

func (r *reader) consider(next row, delimiter byte) candidate {
	c := candidate{row: next, delimiter: delimiter}
	for _, cell := range next.cells {
		switch {
		case !isFilled(cell):
			continue
		case isTimeHeading(cell):
			c.hasTime = next.fault == ""
			c.known++
		case r.attributes[fold(cell)] != nil:
			c.known++
		}
		c.filled++
	}
	return c
}

func (r *reader) looksLikeTime(cell string) bool {
	_, err := value.ParseDuration(strings.ReplaceAll(cell, ",", "."), r.clock.Unit)
	return err == nil
}

func (r *reader) reportNoHeader(best candidate) {
	switch {
	case best.line == 0:
		r.fail(row{}, noCell, "the table is empty", "it needs a header with a column named time, and then a row for each entity")
		return
	case best.fault != "":
		r.fail(best.row, len(best.cells)-1, best.fault, best.hint)
		return
	}
	const message = "the table has no column named time"
	for i, cell := range best.cells {
		_, near := suggest.Closest(fold(cell), []string{timeHeading})
		if best.filled > 1 && (near || strings.Contains(fold(cell), timeHeading)) {
			r.fail(best.row, i, message, "if this is the time of each entity, name it time")
			return
		}
	}
	r.fail(best.row, noCell, message, fmt.Sprintf("put a header that names time in the first %d rows; "+
		`if there is one, check that the source's delimiter (",", ";" or tab) is the file's`, headerRows))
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
			unused = append(unused, i)
			continue
		case name == timeHeading:
			r.timeCell = i
			r.checkTimeHeading()
		default:
			r.sources = append(r.sources, i)
			r.table.columns = append(r.table.columns, column{attribute: r.entity.Attributes[r.entity.Index(name)]})
		}
		taken[name] = i
	}
	r.warnOfNearMisses(unused, taken)
}

func (r *reader) meaningOf(cell int, heading string) (name string, ok bool) {
	switch names := r.attributes[fold(heading)]; {
	case r.entity.Index(trim(heading)) >= 0:
		return trim(heading), true
	case isTimeHeading(heading):
		return timeHeading, true
	case len(names) == 1 && isFilled(heading):
		return names[0], true
	case len(names) > 1:
		r.fail(r.header, cell, "this column could be "+strings.Join(names, " or "), "spell it exactly as the attribute is spelt")
	}
	return "", false
}

func (r *reader) checkTimeHeading() {
	_, r.timeUnit = splitUnit(r.header.cells[r.timeCell])
	if r.timeUnit == r.clock.Unit {
		r.timeUnit = ""
	}
	if r.timeUnit != "" {
		if _, err := value.ParseDuration("1 "+r.timeUnit, r.clock.Unit); err != nil {
			r.fail(r.header, r.timeCell, "the unit of the time column cannot be used: "+err.Error(),
				"name the column time, and give times in the federation's unit")
			r.timeUnit = ""
		}
	}
	if r.entity.Index(timeHeading) >= 0 {
		r.warn(r.header, r.timeCell, "this column says when each entity is created, and does not set the attribute time",
			"set the attribute with set: {time: =now}, or rename it")
	}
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
