package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tandem-sim/tandem/internal/base/calendar"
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

// reader holds what is learnt of one file as it is read.
type reader struct {
	report
	entity  *ets.EntityType
	clock   ets.Clock
	options Options
	// attributes lists the names that each folded heading could mean.
	attributes map[string][]string

	header    row // with no text if the table has none
	hasHeader bool
	named     int // the header's cells, up to the last that is not empty
	body      scanner
	profiles  []profile
	sources   []int // the cell that fills each of the table's columns
	amounts   []*profile
	decimal   decimal

	when       timeColumns
	headedTime bool     // when was found by the heading "time"
	spelling   spelling // of times of day that are numbers
	parts      parts
	scale      scale
	timeUnit   string  // from a heading such as "time (h)"
	unitLength float64 // of the federation's unit, in nanoseconds
	epoch      string  // the time_format of dates, if it is known
	order      order
	moments    []calendar.Moment
	days       []float64     // the first and the latest, if they have names or numbers
	latestHour time.Duration // of the parts of the day such as 8-9
	marksEnds  bool          // the times look like the ends of periods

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
	r.survey()
	if !r.chooseTime() {
		return
	}
	r.findParts()
	r.chooseAmounts()
	if r.chooseScale(); r.broken() {
		return
	}
	r.assignColumns()
	if lines > MaxValues/(len(r.sources)+len(r.amounts)+1) {
		r.fail(row{}, noCell, fmt.Sprintf("the table has more than the limit of %d values, in its rows times the columns in use", MaxValues), splitHint)
		return
	}
	if r.readRows(lines); !r.broken() {
		r.anchor()
		r.arrange()
	}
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
			return r.decodeLegacy(path, at.line)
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

// decodeLegacy reads a file whose first line that is not UTF-8 is given.
func (r *reader) decodeLegacy(path string, line int) string {
	const hint = "set encoding on the source to its code page, such as windows-1250 (Central European), windows-1251 (Cyrillic), " +
		"cp850 (DOS), macintosh, shift_jis or gbk; or save the sheet as CSV UTF-8"
	text, err := textfile.Read(path, MaxBytes, "windows-1252")
	if err != nil {
		r.fail(row{line: line}, noCell, "the table is neither UTF-8 nor Windows-1252", hint)
	} else if word, at := textfile.Garbled(text); at > 0 {
		r.fail(row{line: at, cells: []string{lineOf(text, at)}}, noCell, fmt.Sprintf("the table is neither UTF-8 nor Windows-1252, in which it would have %.40q", word), hint)
	} else {
		r.warn(row{line: line, cells: []string{lineOf(text, line)}}, noCell, "this row is not UTF-8, so the table is read as Windows-1252",
			"set encoding: windows-1252 on the source if its accents look right, or else name its code page there")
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
		if r.readTime(next); r.amounts != nil {
			t.amounts = append(t.amounts, r.amount(next))
		}
		for i := range t.columns {
			c := &t.columns[i]
			c.words = append(c.words, t.pack(r.attribute(next, r.sources[i], c.attribute)))
		}
	}
	if t.Len()+len(r.moments) == 0 && !r.failed {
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
