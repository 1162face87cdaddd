// Package table reads the CSV files from which sources create entities.
//
// It takes them as spreadsheets save them, in any usual encoding, delimiter and
// decimal mark. Where a file could mean two things it says so, and names the
// option that settles it.
package table

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/pkg/ets"
)

// Table is a source's rows in time order, and in file order at equal times.
// It never changes, so goroutines can share it.
type Table struct {
	times   []ets.Time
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

	for i, p := range order {
		t.times[i] = p.time
	}
	var spare []uint64
	for i := range t.columns {
		spare = append(spare[:0], t.columns[i].words...)
		for row, p := range order {
			t.columns[i].words[row] = spare[p.row]
		}
	}
}
