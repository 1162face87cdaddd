// Package table reads the CSV files from which sources create entities.
//
// It takes them as spreadsheets save them, in any usual encoding, delimiter,
// decimal mark and spelling of dates. Where a file could mean two things it
// says so, and names the option that settles it. Package sheet finds the cells,
// and package timing says when each row is; the counts, periods and attributes are read here.
package table

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/internal/base/calendar"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Table is a source's rows in time order, and in file order at equal times.
// It never changes, so goroutines can share it.
type Table struct {
	times []ets.Time
	// These are nil if each row is one entity, and if it has no period.
	amounts []float64
	lengths []ets.Time
	spread  Spread
	repeat  ets.Time

	first         *calendar.Moment
	fixed, oneDay bool
	mayBe         string

	columns []column
	// text holds the cells of all the string and bytes columns, end to end.
	text strings.Builder
}

// column holds an attribute in one word a row: the bits of a number or a
// truth, or the start and length of a piece of the table's text. Zero is the
// value of an attribute never set.
type column struct {
	attribute ets.Attribute
	words     []uint64
}

// Hash returns a hash of the rows.
func (t *Table) Hash() []byte {
	h := sha256.New()
	_ = binary.Write(h, binary.BigEndian, t.times) // a hash takes everything
	_ = binary.Write(h, binary.BigEndian, t.amounts)
	_ = binary.Write(h, binary.BigEndian, t.lengths)
	for _, c := range t.columns {
		_, _ = io.WriteString(h, c.attribute.Name)
		_ = binary.Write(h, binary.BigEndian, c.words)
	}
	_, _ = io.WriteString(h, t.text.String())
	return h.Sum(nil)
}

// Len returns the number of rows.
func (t *Table) Len() int { return len(t.times) }

// Time returns the time of a row.
func (t *Table) Time(row int) ets.Time { return t.times[row] }

// Amount returns how many entities a row stands for: a whole number, unless the spread is Poisson.
func (t *Table) Amount(row int) float64 {
	if t.amounts == nil {
		return 1
	}
	return t.amounts[row]
}

// Length returns that of a row's period, which may have begun before the run.
func (t *Table) Length(row int) ets.Time {
	if t.lengths == nil {
		return 0
	}
	return t.lengths[row]
}

// Spread returns how the entities of a row lie in its period.
func (t *Table) Spread() Spread { return t.spread }

// Repeat returns the time after which the rows come again, or 0.
func (t *Table) Repeat() ets.Time { return t.repeat }

// IsList reports whether each row is one entity, once, at the row's time.
func (t *Table) IsList() bool { return t.amounts == nil && t.lengths == nil && t.repeat == 0 }

// IsFixed reports whether the times are dates or times of day, which do not move for a replica that joins late.
func (t *Table) IsFixed() bool { return t.fixed }

// First returns the date of the earliest row, or nil if the rows have none.
func (t *Table) First() *calendar.Moment { return t.first }

// IsOneDay reports whether a column named time has the times of a single date. They make sense without it.
func (t *Table) IsOneDay() bool { return t.oneDay }

// MayBe returns the time_format by which the times, read as plain numbers, could be dates.
func (t *Table) MayBe() string { return t.mayBe }

// Gives reports whether an attribute has a column.
func (t *Table) Gives(attribute string) bool {
	return slices.ContainsFunc(t.columns, func(c column) bool { return c.attribute.Name == attribute })
}

// Fill sets the attributes that a row gives. An empty cell gives 0, empty or false.
func (t *Table) Fill(row int, e *ets.Entity) error {
	for i := range t.columns {
		c := &t.columns[i]
		if err := e.Set(c.attribute.Name, t.unpack(c.words[row], c.attribute.Type.Kind())); err != nil {
			return err
		}
	}
	return nil
}

func (t *Table) pack(v any) uint64 {
	switch v := v.(type) {
	case int64:
		return uint64(v)
	case float64:
		return math.Float64bits(v)
	case bool:
		if v {
			return 1
		}
	case []byte:
		return t.pack(string(v))
	case string:
		start := t.text.Len()
		t.text.WriteString(v)
		return uint64(start)<<32 | uint64(len(v))
	}
	return 0
}

func (t *Table) unpack(word uint64, kind ets.Kind) any {
	switch kind {
	case ets.Int:
		return int64(word)
	case ets.Float:
		return math.Float64frombits(word)
	case ets.Bool:
		return word != 0
	default:
		return t.text.String()[word>>32:][:uint32(word)]
	}
}

func (t *Table) sort() {
	if slices.IsSorted(t.times) {
		return
	}
	type place struct {
		time ets.Time
		row  int
	}
	order := make([]place, len(t.times))
	for row, time := range t.times {
		order[row] = place{time, row}
	}
	slices.SortFunc(order, func(a, b place) int { return cmp.Or(cmp.Compare(a.time, b.time), a.row-b.row) })

	rows := make([]int, len(order))
	for i, p := range order {
		rows[i] = p.row
	}
	t.keep(rows)
}

// keep leaves just these rows, in this order.
func (t *Table) keep(rows []int) {
	t.times, t.amounts, t.lengths = pick(t.times, rows), pick(t.amounts, rows), pick(t.lengths, rows)
	for i := range t.columns {
		t.columns[i].words = pick(t.columns[i].words, rows)
	}
}

func pick[T any](values []T, rows []int) []T {
	if values == nil {
		return nil
	}
	picked := make([]T, len(rows))
	for i, row := range rows {
		picked[i] = values[row]
	}
	return picked
}
