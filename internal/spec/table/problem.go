package table

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/internal/base/textfile"
)

// MaxProblems is how many mistakes Read reports before it stops, and how many warnings.
const MaxProblems = 50

// Problem is one mistake in a table. Row is the line of the file, from 1;
// Column counts cells from 1; either is 0 where it does not apply.
type Problem struct {
	Row, Column   int
	Text          string // the cell, or else the row: short, and safe to print
	Message, Hint string
	// Warning is set if the table can be used all the same.
	Warning bool
}

// noCell is the index of the cell for a problem with a whole row.
const noCell = -1

// report gathers the problems of one table.
type report struct {
	problems           []Problem
	mistakes, warnings int
	failed             bool
	said               []string
	// asked is the place, from 1, of the first problem that a key would settle.
	asked int
	asks  int
}

func (r *report) fail(at row, cell int, message, hint string) {
	r.failed = true
	if r.mistakes++; r.mistakes <= MaxProblems {
		r.problems = append(r.problems, newProblem(at, cell, message, hint))
	}
}

// ask reports what a key on the source would settle. The reading goes on by a guess, to find what other keys are needed.
func (r *report) ask(at row, cell int, message, hint string) {
	r.fail(at, cell, message, hint)
	if r.asks++; r.asked == 0 && !r.full() {
		r.asked = len(r.problems)
	}
}

// broken reports whether there is a mistake that no guess gets round.
func (r *report) broken() bool { return r.mistakes > r.asks }

func (r *report) warn(at row, cell int, message, hint string) {
	if r.warnings++; r.warnings <= MaxProblems {
		p := newProblem(at, cell, message, hint)
		p.Warning = true
		r.problems = append(r.problems, p)
	}
}

func (r *report) full() bool { return r.mistakes > MaxProblems }

// once reports whether this is the first mention of a subject.
func (r *report) once(subject string) bool {
	if slices.Contains(r.said, subject) {
		return false
	}
	r.said = append(r.said, subject)
	return true
}

// sorted returns the problems in the order of the file.
func (r *report) sorted() []Problem {
	slices.SortStableFunc(r.problems, func(a, b Problem) int { return cmp.Or(a.Row-b.Row, a.Column-b.Column) })
	if r.full() {
		return append(r.problems, Problem{Message: fmt.Sprintf("the table has more mistakes than these first %d", MaxProblems)})
	}
	return r.problems
}

func newProblem(at row, cell int, message, hint string) Problem {
	text := strings.Join(at.cells, " | ")
	if cell != noCell {
		text = at.cells[cell]
	}
	// The copy also lets go of the file's text, of which every cell is a slice.
	short := fmt.Sprintf("%.100s", text)
	if len(short) < len(text) {
		short += "…"
	}
	return Problem{Row: at.line, Column: cell + 1, Text: textfile.Printable(short), Message: message, Hint: hint}
}
