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

func loadClinic(t *testing.T, log, keys string, set ...string) (*Federation, string) {
	t.Helper()
	inFolder(t, "log.csv", log, "f.yaml", `
time: {unit: min, end: 2d}
entities: {p: {priority: int, length: float}}
federates:
  A:
    blocks:
      Door: {type: source, entity: p, table: log.csv, to: Wait, `+keys+`}
      Wait: {type: queue, order: entity.priority, to: Nurse}
      Nurse: {type: activity, time: =entity.length, to: Done}
      Done: {type: sink}`)
	f, err := Load("f.yaml", Options{Set: set})
	if err != nil {
		return nil, err.Error()
	}
	return f, fmt.Sprint(f.Warnings)
}

func TestASourceNamesTheColumnsOfItsAttributes(t *testing.T) {
	for _, c := range [][2]string{
		{"time,Triage,Stay (min)\n5,2,13.6", `columns: {priority: Triage, length: "Stay (min)"}`},
		{"time,priority,Triage,Stay (min)\n5,9,2,13.6", "columns: {priority: triage, length: Stay}"},
		{"5,2,13.6\n6,1,1", "time: 1, columns: {priority: 2, length: 3}"},
		{"time;Priority;Length\n5;2;0:13:36", ""},
	} {
		f, said := loadClinic(t, c[0], c[1])
		if said != "[]" {
			t.Fatalf("%q: %s", c, said)
		}
		patient := f.Entities[0].New(0)
		equal(t, f.Federates[0].Model.Blocks[0].Table.Fill(0, patient), nil)
		equal(t, []any{patient.At(0), patient.At(1)}, []any{int64(2), 13.6})
	}
}

func TestWhatAnAnalystMayNotHaveMeantIsNamed(t *testing.T) {
	const log = "time,Triage,length\n5,2,13.6"
	for _, c := range []struct {
		log, keys, want string
		set             []string
	}{
		{log, "", "columns: {priority: HEADING}", nil},
		{log, "set: {priority: 1}", "[]", nil},
		{log, "", "[]", []string{"federates.A.blocks.Wait.order=fifo"}},
		{log, "", "[]", []string{"federates.B={external: true}", "federates.A.blocks.In={type: entry, to: Wait}", "links=[{from: B.Out, to: A.In, entity: p}]"}},
		{"time,priority,Length (min)\n5,2,1", "", `columns: {length: "Length (min)"}`, nil},
		{log, "columns: {priorty: Triage}", "did you mean priority?", nil},
		{log, "columns: {priority: Triag}", "did you mean Triage?", nil},
		{log, "columns: {priority: Triage, length: 2}", "names this column twice", nil},
		{"time,priority,length\n5,2,13:36", "", "could be hours and minutes or minutes and seconds", nil},
		{"arrival_min,priority,Time\n100,1,5", "columns: {length: Time}", "would also be taken for the time", nil},
		{"arrival_min,priority,Time\n100,1,5", "time: arrival_min, columns: {length: Time}", "[]", nil},
		{log, "", "[]", []string{"federates.A.blocks.Door.to=Done", "entities.q={priority: int, length: float}", "federates.A.blocks.Other={type: source, entity: q, every: 1, to: Wait}"}},
		{log, "set: {priority: 1}", "no time with its level", []string{"federates.A.blocks.Nurse.servers={schedule: {08:00, 17:30}, repeat: 24h}"}},
		{log, "set: {priority: 1}", `"0" counts from time.start`, []string{"time.start=2024-03-01 06:00", "federates.A.blocks.Nurse.servers={schedule: {0: 0, 05:00: 1}, repeat: 24h}"}},
		{log, "set: {priority: 1}", "only a schedule with repeat: 24h", []string{"time.start=2024-03-01 06:00", "federates.A.blocks.Nurse.servers={schedule: {08:00:00: 1}, repeat: 48h}"}},
		{log, "", "write federates.A.blocks.Nurse.servers", []string{"A.Nurse.servers=2"}},
	} {
		if _, said := loadClinic(t, c.log, c.keys, c.set...); !strings.Contains(said, c.want) || c.want == "[]" && said != c.want {
			t.Errorf("%v gives %s", c, said)
		}
	}
}

func TestADailyScheduleTakesTimesOfDay(t *testing.T) {
	for _, c := range []struct{ start, schedule, steps, said string }{
		{"00:00", "{08:00: 3, 17:30:00: 1}", "0:1 480:3 1050:1", "[]"},
		{"09:00", `{8:00: 3, "5:30 PM": 1}`, "0:3 510:1 1380:3", "[]"},
		{"09:00", "{09:00: 3, 24:00: 1}", "0:3 900:1", "[]"},
		{"09:00", "{8h: 3, 17h: 1}", "0:1 480:3 1020:1", "counts from time.start"},
	} {
		f, said := loadClinic(t, "time,priority,length\n5,2,1", "", "time.start=2024-03-01 "+c.start, "federates.A.blocks.Nurse.servers={schedule: "+c.schedule+", repeat: 24h}")
		if f == nil || strings.Count(said, c.said) != 1 {
			t.Fatalf("%v gives %s", c, said)
		}
		var steps []string
		for _, step := range f.Federates[0].Model.Blocks[2].Staffing.Steps {
			steps = append(steps, fmt.Sprint(f.Clock.Units(step.From), ":", step.Level))
		}
		equal(t, strings.Join(steps, " "), c.steps)
	}
}
