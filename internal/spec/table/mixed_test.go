package table_test

import (
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/spec/table"
	"github.com/tandem-sim/tandem/internal/spec/table/sheet"
	"github.com/tandem-sim/tandem/internal/spec/table/tabletest"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Columns and keys are put together at random. Whatever is not refused must be fit to play.
func TestMixedTablesAreRefusedOrSound(t *testing.T) {
	headings := []string{"time", "Date", "day", "hour", "n", "rate", "", "timestamp", "weight", "period"}
	cells := [][]string{
		{"0", "10", "20", "30"}, {"0", "2.5", "3", ""}, {"8:00:00", "9:30:00", "0:00:00", "24:00:00"}, {"6AM-7AM", "11PM-6AM", "7AM-11PM", "9 PM"},
		{"2024-03-04", "2024-03-05 09:00", "01/02/03", "13/02/2024"}, {"Mon", "Tue", "Tue", "x"}, {"45364.5", "45365", "1710320400", "-1e30"},
	}
	random, path, accepted := rand.New(rand.NewPCG(1, 2)), tabletest.Save(t, ""), 0
	column := func() string { return string(rune('1' + random.IntN(3))) }
	for range 3000 {
		rows := make([][]string, 1+random.IntN(5))
		for range 1 + random.IntN(3) {
			rows[0] = append(rows[0], headings[random.IntN(len(headings))])
			among, from := cells[random.IntN(len(cells))], random.IntN(8)
			for i := 1; i < len(rows); i++ {
				rows[i] = append(rows[i], among[(max(from-4, 0)+i-1)%4])
			}
		}
		var content strings.Builder
		for _, row := range rows[random.IntN(8)/7:] {
			content.WriteString(strings.Join(row, ",") + "\n")
		}
		o := table.Options{End: 1_000_000, Repeat: ets.Time(random.IntN(3) / 2 * 1_440_000)}
		o.Time = [][]string{nil, {column()}, {column(), column()}}[random.IntN(3)]
		if random.IntN(4) == 0 {
			o.TimeFormat = table.TimeFormats[random.IntN(len(table.TimeFormats))]
		}
		if random.IntN(2) == 0 {
			o.Count, o.Spread, o.Marks, o.Period = []string{column()}, table.Spread(random.IntN(4)), table.Marks[random.IntN(2)], []ets.Time{0, table.Gap, 5000}[random.IntN(3)]
		}
		if err := os.WriteFile(path, []byte(content.String()), 0o600); err != nil {
			t.Fatal(err)
		}
		read, problems := table.Read(path, tabletest.Part, tabletest.Minutes, o)
		if slices.ContainsFunc(problems, func(p sheet.Problem) bool { return !p.Warning }) != (read == nil) {
			t.Fatalf("%q with %+v gives %v and %+v", content.String(), o, read, problems)
		}
		if read == nil {
			continue
		}
		accepted++
		for row := range read.Len() {
			if read.Amount(row) <= 0 || read.Time(row)+read.Length(row) < 0 || (read.Length(row) > 0) != (o.Spread != table.Together) || !inOrder(read) {
				t.Fatalf("%q with %+v gives %+v", content.String(), o, read)
			}
		}
	}
	if accepted < 100 {
		t.Errorf("only %d tables were accepted", accepted)
	}
}
