package results_test

import (
	"math"
	"slices"
	"testing"

	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/core/stats"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/testkit"
)

func sink(entered, age float64) record.Figures {
	return record.Figures{Type: "sink", Values: map[string]float64{"entered": entered, "mean_age": age, "min_age": age, "max_age": age}}
}

func near(got record.Number, want float64) bool { return math.Abs(float64(got)-want) < 1e-4 }

func TestIntervalsAreStudentsAndLeaveOutMissingFigures(t *testing.T) {
	e := results.NewExperiment(testkit.Plan(t, "{time: {end: 1}, federates: {F: {external: true}}}"))
	for i, age := range []float64{math.NaN(), 2, 4, 9} {
		r := &results.Results{Seed: int64(5 + i), Links: []results.Link{{Sent: int64(i), LeastTravel: record.Number(age)}}}
		federate := results.Federate{Blocks: record.Named[record.Figures]{{Name: "Done", Value: sink(float64(i), age)}}}
		if i == 3 {
			federate.Blocks.Add("Rare", sink(1, 7))
		}
		if i%2 == 1 {
			r.Stuck = []results.Stuck{{Part: "F.Done", Since: age}}
		}
		r.Federates.Add("F", federate)
		r.Variables.Add("number", record.Variable{Final: []byte{'1' + byte(i)}})
		r.Variables.Add("differs", record.Variable{Final: []byte{'"', 'a' + byte(i), '"'}})
		r.Variables.Add("same", record.Variable{Final: []byte("[1]")})
		e.Add(r)
	}
	r := e.Results(1)
	// The variance is 13, and t for two degrees of freedom is 4.302653.
	age, half := r.Replications.Statistics.Get("federates.F.blocks.Done.mean_age"), 4.302653*math.Sqrt(13.0/3)
	if age.Count != 3 || !near(age.Mean, 5) || !near(age.HalfWidth, half) || !near(age.Low, 5-half) || !near(age.High, 5+half) {
		t.Errorf("the interval is %+v, want 5 ± %v", age, half)
	}
	if rare := r.Replications.Statistics.Get("federates.F.blocks.Rare.mean_age"); rare.Count != 1 || rare.HalfWidth.Known() {
		t.Errorf("one observation gave %+v", rare)
	}
	blocks := r.Federates.Get("F").Blocks
	if blocks.Get("Done").Get("mean_age") != 5 || blocks.Get("Done").Get("entered") != 1.5 || blocks.Get("Rare").Get("mean_age") != 7 {
		t.Errorf("the usual paths hold %+v", blocks)
	}
	if link := r.Links[0]; link.Sent != 2 || link.LeastTravel != 2 || r.Replications.Statistics.Get("links.0.sent").Mean != 1.5 {
		t.Errorf("the link is %+v", link)
	}
	for name, want := range map[string]string{"number": "2.5", "differs": "null", "same": "[1]"} {
		if got := r.Variables.Get(name).Text(); got != want {
			t.Errorf("%s ends as %s, want %s", name, got, want)
		}
	}
	if len(r.Stuck) != 1 || r.Stuck[0].Since != 2 || r.Stuck[0].Title() != "F.Done (seed 6 and 1 more)" {
		t.Errorf("stuck: %+v", r.Stuck)
	}
}

func TestPoolingWeighsTimesByTheirEntities(t *testing.T) {
	pool := results.Pool{sink(1, 10), sink(3, 2), sink(0, math.NaN())}
	for figure, want := range map[string]record.Number{"entered": 4, "mean_age": 4, "min_age": 2, "max_age": 10} {
		if got := pool.Get(figure); got != want {
			t.Errorf("%s is %v, want %v", figure, got, want)
		}
	}
}

func TestHistogramsMergeInEitherOrder(t *testing.T) {
	fine, coarse := stats.Histogram{Counts: []int64{1, 2, 3, 4, 5}}, stats.Histogram{Shift: 1, Counts: []int64{10}}
	for _, order := range [][]stats.Histogram{{fine, coarse}, {coarse, fine}} {
		var sum stats.Histogram
		for _, h := range order {
			results.MergeHistogram(&sum, h)
		}
		if sum.Shift != 1 || !slices.Equal(sum.Counts, []int64{13, 7, 5}) {
			t.Errorf("got %+v", sum)
		}
	}
}
