package sheet

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/internal/base/textfile"
)

// MaxProblems is how many mistakes are reported before the reading stops, and how many warnings.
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

// NoCell is the index of the cell for a problem with a whole row.
const NoCell = -1

// report gathers the problems of one table.
type report struct {
	problems           []Problem
	mistakes, warnings int
	said               []string
	// asked is the place, from 1, of the first problem that a key would settle.
	asked int
	asks  int
}

// Fail reports a mistake.
func (r *report) Fail(at Row, cell int, message, hint string) {
	if r.mistakes++; r.mistakes <= MaxProblems {
		r.problems = append(r.problems, newProblem(at, cell, message, hint))
	}
}

// Ask reports what a key on the source would settle. The reading goes on by a guess, to find what other keys are needed.
func (r *report) Ask(at Row, cell int, message, hint string) {
	r.Fail(at, cell, message, hint)
	if r.asks++; r.asked == 0 && !r.full() {
		r.asked = len(r.problems)
	}
}

// Failed reports whether there is any mistake.
func (r *report) Failed() bool { return r.mistakes > 0 }

// Asked reports whether the reading goes on by a guess.
func (r *report) Asked() bool { return r.asks > 0 }

// AddToAsk adds to the hint of the first problem that a key would settle, and reports whether there is one.
func (r *report) AddToAsk(hint string) bool {
	if r.asked > 0 {
		r.problems[r.asked-1].Hint += hint
	}
	return r.asked > 0
}

// Broken reports whether there is a mistake that no guess gets round.
func (r *report) Broken() bool { return r.mistakes > r.asks }

// Warn reports what does not keep the table from being used.
func (r *report) Warn(at Row, cell int, message, hint string) {
	if r.warnings++; r.warnings <= MaxProblems {
		p := newProblem(at, cell, message, hint)
		p.Warning = true
		r.problems = append(r.problems, p)
	}
}

func (r *report) full() bool { return r.mistakes > MaxProblems }

// Once reports whether this is the first mention of a subject.
func (r *report) Once(subject string) bool {
	if slices.Contains(r.said, subject) {
		return false
	}
	r.said = append(r.said, subject)
	return true
}

// Problems returns the problems in the order of the file.
func (r *report) Problems() []Problem {
	slices.SortStableFunc(r.problems, func(a, b Problem) int { return cmp.Or(a.Row-b.Row, a.Column-b.Column) })
	if r.full() {
		return append(r.problems, Problem{Message: fmt.Sprintf("the table has more mistakes than these first %d", MaxProblems)})
	}
	return r.problems
}

func newProblem(at Row, cell int, message, hint string) Problem {
	text := strings.Join(at.Cells, " | ")
	if cell != NoCell {
		text = at.Cells[cell]
	}
	// The copy also lets go of the file's text, of which every cell is a slice.
	short := fmt.Sprintf("%.100s", text)
	if len(short) < len(text) {
		short += "…"
	}
	return Problem{Row: at.Line, Column: cell + 1, Text: textfile.Printable(short), Message: message, Hint: hint}
}
