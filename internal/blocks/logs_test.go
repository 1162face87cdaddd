package blocks_test

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/host/sequential"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/testkit"
)

// door returns a federation whose one source sends its entities over a link to a sink.
func door(time, keys string) string {
	return fmt.Sprintf(`{time: {unit: min, %s}, entities: {p: {item: string}}, links: [{from: F.Out, to: G.In, entity: p}],
  federates: {F: {blocks: {Door: {type: source, entity: p, to: Out, %s}, Out: {type: exit}}}, G: {blocks: {In: {type: entry, to: Done}, Done: {type: sink}}}}}`, time, keys)
}

func tableKey(t *testing.T, log string) string {
	return "table: '" + testkit.WriteFile(t, "log.csv", log) + "', "
}

// messages returns the mistakes in a federation, or else its warnings.
func messages(text string) string {
	f, err := config.Parse("test.yaml", []byte(text), config.Options{})
	if err != nil {
		return err.Error()
	}
	return strings.Trim(fmt.Sprint(f.Warnings), "[]")
}

func timesAtDone(t *testing.T, got testkit.Outcome) (times []float64) {
	for _, row := range testkit.RowsBySink(t, got.Entities)["G.Done"] {
		time, err := strconv.ParseFloat(row[2], 64)
		if err != nil {
			t.Fatal(err)
		}
		times = append(times, time)
	}
	return times
}

// renewed runs a plan twice, the second time with its forecasts checked and its models saved and restored at every step.
func renewed(t *testing.T, p *plan.Plan) testkit.Outcome {
	t.Helper()
	collector := results.NewCollector(p, new(testkit.Spool))
	r, err := sequential.Run(t.Context(), sequential.Config{
		Plan: p, Collector: collector, CheckForecasts: true, Renews: func(*plan.Node) bool { return true },
		Model: func(node *plan.Node) (port.Model, error) { return testkit.Models{}.New(p, node), nil },
	})
	if err != nil {
		t.Fatal(err)
	}
	got, err := testkit.Gather(r, collector)
	if diff := testkit.Diff(testkit.Sequential(t, p, nil), got); diff != "" || err != nil {
		t.Fatalf("saving and restoring changes the run: %v\n%s", err, diff)
	}
	return got
}

// busyOnlyIn checks that about so many entities come within one period, and none outside it.
func busyOnlyIn(from, to, mean float64) func([]float64) bool {
	return func(times []float64) bool {
		return math.Abs(float64(len(times))-mean) < 4*math.Sqrt(mean) && times[0] >= from && times[len(times)-1] < to
	}
}

func justAt(want ...float64) func([]float64) bool {
	return func(times []float64) bool { return fmt.Sprint(times) == fmt.Sprint(want) }
}

// Each log has the shape of a public one. The message that it gets with no keys must name those that it needs.
func TestShapesOfLogs(t *testing.T) {
	for _, c := range []struct {
		name, log, end string
		named          []string
		keys           string
		holds          func([]float64) bool
	}{
		{"a bakery's till", "Date,Time,Transaction,Item\n2016-10-30,09:58:00,1,Bread\n2016-10-30,09:58:00,1,Jam\n2016-10-31,08:00:30,2,Tea\n", "2d",
			nil, "", justAt(598, 598, 1920.5)},
		{"a supermarket", "Invoice ID,Unit price,Quantity,Total,Date,Time,Rating\n750-67-8428,74.69,7,548.97,1/5/2019,13:08,9.1\n" +
			"226-31-3081,15.28,5,80.22,1/13/2019,10:29,9.6\n631-41-3108,46.33,7,340.52,1/3/2019,13:23,7.4\n", "11d",
			nil, "", justAt(803, 2*1440+788, 10*1440+629)},
		{"a call centre", "   call_id,date,daily_caller,call_started,call_answered,call_ended,wait_length\n" +
			"1,2021-01-01,1,8:00:00 AM,8:00:00 AM,8:14:22 AM,0\n2,2021-01-01,2,12:02:30 PM,12:03:00 PM,12:07:31 PM,30\n3,2021-01-02,1,1:08:00 PM,1:08:00 PM,1:10:13 PM,0\n", "2d",
			[]string{"time: [date, call_started]"}, "time: [date, call_started]", justAt(480, 722.5, 1440+788)},
		{"a help desk", ",case:concept:name,concept:name,time:timestamp\n0,Case 1,Open,2012-10-09 14:50:00+00:00\n1,Case 1,Close,2012-10-10 15:00:00+00:00\n" +
			"2,Case 2,Open,2012-10-09 08:00:00+00:00\n", "2d", nil, "", justAt(480, 890, 2340)},
		{"a bridge", "Date,Bridge Total,Bridge East,Bridge West\n10/12/2012 11:00:00 PM,3,1,2\n10/13/2012 12:00:00 AM,0,0,0\n10/13/2012 01:00:00 AM,2,2,0\n", "2d",
			[]string{"count: Bridge Total", "spread"}, "count: Bridge Total, spread: even", justAt(1380, 1400, 1420, 1500, 1530)},
		{"ten minutes", "date_time,arrivals\n01/03/2024 23:40,1.5\n01/03/2024 23:50,0.5\n01/03/2024 00:00,2\n02/03/2024 00:10,1.2\n", "2d",
			[]string{"time_format: day_first", "count: arrivals", "spread: poisson", "marks: end"},
			"time_format: day_first, count: arrivals, spread: even, marks: end", justAt(1410, 1415, 1430, 1435, 1440)},
		{"a restaurant", "arrival_seconds,group_size\n30.0,2\n90.0,\n600.0,1\n", "1h",
			[]string{"count: group_size", "empty_count"}, "count: group_size, empty_count: 1", justAt(0.5, 0.5, 1.5, 10)},
		{"a café", "0,0,0\n1,2,0\n2,0,0\n3,1,1\n", "1h",
			[]string{"time: 1", "time_unit", "count: 2", "[2, 3]"}, "time: 1, time_unit: 5 min, count: [2, 3]", justAt(5, 5, 15, 15)},
		{"an emergency department", "period,arrival_rate\n6AM-12PM,0\n12PM-6PM,0\n6PM-12AM,0\n12AM-6AM,20\n", "1d",
			[]string{"rate: arrival_rate", "per: 1h", "repeat: 24h"}, "rate: arrival_rate, per: h, repeat: 24h", busyOnlyIn(0, 360, 120)},
		{"another", "t,b_k,lambda,Lambda_k\n1,60,0,0\n2,120,2.5,150\n3,180,0,150\n", "4h",
			[]string{"time: b_k", "rate: lambda", "per", "marks: end"}, "time: b_k, rate: lambda, per: min, marks: end", busyOnlyIn(60, 120, 150)},
		{"calls by hour", "hour_index,day,hour,calls\n22,Mon,22,0\n23,Mon,23,0\n24,Tue,0,99.5\n25,Tue,1,0\n", "2d",
			[]string{"time: hour_index", "count: calls", "spread: poisson"}, "time: hour_index, count: calls, spread: poisson", busyOnlyIn(1440, 1500, 99.5)},
	} {
		t.Run(c.name, func(t *testing.T) {
			table := tableKey(t, c.log)
			first := messages(door("end: "+c.end, table))
			t.Log(first)
			for _, key := range c.named {
				if !strings.Contains(first, key) {
					t.Errorf("the first message does not name %s", key)
				}
			}
			p := testkit.Plan(t, door("end: "+c.end, table+c.keys))
			if got := timesAtDone(t, renewed(t, p)); !c.holds(got) || len(p.Warnings) > 0 {
				t.Errorf("entities come at %v, with the warnings %v", got, p.Warnings)
			}
		})
	}
}

func TestRowsWithCountsAndPeriods(t *testing.T) {
	for _, c := range []struct {
		name, time, log, keys string
		want                  []float64
	}{
		{"periods overlap", "end: 99", "time,n\n0,2\n0,3\n6,2\n", "count: n, spread: even, period: 12", []float64{0, 0, 4, 6, 6, 8, 12}},
		{"a night is no period", "end: 999", "time,n\n0,0\n10,0\n20,2\n500,2\n", "count: n, spread: even", []float64{20, 25, 500, 505}},
		{"each period reaches the next", "end: 60", "time,n\n0,2\n10,2\n", "count: n, spread: even, period: gap, repeat: 40", []float64{0, 5, 10, 25, 40, 45, 50}},
		{"a period is under way at the start", "end: 1d", "hours,n\n10PM-2AM,4\n", "count: n, spread: even, repeat: 24h", []float64{0, 60, 1320, 1380}},
		{"a day that starts at six", "end: 1d, start: 2024-03-01 06:00", "hours,n\n6AM-6PM,1\n6PM-12AM,1\n12AM-6AM,1\n", "count: n", []float64{0, 720, 1080}},
		{"a date and a clock each have a format", "end: 2d", "Datum;Zeit\n4.3.2024;9.30\n5.3.2024;8.00\n", "time: [Datum, Zeit], time_format: [day_first, clock]", []float64{570, 1920}},
		{"a list repeats", "end: 25", "time\n1\n4\n", "repeat: 10", []float64{1, 4, 11, 14, 21, 24}},
		{"limit counts entities", "end: 99", "time,n\n1,2\n2,5\n", "count: n, limit: 3", []float64{1, 1, 2}},
	} {
		p := testkit.Plan(t, door(c.time, tableKey(t, c.log)+c.keys))
		if got := timesAtDone(t, renewed(t, p)); !justAt(c.want...)(got) || len(p.Warnings) > 0 {
			t.Errorf("%s: got %v, want %v; warnings %v", c.name, got, c.want, p.Warnings)
		}
	}
}

func TestEachEntityHasItsRowsAttributes(t *testing.T) {
	got := renewed(t, testkit.Plan(t, door("end: 99", tableKey(t, "time,n,item\n0,2,a\n1,0,b\n2,2,c\n")+"count: n, spread: even, period: 6")))
	if got, want := arrivals(t, got, "G.Done"), "a@0 c@2 a@3 c@5"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestARandomSpreadKeepsTheCountAndIsUniform(t *testing.T) {
	table := tableKey(t, "time,n\n0,4\n")
	renewed(t, testkit.Plan(t, door("end: 50", table+"count: n, spread: random, period: 10, repeat: 10")))
	times := timesAtDone(t, testkit.Sequential(t, testkit.Plan(t, door("end: 20000", table+"count: n, spread: random, period: 10, repeat: 10")), nil))
	var tenths [10]float64
	for i, time := range times {
		if tenths[int(time)%10]++; int(time)/10 != i/4 {
			t.Fatalf("entity %d comes at %v", i, time)
		}
	}
	for _, n := range tenths {
		if math.Abs(n-800) > 4*27 || len(times) != 8000 {
			t.Fatalf("the tenths of the period have %v", tenths)
		}
	}
}

// Rates of 0.6 and 30 an hour take turns for 2,000 hours: the totals are 600 and 30,000, and the variance of an hour's count is its mean.
func TestRateByTheHour(t *testing.T) {
	for _, keys := range []string{
		"rate: {schedule: {0: 0.01, 1h: 0.5}, repeat: 2h}",
		"rate: {schedule: {0: 0.6, 1h: 30}, repeat: 2h}, per: h",
		tableKey(t, "time,r\n0,0.6\n60,30\n") + "rate: r, per: h, repeat: 2h",
	} {
		renewed(t, testkit.Plan(t, door("end: 6h", keys)))
		var hours [2000]float64
		for _, time := range timesAtDone(t, testkit.Sequential(t, testkit.Plan(t, door("end: 2000h", keys)), nil)) {
			hours[int(time/60)]++
		}
		var quiet, busy, variance float64
		for i := 0; i < len(hours); i += 2 {
			quiet, busy, variance = quiet+hours[i], busy+hours[i+1], variance+(hours[i+1]-30)*(hours[i+1]-30)/1000
		}
		if math.Abs(quiet-600) > 4*24 || math.Abs(busy-30000) > 4*173 || math.Abs(variance-30) > 4*1.35 {
			t.Errorf("%s: the totals are %v and %v, and the variance %v", keys, quiet, busy, variance)
		}
	}
}

func TestRates(t *testing.T) {
	for _, c := range []struct {
		time, rate     string
		from, to, mean float64
	}{
		{"end: 1000", "2", 0, 1000, 2000},
		{"end: 1000, ticks_per_unit: 1", "3", 0, 1000, 3000},
		{"end: 1000", "{schedule: {0: 0, 100: 9, 200: 0}}", 100, 200, 900},
		{"end: 1e12", "{schedule: {0: 2e-9, 1: 0}, repeat: 2}", 0, 1e12, 1000},
	} {
		got := timesAtDone(t, testkit.Sequential(t, testkit.Plan(t, door(c.time, "rate: "+c.rate)), nil))
		if !busyOnlyIn(c.from, c.to, c.mean)(got) {
			t.Errorf("%s with %s gives %d entities, from %v to %v", c.rate, c.time, len(got), got[0], got[len(got)-1])
		}
	}
}

func TestAReplicaThatJoinsLateKeepsToTheCalendar(t *testing.T) {
	late := []string{"federates.F.max_replicas=2", "federates.F.joins_at={1: 90}"}
	for log, want := range map[string][]float64{
		"time\n2024-03-01 01:00\n2024-03-01 02:00\n": {60, 120, 120},
		"time\n60\n120\n": {60, 120, 150, 210},
	} {
		for _, keys := range []string{"", "repeat: 999"} {
			if got := timesAtDone(t, renewed(t, testkit.Plan(t, door("end: 300", tableKey(t, log)+keys), late...))); !justAt(want...)(got) {
				t.Errorf("%q with %q gives %v, want %v", log, keys, got, want)
			}
		}
	}
	got := timesAtDone(t, renewed(t, testkit.Plan(t, door("end: 300", "rate: {schedule: {0: 0, 100: 5, 110: 0}}"), late...)))
	if !busyOnlyIn(100, 110, 100)(got) {
		t.Errorf("two replicas give %v", got)
	}
}

func TestAnAssemblyIsStuckOnlyIfItsSourceHasNoMore(t *testing.T) {
	for keys, stuck := range map[string]bool{
		"rate: 0": true, "rate: {schedule: {0: 0, 500: 1}}": false,
		tableKey(t, "time,n\n1,0\n") + "count: n": true, tableKey(t, "time,n\n500,2\n") + "count: n": false,
	} {
		got := testkit.Sequential(t, testkit.Plan(t, head+`federates: {F: {blocks: {
  A: {type: source, entity: p, every: 1, to: QA}, B: {type: source, entity: p, to: QB, `+keys+`}, QA: {type: queue, capacity: 1}, QB: {type: queue},
  Join: {type: assemble, needs: {QA: 1, QB: 1}, makes: p, to: Done}, Done: {type: sink}}}}`), nil)
		if len(got.Stuck) > 0 != stuck {
			t.Errorf("%s: stuck are %v", keys, got.Stuck)
		}
	}
}
