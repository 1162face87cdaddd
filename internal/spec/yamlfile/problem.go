package yamlfile

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/tandem-sim/tandem/internal/base/suggest"
	"github.com/tandem-sim/tandem/internal/base/textfile"
)

// Problem is one mistake or warning. Line and Column count from 1, and are 0
// where they do not apply.
type Problem struct {
	File          string
	Line, Column  int
	Text          string // the offending line of the file
	Message, Hint string

	// inTable is set where Column counts cells, which a caret cannot show.
	inTable bool
}

// String returns "file:line:column: message", the offending line with a caret,
// and the hint. It is safe to print on a terminal.
func (p Problem) String() string {
	place := p.File
	if p.Line > 0 {
		place += fmt.Sprintf(":%d", p.Line)
		if p.Column > 0 {
			place += fmt.Sprintf(":%d", p.Column)
		}
	}
	lines := []string{textfile.Printable(place + ": " + p.Message)}
	if strings.TrimSpace(p.Text) != "" {
		before, after := excerpt(p.Text, p.Column)
		lines = append(lines, "    "+before+after)
		if p.Column > 0 && !p.inTable {
			lines = append(lines, "    "+strings.Repeat(" ", utf8.RuneCountInString(before))+"^")
		}
	}
	if p.Hint != "" {
		lines = append(lines, "    "+textfile.Printable(p.Hint))
	}
	return strings.Join(lines, "\n")
}

// excerpt returns the text on each side of a column, short enough to read even
// when a whole JSON file is on one line.
func excerpt(line string, column int) (before, after string) {
	const width = 100
	runes := []rune(strings.ReplaceAll(line, "\t", " "))
	at := min(max(column-1, 0), len(runes))
	before, after = string(runes[max(at-width, 0):at]), string(runes[at:min(at+width, len(runes))])
	if at > width {
		before = "..." + before
	}
	if at+width < len(runes) {
		after += "..."
	}
	return textfile.Printable(strings.TrimLeft(before, " ")), textfile.Printable(after)
}

// ErrBadInput is matched by Problems.
var ErrBadInput = errors.New("bad input or usage")

// Problems is the error for bad input: all of the mistakes, in file order.
type Problems []Problem

// Is matches ErrBadInput.
func (Problems) Is(target error) bool { return target == ErrBadInput }

func (p Problems) Error() string {
	texts := make([]string, len(p))
	for i, problem := range p {
		texts[i] = problem.String()
	}
	return strings.Join(texts, "\n")
}

// Reporter gathers the problems of one load.
type Reporter struct {
	sources          map[string]*source
	errors, warnings findings
	extent           extent
}

// NewReporter returns a Reporter that has read nothing.
func NewReporter() *Reporter {
	return &Reporter{sources: map[string]*source{}, errors: findings{}, warnings: findings{}}
}

// source returns the source of that name, which is made on first use.
func (r *Reporter) source(name string) *source {
	if r.sources[name] == nil {
		r.sources[name] = &source{name: name, order: len(r.sources)}
	}
	return r.sources[name]
}

// Fail reports a mistake.
func (r *Reporter) Fail(at *Node, message, hint string) {
	r.errors.add(at.exact(), message, func() string { return hint })
}

// FailLazily takes the hint as a function because the search for a similar name is
// costly, and wasted on a problem that is not shown.
func (r *Reporter) FailLazily(at *Node, message string, hint func() string) {
	r.errors.add(at.exact(), message, hint)
}

// AddFromTable takes in a mistake or a warning whose Column counts cells.
func (r *Reporter) AddFromTable(p Problem, warning bool) {
	to := r.errors
	if warning {
		to = r.warnings
	}
	if p.inTable = true; len(to) <= maxProblems {
		to[finding{position{r.source(p.File), p.Line, p.Column}, p.Message}] = p
	}
}

// Err returns the mistakes as Problems, or nil if there are none.
func (r *Reporter) Err() error {
	if len(r.errors) == 0 {
		return nil
	}
	return Problems(r.errors.sorted())
}

// Warnings returns the warnings in file order.
func (r *Reporter) Warnings() []Problem { return r.warnings.sorted() }

// Warn reports what is allowed but probably not meant.
func (r *Reporter) Warn(at *Node, message, hint string) {
	r.warnings.add(at.exact(), message, func() string { return hint })
}

// Unknown reports a name that is not among the known ones of its kind.
func (r *Reporter) Unknown(at *Node, kind, name string, known ...[]string) {
	r.errors.add(at.exact(), "unknown "+kind+" "+Quote(name), func() string {
		if noBreakLayout.MatchString(name) {
			return noBreakHint
		}
		return HintAmong(name, slices.Concat(known...))
	})
}

// HintAmong suggests one of the declared names.
func HintAmong(name string, known []string) string {
	if len(known) == 0 {
		return "none is declared"
	}
	return suggest.Hint(name, known)
}

// findings is a set, so that a mistake behind an alias is reported once and not for each use.
type findings map[finding]Problem

type finding struct {
	position
	message string
}

func (f findings) add(at position, message string, hint func() string) {
	if _, seen := f[finding{at, message}]; seen || len(f) > maxProblems {
		return
	}
	problem := Problem{File: at.source.name, Message: message, Hint: hint()}
	if lines := at.source.lines; len(lines) > 0 && at.line > 0 {
		problem.Line, problem.Column = min(at.line, len(lines)), max(at.column, 1)
		problem.Text = lines[problem.Line-1]
	}
	f[finding{at, message}] = problem
}

// sorted returns the problems in file order.
func (f findings) sorted() []Problem {
	var problems []Problem
	for _, found := range slices.SortedFunc(maps.Keys(f), func(a, b finding) int {
		return cmp.Or(a.source.order-b.source.order, a.line-b.line, a.column-b.column, cmp.Compare(a.message, b.message))
	}) {
		problems = append(problems, f[found])
	}
	if len(problems) > maxProblems {
		problems = append(problems[:maxProblems], Problem{
			File:    problems[maxProblems].File,
			Message: fmt.Sprintf("there are more problems than the %d shown", maxProblems),
		})
	}
	return problems
}

// longLine is the length past which a column is not worth searching for.
const longLine = 1000

// exact returns the node's position. The scanner's column for unquoted text is
// off by the tabs before it and by the spaces that end its line.
func (n *Node) exact() position {
	at := n.position
	if n.Text == "" || n.Quoted || at.line < 1 || at.line > len(at.source.lines) || len(at.source.lines[at.line-1]) > longLine {
		return at
	}
	column, nearest := 0, longLine
	line := at.source.lines[at.line-1]
	for offset := range line {
		column++
		if distance := max(column-n.column, n.column-column); distance < nearest && strings.HasPrefix(line[offset:], n.Text) {
			at.column, nearest = column, distance
		}
	}
	return at
}

// where points to a position from a message about another one.
func (p position) where() string {
	if p.source.lines == nil {
		return "in " + p.source.name
	}
	return fmt.Sprintf("on line %d", p.line)
}

// Within returns the place of a rune of a scalar's text, or of the scalar
// itself where escapes or line breaks hide it.
func (n *Node) Within(offset int) *Node {
	at := n.exact()
	if at.line < 1 || at.line > len(at.source.lines) || len(at.source.lines[at.line-1]) > longLine {
		return n
	}
	if n.Quoted {
		at.column++
	}
	line := []rune(at.source.lines[at.line-1])
	if at.column < 1 || at.column > len(line) || !strings.HasPrefix(string(line[at.column-1:]), n.Text) {
		return n
	}
	at.column += min(offset, utf8.RuneCountInString(n.Text))
	return &Node{position: at}
}
