// Package tabletest is what the tests of table and of its parts share.
package tabletest

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/base/calendar"
	"github.com/tandem-sim/tandem/internal/spec/table"
	"github.com/tandem-sim/tandem/internal/spec/table/sheet"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// The clock and the entity type that most tests use.
var (
	Minutes = ets.Clock{Unit: "min", TicksPerUnit: 1000}
	Part    = EntityType("weight", "float", "batch_size", "HLAinteger16BE", "colour", "string", "urgent", "bool")
)

// EntityType takes the name of an attribute, its type, the next name, and so on.
func EntityType(namesAndTypes ...string) *ets.EntityType {
	entity := &ets.EntityType{Name: "part"}
	for pair := range slices.Chunk(namesAndTypes, 2) {
		dataType, _ := ets.LookupDataType(pair[1])
		entity.Attributes = append(entity.Attributes, ets.Attribute{Name: pair[0], Type: dataType})
	}
	return entity
}

// Save returns the path of a new file.
func Save(t testing.TB, content string) string {
	path := filepath.Join(t.TempDir(), "table.csv")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// Dump gives each row as its ticks and its attributes.
func Dump(t *testing.T, read *table.Table, entity *ets.EntityType) string {
	if read == nil {
		return "no table"
	}
	var rows []string
	for i := range read.Len() {
		e := entity.New(0)
		if err := read.Fill(i, e); err != nil {
			t.Fatal(err)
		}
		text := fmt.Sprint(int64(read.Time(i)))
		for a := range entity.Attributes {
			text += fmt.Sprint("|", e.At(a))
		}
		rows = append(rows, text)
	}
	return strings.Join(rows, " ")
}

func summary(p sheet.Problem) string {
	return fmt.Sprintf("%d:%d [%s] %s / %s", p.Row, p.Column, p.Text, p.Message, p.Hint)
}

// Says reports whether a problem's summary has all the pieces, which "…" parts.
func Says(p sheet.Problem, pieces string) bool {
	return !slices.ContainsFunc(strings.Split(pieces, "…"), func(piece string) bool { return !strings.Contains(summary(p), piece) })
}

// StartAt reads a date with its year first.
func StartAt(text string) *calendar.Moment {
	d, _ := calendar.Split(text)
	m, _ := d.In(calendar.YearFirst)
	return &m
}

// ReadMinutes returns the times of a table's rows, for a run of ten days.
func ReadMinutes(t *testing.T, content string, options table.Options) (string, []sheet.Problem) {
	options.End = 14400 * ets.Time(Minutes.TicksPerUnit)
	read, problems := table.Read(Save(t, content), Part, Minutes, options)
	if read == nil {
		return "no table", problems
	}
	var times []float64
	for row := range read.Len() {
		times = append(times, Minutes.Units(read.Time(row)))
	}
	return fmt.Sprint(times), problems
}
