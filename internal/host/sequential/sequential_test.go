package sequential_test

import (
	"math"
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
)

func TestCasesGiveTheirRows(t *testing.T) {
	for _, name := range []string{"zero-cycle", "a3-priority", "a2-bounded", "b1-resource", "c1-events", "d1-variables"} {
		testkit.CheckRows(t, name, testkit.Sequential(t, testkit.Load(t, testkit.Case(name)), nil).Entities)
	}
	testkit.CheckRows(t, "bicycle", testkit.Sequential(t, testkit.Load(t, testkit.Case("bicycle"), "time.end=3000"), nil).Entities)
}

func TestTheFullBicycleRun(t *testing.T) {
	got := testkit.Sequential(t, testkit.Load(t, testkit.Case("bicycle")), nil)
	if made, age := got.Figure("BAL.Done", "entered"), got.Figure("BAL.Done", "mean_age"); made != 2493 || math.Abs(age-349.639) > 0.0005 {
		t.Errorf("made %v bicycles of mean age %v, want 2493 of 349.639", made, age)
	}
}

func TestJacksonNetworkMatchesTheory(t *testing.T) {
	got := testkit.Sequential(t, testkit.Load(t, testkit.Case("jackson")), nil)
	for _, figure := range []struct {
		block, name string
		theory      float64
	}{
		{"Second.Done", "mean_age", 4.4167},
		{"First.Serve", "utilisation", 0.625},
		{"Second.Wait", "mean_length", 0.5},
		{"Second.Wait", "mean_wait", 0.4},
	} {
		if value := got.Figure(figure.block, figure.name); !(math.Abs(value/figure.theory-1) <= 0.02) {
			t.Errorf("%s of %s is %v, not within 2%% of %v", figure.name, figure.block, value, figure.theory)
		}
	}
}

func BenchmarkPHOLD(b *testing.B) {
	p := testkit.Load(b, testkit.Case("bench-phold"), "time.end=10000")
	b.ReportAllocs()
	events := 0.0
	for b.Loop() {
		for _, federate := range testkit.Sequential(b, p, nil).Federates {
			events += float64(federate.Value.Blocks.Get("Choose").Get("entered"))
		}
	}
	b.ReportMetric(events/b.Elapsed().Seconds(), "events/s")
}
