package table

import (
	"fmt"
	"slices"

	"github.com/tandem-sim/tandem/internal/spec/table/sheet"
	"github.com/tandem-sim/tandem/internal/spec/table/timing"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// MaxValues bounds the rows times the columns that are used, and so the memory.
const MaxValues = 50_000_000

// reader holds what is learnt of one file as it is read.
type reader struct {
	entity  *ets.EntityType
	clock   ets.Clock
	options Options
	// attributes lists the names that each folded heading could mean.
	attributes map[string][]string
	// named has, by cell, the attributes whose columns the source names.
	named map[int]string

	sheet   *sheet.Sheet
	when    *timing.Reader
	times   timing.Times
	sources []int // the cell that fills each of the table's columns
	amounts []*sheet.Column

	table *Table
}

// Read reads a table of entities. The table is nil if any problem is not a warning.
func Read(path string, entity *ets.EntityType, clock ets.Clock, options Options) (*Table, []sheet.Problem) {
	r := &reader{entity: entity, clock: clock, options: options, attributes: map[string][]string{}, table: &Table{}}
	for _, attribute := range entity.Attributes {
		if key := sheet.Fold(attribute.Name); !options.names(attribute.Name) {
			r.attributes[key] = append(r.attributes[key], attribute.Name)
		}
	}
	if r.read(path); r.sheet.Failed() {
		return nil, r.sheet.Problems()
	}
	return r.table, r.sheet.Problems()
}

func (r *reader) read(path string) {
	o, timeKeys := r.options, r.options.timing()
	r.sheet = sheet.Open(path, sheet.Options{
		Encoding: o.Encoding, Delimiter: o.Delimiter, Decimal: o.Decimal, MayGarble: o.Legacy,
		NamesTime: timeKeys.NamesTime,
		NamesAttribute: func(heading string) bool {
			return r.attributes[sheet.Fold(heading)] != nil || slices.ContainsFunc(o.Columns, func(n Named) bool { return sheet.IsHeadingOf(heading, n.Column) })
		},
	})
	if r.sheet.Failed() {
		return
	}
	if r.findNamedColumns(); r.sheet.Failed() {
		return
	}
	r.when = timing.NewReader(r.sheet, r.clock, timeKeys)
	if !r.when.FindColumns() {
		if r.when.Guessed() {
			times := r.when.Column().Values
			gap, even := timing.Step(times)
			r.adviseOnAmounts(even, even && gap > 1 && times[0] == gap)
		}
		return
	}
	r.checkTimeIsNotNamed()
	r.chooseAmounts()
	if r.when.ChooseScale(); r.sheet.Broken() {
		return
	}
	r.assignColumns()
	if r.sheet.Lines > MaxValues/(len(r.sources)+len(r.amounts)+1) {
		r.sheet.Fail(sheet.Row{}, sheet.NoCell, fmt.Sprintf("the table has more than the limit of %d values, in its rows times the columns in use", MaxValues),
			sheet.SplitHint)
		return
	}
	if r.readRows(); !r.sheet.Broken() {
		r.times = r.when.Times()
		r.arrange()
	}
}

func (r *reader) readRows() {
	t, empty := r.table, true
	for i := range t.columns {
		t.columns[i].words = make([]uint64, 0, r.sheet.Lines)
	}
	r.sheet.ExpectNumbers(r.numericCells())
	for next := range r.sheet.CheckedRows {
		empty = false
		if r.when.Read(next); r.amounts != nil {
			t.amounts = append(t.amounts, r.amount(next))
		}
		for i := range t.columns {
			c := &t.columns[i]
			c.words = append(c.words, t.pack(r.attribute(next, r.sources[i], c.attribute)))
		}
	}
	if empty && !r.sheet.Failed() {
		r.sheet.Warn(r.sheet.Header, sheet.NoCell, "the table has no rows below its header, so the source creates nothing", "")
	}
}

func (r *reader) numericCells() (numeric []int) {
	for _, p := range append([]*sheet.Column{r.when.Column()}, r.amounts...) {
		// The points in a date are no decimal marks.
		if p.Kind != sheet.Dates && p.Kind != sheet.Stamps {
			numeric = append(numeric, p.Cell)
		}
	}
	for i, c := range r.table.columns {
		if isNumeric(c.attribute) {
			numeric = append(numeric, r.sources[i])
		}
	}
	return numeric
}
