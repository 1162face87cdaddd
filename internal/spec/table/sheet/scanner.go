package sheet

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// scanner splits text into rows of cells. Unlike encoding/csv it allows spaces
// round a quoted cell and inch marks in a plain one, yet still refuses a quote
// that is never closed; and it copies nothing.
type scanner struct {
	rest      string
	delimiter byte
	linesRead int
}

// Row is a line of the file, or several if a quoted cell spans them.
type Row struct {
	Line  int
	Cells []string
	// fault is why the row could not be split. It is about the last of cells.
	fault, hint string
}

// next reads the next row that is not empty into r, and reuses r's memory.
func (s *scanner) next(r *Row) bool {
	for s.rest != "" {
		s.split(r)
		if r.fault != "" || slices.ContainsFunc(r.Cells, IsFilled) {
			return true
		}
	}
	return false
}

// IsFilled reports whether a cell has anything to see.
func IsFilled(cell string) bool { return Trim(cell) != "" }

func (s *scanner) split(r *Row) {
	*r = Row{Line: s.linesRead + 1, Cells: r.Cells[:0]}
	start := s.rest
	for more := true; more && r.fault == ""; {
		var cell string
		cell, more = s.cell(r)
		if r.Cells = append(r.Cells, cell); len(r.Cells) > MaxColumns {
			r.fault = fmt.Sprintf("the row has more than the limit of %d cells", MaxColumns)
		}
	}
	if r.fault != "" {
		// The quotes cannot be trusted, so start afresh on the next line.
		_, s.rest, _ = strings.Cut(start, "\n")
	}
	s.linesRead += strings.Count(start[:len(start)-len(s.rest)], "\n")
}

// cell reads one cell, and reports whether another follows in the row.
func (s *scanner) cell(r *Row) (cell string, more bool) {
	start := s.rest
	cell, more = s.upToDelimiter()
	if !strings.HasPrefix(cell, `"`) {
		return cell, more
	}
	const hint = `put the whole cell in quotes, and double any quote inside it, as in "a 5"" pipe"`
	_, quoted, _ := strings.Cut(start, `"`)
	end := closingQuote(quoted)
	if end < 0 {
		r.fault, r.hint = "the quote that opens this cell is never closed", hint
		return cell, false
	}
	s.rest = quoted[end+1:]
	after, more := s.upToDelimiter()
	if after != "" {
		r.fault, r.hint = "the cell goes on after its closing quote, or that quote is missing", hint
		return cell, false
	}
	return strings.ReplaceAll(quoted[:end], `""`, `"`), more
}

func (s *scanner) upToDelimiter() (text string, more bool) {
	end := 0
	for end < len(s.rest) && s.rest[end] != s.delimiter && s.rest[end] != '\n' {
		end++
	}
	text, more = s.rest[:end], end < len(s.rest) && s.rest[end] == s.delimiter
	s.rest = s.rest[min(end+1, len(s.rest)):]
	return Trim(text), more
}

func closingQuote(text string) int {
	for at := 0; ; at += 2 {
		next := strings.IndexByte(text[at:], '"')
		if next < 0 {
			return -1
		}
		if at += next; !strings.HasPrefix(text[at:], `""`) {
			return at
		}
	}
}

// Trim removes spaces, and also the invisible marks that come along with pasted text.
func Trim(text string) string {
	return strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' })
}
