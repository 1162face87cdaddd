package report

import (
	_ "embed" // for the style and the templates
	"fmt"
	"html/template"
	"math"
	"strconv"
	"strings"

	"github.com/tandem-sim/tandem/internal/base/textfile"
	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

const (
	// MaxRows is how many rows a table shows.
	MaxRows = 40
	maxName = 22 // characters in a box
)

// Style is the style sheet of the report and of the live page.
//
//go:embed style.css
var Style string

//go:embed widgets.html
var widgets string

// Template parses a page that may use "tiles", "table", "bar", "charts" and "graph". They
// use no style attribute, which a strict content security policy forbids.
func Template(page string) *template.Template {
	return template.Must(template.New("page").Funcs(template.FuncMap{
		"plain": textfile.Printable,
		"short": Shorten,
		"name":  func(name string) string { return Shorten(maxName, name) },
		"list":  plan.List,
		"px":    func(x float64) string { return strconv.FormatFloat(math.Round(10*x)/10, 'f', -1, 64) },
		"share": func(x float64) string { return fmt.Sprintf("%.2f%%", 100*x) },
		"less":  func(a, b float64) float64 { return a - b },
	}).Parse(widgets + page))
}

// Tile is a headline figure.
type Tile struct{ Label, Value, Unit, Margin, Note string }

// Table shows its first rows, and counts the rest.
type Table struct {
	Header []Cell
	Rows   [][]Cell
	More   int
}

// NewTable returns an empty table. A heading that starts with ">" is over numbers.
func NewTable(headings ...string) *Table {
	t := new(Table)
	for _, heading := range headings {
		text, numeric := strings.CutPrefix(heading, ">")
		if t.Header = append(t.Header, Cell{Text: text}); numeric {
			t.Header[len(t.Header)-1].Class = "number"
		}
	}
	return t
}

// Full reports whether further rows are only counted.
func (t *Table) Full() bool { return len(t.Rows) == MaxRows }

// Add appends a row.
func (t *Table) Add(cells ...Cell) {
	if t.Full() {
		t.More++
		return
	}
	for i := range cells {
		cells[i].Class = strings.TrimSpace(cells[i].Class + " " + t.Header[i].Class)
	}
	t.Rows = append(t.Rows, cells)
}

// Cell is text with a fainter note after it, or a bar, or a plot.
type Cell struct {
	Text, Note, Class string
	Bar               *Bar
	Plot              *Plot
}

// Bar is shares of a whole, end to end, and perhaps a range.
type Bar struct {
	Segments []Segment
	Whisker  *Segment
}

// Segment is a part of a bar that runs from 0 to 1.
type Segment struct {
	Class       string
	From, Width float64
}

// Span returns the segment between two shares, cut to fit. A missing share counts as 0.
func Span(class string, from, to float64) *Segment {
	fit := func(x float64) float64 {
		if math.IsNaN(x) {
			return 0
		}
		return min(max(x, 0), 1)
	}
	return &Segment{Class: class, From: fit(from), Width: max(0, fit(to)-fit(from))}
}

// Add appends a share.
func (b *Bar) Add(class string, share float64) *Bar {
	from := 0.0
	for _, s := range b.Segments {
		from += s.Width
	}
	if s := Span(class, from, from+share); s.Width > 0 {
		b.Segments = append(b.Segments, *s)
	}
	return b
}

// Figure returns a number to about four digits, with its thousands apart, or a dash.
func Figure(x float64) string {
	size := math.Abs(x)
	switch {
	case !record.Number(x).Known():
		return "–"
	case size >= 1e15 || size < 1:
		return strconv.FormatFloat(x, 'g', 3, 64)
	case size < 1000:
		return strconv.FormatFloat(x, 'g', 4, 64)
	}
	text := strconv.FormatFloat(x, 'f', 0, 64)
	for at := len(text) - 3; at > 0 && text[at-1] != '-'; at -= 3 {
		text = text[:at] + "," + text[at:]
	}
	return text
}

// Percent returns a share as in "62.5%", or a dash.
func Percent(share float64) string {
	if !record.Number(share).Known() {
		return "–"
	}
	return record.Number(share).Percent()
}

// Counted returns "1 link" or "2 links".
func Counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Figure(float64(n)) + " " + noun
}

// Shorten cuts text to so many characters, after making its control characters visible.
func Shorten(most int, text string) string {
	runes := []rune(textfile.Printable(text))
	if len(runes) > most {
		runes = append(runes[:most-1], '…')
	}
	return string(runes)
}
