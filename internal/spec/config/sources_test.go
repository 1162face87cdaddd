package config

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
)

// inFolder writes files, given as names and contents, in a new working folder.
func inFolder(t *testing.T, files ...string) {
	t.Chdir(t.TempDir())
	for file := range slices.Chunk(files, 2) {
		if err := os.WriteFile(file[0], []byte(file[1]), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func sourceModel(keys string) string {
	return "{blocks: {Door: {type: source, entity: p, to: Done, " + keys + "}, Done: {type: sink}}}"
}

const twoLogs = "{time: {unit: h, end: 99}, entities: {p: {}}, federates: {A: {model: a.yaml}, B: {model: b.yaml}}}"

func firstHours(f *Federation) (hours []float64) {
	for _, federate := range f.Federates {
		if federate.Model != nil {
			hours = append(hours, f.Clock.Units(federate.Model.Blocks[0].Table.Time(0)))
		}
	}
	return hours
}

func TestEveryProcessCountsFromTheSameMidnight(t *testing.T) {
	for _, logs := range [][2]string{
		{"time\n2024-03-05 09:00", "time\n2024-03-04 10:00"},
		{"Date,Time\n2024-03-05,09:00:00", "Date,Time\n2024-03-04,10:00:00"},
		{"time\n2024-03-05 08:00Z", "time\n2024-03-04 10:00+01:00"},
		{"time\n2024-03-05 09:00", "time\n2024-03-04 10:00+01:00"},
	} {
		inFolder(t, "f.yaml", twoLogs, "a.yaml", sourceModel("table: a.csv"), "b.yaml", sourceModel("table: b.csv"), "a.csv", logs[0], "b.csv", logs[1])
		whole, err := Load("f.yaml", Options{})
		if err != nil {
			t.Fatal(err)
		}
		part, err := Load("f.yaml", Options{OnlyModels: []string{"A"}})
		if err != nil {
			t.Fatal(err)
		}
		equal(t, []any{firstHours(whole), firstHours(part), part.Federates[0].Model.Hash, part.Fingerprint},
			[]any{[]float64{33, 10}, []float64{33}, whole.Federates[0].Model.Hash, whole.Fingerprint})
	}
}

func TestAProcessThatLacksOtherModelsNeedsAStart(t *testing.T) {
	inFolder(t, "f.yaml", twoLogs, "a.yaml", sourceModel("table: a.csv"), "a.csv", "time\n2024-03-05 09:00")
	if _, err := Load("f.yaml", Options{OnlyModels: []string{"A"}}); !strings.Contains(fmt.Sprint(err), "start: 2024-03-05 00:00") {
		t.Errorf("got %v", err)
	}
	f, err := Load("f.yaml", Options{OnlyModels: []string{"A"}, Set: []string{"time.start=4 March 2024"}})
	if err != nil || firstHours(f)[0] != 33 || !slices.Contains(f.Fingerprint, Fact{"time.start", "2024-03-04 00:00"}) {
		t.Errorf("got %+v, %v", f, err)
	}
}

func TestTablesInTwoZonesNeedAStartWithOne(t *testing.T) {
	inFolder(t, "f.yaml", twoLogs, "a.yaml", sourceModel("table: a.csv"), "b.yaml", sourceModel("table: b.csv"),
		"a.csv", "time\n2024-03-05 09:00+01:00", "b.csv", "time\n2024-03-05 09:00Z")
	if _, err := Load("f.yaml", Options{Set: []string{"time.start=2024-03-05"}}); !strings.Contains(fmt.Sprint(err), "start: 2024-03-05 00:00+01:00") {
		t.Errorf("got %v", err)
	}
}

func TestWhatASourceIsTold(t *testing.T) {
	inFolder(t, "t.csv", "time\n8\n9\n30", "serial.csv", "time\n45364")
	for _, c := range []struct{ time, keys, want string }{
		{"end: 31", "table: t.csv", ""},
		{"end: 24", "table: t.csv, limit: 2", ""},
		{"end: 30", "table: t.csv", "create nothing: 1 of 3 | raise time.end above 30 h, or set limit: 2"},
		{"end: 4", "table: t.csv", "create nothing: 3 of 3"},
		{"end: 4", "table: serial.csv", "time_format: spreadsheet"},

		{"end: 24", "first: 0, every: 20 min", "creates 73 entities in place of 72 | set time.ticks_per_unit: 3000000"},
		{"end: 24", "every: =1/3", "creates 72 entities in place of 71"},
		{"end: 24, ticks_per_unit: 3000000", "first: 0, every: 20 min", ""},
		{"end: 23.9", "first: 0, every: 20 min", ""},
		{"end: 24", "first: 0, every: 20 min, limit: 72", ""},
		{"end: 24", "every: 0.1", ""},
		{"end: 24", "first: {uniform: [0, 1]}, every: 1s", "the times drift by"},

		{"end: 9, start: 01/02/2024", "every: 1", "year first"},
		{"end: 9, start: 2024-02-30", "every: 1", "no such day"},
		{"end: 9", "rate: -1", "must be from 0"},
		{"end: 9", "rate: 1, every: 1", "cannot have both"},
		{"end: 9", "rate: 1, repeat: 2", `belongs beside "schedule"`},
		{"end: 9", "rate: 1, per: 0", "above 0"},
		{"end: 9", "every: 1, per: h", `only for a source with "rate"`},
		{"end: 9", "every: 1, count: n", `only for a source with "table"`},
		{"end: 9", "table: t.csv, rate: {schedule: {0: 1}}", "rate names a column"},
		{"end: 9", "table: t.csv, rate: r, count: n", `cannot go with "rate"`},
		{"end: 9", "table: t.csv, marks: end", `"spread" or "rate"`},
		{"end: 9", "table: t.csv, spread: evenly", "did you mean even?"},
		{"end: 9", "table: t.csv, time: [a, b, c]", "one column, or two"},
	} {
		f, err := Parse("f.yaml", []byte("{time: {unit: h, "+c.time+"}, entities: {p: {}}, federates: {A: "+sourceModel(c.keys)+"}}"), Options{})
		if got := report(t, f, err); !strings.Contains(got, c.want) || strings.Count(got, "\n") != min(len(c.want), 1) {
			t.Errorf("%s with %s gives %q, want %q", c.keys, c.time, got, c.want)
		}
	}
}
