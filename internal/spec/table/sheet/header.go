package sheet

import (
	"fmt"
	"slices"
)

const (
	// HeaderRows is how many rows the header is looked for in.
	HeaderRows  = 100
	headerBytes = 1 << 20 // and in how much of the text
)

// Delimiters are those that a file may have.
// Comma is last so that a single column, which has no delimiter, can have decimal commas.
const Delimiters = ";\t,"

// candidate is a row that may be the header, as one delimiter splits it.
type candidate struct {
	Row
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
func (s *Sheet) bestHeader(text, allowed string, byContent bool) (best candidate) {
	for _, delimiter := range []byte(allowed) {
		lines := scanner{rest: text[:min(len(text), headerBytes)], delimiter: delimiter}
		var next, below Row
		for n, seenData := 0, 0; n < HeaderRows && lines.next(&next); n++ {
			c := s.consider(next, delimiter)
			if rest := lines; byContent {
				c.hasData = slices.ContainsFunc(next.Cells, isData)
				// A row of words among the data is no header, though a title with a date may stand above one.
				for i := 0; i < 2 && !c.heads && !c.hasData && seenData < 5 && next.fault == "" && rest.next(&below); i++ {
					c.heads = slices.ContainsFunc(below.Cells, isData) && extent(below) <= len(next.Cells) && len(below.Cells) >= extent(next)
					c.apart = c.heads && i > 0
				}
				if c.hasData {
					seenData++
				}
			}
			if best.Line == 0 || c.beats(best) {
				best, best.Cells = c, slices.Clone(next.Cells)
			}
		}
	}
	return best
}

func isData(cell string) bool { return KindOf(cell) != Prose }

// extent counts a row's cells up to the last that is not empty.
func extent(at Row) int {
	n := len(at.Cells)
	for n > 0 && !IsFilled(at.Cells[n-1]) {
		n--
	}
	return n
}

// findHeader settles the delimiter and the header together, and leaves r.body just after it.
func (s *Sheet) findHeader(text, allowed string) bool {
	best := s.bestHeader(text, allowed, false)
	if !best.hasTime {
		best = s.bestHeader(text, allowed, true)
	}
	switch {
	case best.Line == 0:
		s.Fail(Row{}, NoCell, "the table is empty", "it needs a header with a column named time, and then a row for each entity")
		return false
	case best.fault != "":
		s.Fail(best.Row, len(best.Cells)-1, best.fault, best.hint)
		return false
	}
	s.Header, s.Columns, s.HasHeader = best.Row, make([]*Column, extent(best.Row)), best.hasTime || !best.hasData
	s.body = scanner{rest: text, delimiter: best.delimiter}
	if !s.HasHeader {
		s.Header.Cells = make([]string, len(best.Cells))
		s.skipTitles()
		return true
	}
	timeCell := slices.IndexFunc(best.Cells, s.options.NamesTime)
	var above Row
	for warned := false; s.body.next(&above) && above.Line < best.Line; {
		if !warned && len(above.Cells) == len(best.Cells) && s.looksLikeData(above, timeCell) {
			warned = true
			s.Warn(above, timeCell, fmt.Sprintf("this row looks like data, but is left out as it is above the header in row %d", best.Line),
				"move the header above all the data")
		}
	}
	return true
}

// skipTitles leaves r.body at the first row of a table with no header.
func (s *Sheet) skipTitles() {
	var next Row
	for rest := s.body; rest.next(&next) && !slices.ContainsFunc(next.Cells, isData); {
		s.body = rest
	}
	s.Header.Line = next.Line
}

func (s *Sheet) consider(next Row, delimiter byte) candidate {
	c := candidate{Row: next, delimiter: delimiter}
	for _, cell := range next.Cells {
		switch {
		case !IsFilled(cell):
			continue
		case s.options.NamesTime(cell):
			c.hasTime = next.fault == ""
			c.known++
		case s.options.NamesAttribute(cell):
			c.known++
		}
		c.filled++
	}
	return c
}

func (s *Sheet) looksLikeData(at Row, timeCell int) bool {
	if timeCell == NoCell {
		return isData(at.Cells[0]) && extent(at) == len(s.Columns)
	}
	return isData(at.Cells[timeCell]) && KindOf(at.Cells[timeCell]) != Weekdays
}
