package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/internal/base/textfile"
	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// The limits of a table.
const (
	MaxBytes   = 256 << 20
	MaxRows    = 10_000_000 // lines of the file
	MaxColumns = 16_384
	// MaxValues bounds the rows times the columns that are used, and so the memory.
	MaxValues = 50_000_000
)

// Options settles what a file may leave ambiguous. The zero value detects it.
type Options struct {
	Encoding  string // the source's "encoding": utf-8, utf-16, windows-1252 or another code page
	Delimiter string // the source's "delimiter": "," ";" or "tab"
	Decimal   string // the source's "decimal": "." or ","
}

// reader holds what is learnt of one file as it is read.
type reader struct {
	report
	entity  *ets.EntityType
	clock   ets.Clock
	options Options
	// attributes lists the names that each folded heading could mean.
	attributes map[string][]string

	header   row
	named    int // the header's cells, up to the last that is not empty
	body     scanner
	timeCell int
	timeUnit string // from a heading such as "time (h)"
	sources  []int  // the cell that fills each of the table's columns
	decimal  decimal

	table *Table
}

// Read reads a table of entities. The table is nil if any problem is not a warning.
func Read(path string, entity *ets.EntityType, clock ets.Clock, options Options) (*Table, []Problem) {
	r := &reader{entity: entity, clock: clock, options: options, attributes: map[string][]string{}, table: &Table{}}
	for _, attribute := range entity.Attributes {
		key := fold(attribute.Name)
		r.attributes[key] = append(r.attributes[key], attribute.Name)
	}
	if r.read(path); r.failed {
		return nil, r.sorted()
	}
	r.table.sort()
	return r.table, r.sorted()
}

func (r *reader) read(path string) {
	allowed := r.checkOptions()
	text := r.decode(path)
	if r.failed {
		return
	}
	lines := strings.Count(strings.TrimRight(text, "\n"), "\n") + 1
	if lines > MaxRows {
		r.fail(row{}, noCell, fmt.Sprintf("the table has more than the limit of %d rows", MaxRows), splitHint)
		return
	}
	if !r.findHeader(text, allowed) {
		return
	}
	for r.named = len(r.header.cells); !isFilled(r.header.cells[r.named-1]); {
		r.named--
	}
	r.assignColumns()
	if lines > MaxValues/(len(r.sources)+1) {
		r.fail(row{}, noCell, fmt.Sprintf("the table has more than the limit of %d values, in its rows times the columns in use", MaxValues), splitHint)
		return
	}
	r.readRows(lines)
}

const splitHint = "share the rows among several tables, each with its own source"

// checkOptions returns the delimiters that the file may have.
func (r *reader) checkOptions() (allowed string) {
	if r.decimal.mark = r.options.Decimal; !slices.Contains([]string{"", ".", ","}, r.decimal.mark) {
		r.fail(row{}, noCell, fmt.Sprintf("%.40q cannot be the decimal mark", r.decimal.mark), decimalHint)
	}
	switch given := r.options.Delimiter; given {
	case "":
		return delimiters
	case "tab":
		return "\t"
	case ",", ";", "\t":
		return given
	default:
		r.fail(row{}, noCell, fmt.Sprintf("%.40q cannot be the delimiter", given), `set delimiter on the source to ",", ";" or tab`)
		return ""
	}
}

func (r *reader) decode(path string) string {
	const encodingHint = "save the sheet as CSV UTF-8, or set encoding on the source to utf-8, utf-16, windows-1252 or another code page"
	text, err := textfile.Read(path, MaxBytes, r.options.Encoding)
	var at row
	if notUTF8, ok := errors.AsType[*textfile.NotUTF8](err); ok {
		at.line = notUTF8.Line
		if notUTF8.Mixed {
			err = fmt.Errorf("%w, though other parts of the file seem to be", err)
		} else if r.options.Encoding == "" {
			if text, err = textfile.Read(path, MaxBytes, "windows-1252"); err == nil {
				r.warn(row{line: at.line, cells: []string{lineOf(text, at.line)}}, noCell, "this row is not UTF-8, so the table is read as Windows-1252",
					"set encoding: windows-1252 on the source if its accents look right, or else name its code page there")
			}
		}
	}
	switch {
	case err == nil:
	case at.line > 0 || errors.Is(err, textfile.ErrNotText) || errors.Is(err, textfile.ErrUnknownEncoding):
		r.fail(at, noCell, err.Error(), encodingHint)
	default:
		r.fail(at, noCell, "the table cannot be read: "+err.Error(), "")
	}
	return text
}

func lineOf(text string, number int) string {
	for range number - 1 {
		_, text, _ = strings.Cut(text, "\n")
	}
	line, _, _ := strings.Cut(text, "\n")
	return line
}

func (r *reader) readRows(atMost int) {
	t := r.table
	t.times = make([]ets.Time, 0, atMost)
	for i := range t.columns {
		t.columns[i].words = make([]uint64, 0, atMost)
	}
	var next row
	for s := r.body; !r.full() && s.next(&next); {
		if !r.checkShape(next) {
			continue
		}
		t.times = append(t.times, r.time(next))
		for i := range t.columns {
			c := &t.columns[i]
			c.words = append(c.words, t.pack(r.attribute(next, r.sources[i], c.attribute)))
		}
	}
	if t.Len() == 0 && !r.failed {
		r.warn(r.header, noCell, "the table has no rows below its header, so the source creates nothing", "")
	}
}

// checkShape reports whether a row's cells line up with the header's.
func (r *reader) checkShape(at row) bool {
	width := len(r.header.cells)
	if at.fault != "" {
		r.fail(at, len(at.cells)-1, at.fault, at.hint)
		return false
	}
	if len(at.cells) >= r.named && len(at.cells) <= width {
		return true
	}
	message := func() string { return fmt.Sprintf("the header has %d cells, and this row %d", width, len(at.cells)) }
	const splitCell = `if a cell holds the delimiter, as 2,5 does between commas, put it in quotes or save with another delimiter`
	switch {
	case len(at.cells) < r.named:
		r.fail(at, noCell, message(), "give every column a cell, even an empty one, with the header's delimiter; remove notes and totals")
		return false
	case slices.ContainsFunc(at.cells[width:], isFilled):
		r.fail(at, noCell, message(), splitCell)
		return false
	case r.body.delimiter == ',' && r.once("overhang"):
		// A decimal comma would have pushed an empty last cell out in just this way.
		r.warn(at, noCell, message()+"; empty cells past the header's are ignored", splitCell)
	}
	return true
}

func (r *reader) time(at row) ets.Time {
	i := r.timeCell
	if !isFilled(at.cells[i]) {
		r.fail(at, i, "the row has no time", "give it one, or remove the row")
		return 0
	}
	text, ok := r.plainNumber(at, i)
	if !ok {
		return 0
	}
	if r.timeUnit != "" && strings.Trim(text, "0123456789+-.eE") == "" {
		text += " " + r.timeUnit
	}
	units, err := value.ParseDuration(text, r.clock.Unit)
	ticks := r.clock.Ticks(units)
	switch {
	case err != nil:
		r.fail(at, i, err.Error(), "a time counts from the start of the run, as in 90 or 1.5 h, and is not a date")
	case units < 0:
		r.fail(at, i, "a time cannot be negative", "a run starts at 0")
	case units > 0 && ticks == 0:
		r.fail(at, i, "this time is above 0 but rounds to zero ticks", "raise time.ticks_per_unit, or write 0")
	case ticks > ets.MaxTime:
		r.fail(at, i, "this time is beyond the limit of "+r.clock.Format(ets.MaxTime), "lower time.ticks_per_unit, or count from the start of the run")
	}
	return ticks
}

// attribute returns nil for a cell that is empty or wrong.
func (r *reader) attribute(at row, i int, a ets.Attribute) any {
	text := at.cells[i]
	if kind := a.Type.Kind(); kind != ets.String && kind != ets.Bytes && !isFilled(text) {
		return nil
	}
	if isNumeric(a) {
		var ok bool
		if text, ok = r.plainNumber(at, i); !ok {
			return nil
		}
	}
	v, err := value.ParseLiteral(text, a.Type)
	if err != nil {
		r.fail(at, i, a.Name+": "+err.Error(), "correct the cell, leave it empty, or change the attribute's type")
	}
	return v
}
