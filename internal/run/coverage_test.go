package run_test

import (
	"fmt"
	"log/slog"
	"slices"
	"testing"

	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/run"
	"github.com/tandem-sim/tandem/internal/spec/scenario"
	"github.com/tandem-sim/tandem/internal/testkit"
)

// With three replications, an interval made with the normal quantile in place
// of Student's would cover only 81% of the time.
func TestTheIntervalCoversTheoryAsOftenAsItShould(t *testing.T) {
	const experiments, replications, theory = 400, 3, 4.4167
	covered, sum := 0, 0.0
	for i := range experiments {
		r, err := run.Run(t.Context(), run.Config{
			File: testkit.Case("jackson"), Mode: run.Sequential, Replications: replications,
			Set: []string{"time.end=1100", "time.warmup=100", fmt.Sprint("seed=", 1+i*replications)},
		})
		if err != nil {
			t.Fatal(err)
		}
		age := r.Replications.Statistics.Get("federates.Second.blocks.Done.mean_age")
		if sum += float64(age.Mean); age.Low <= theory && theory <= age.High {
			covered++
		}
	}
	t.Logf("%d of %d intervals cover %v; the grand mean is %.4f", covered, experiments, theory, sum/experiments)
	// The count is binomial, with mean 380 and standard deviation 4.4.
	if covered < 367 || covered > 393 {
		t.Errorf("%d of %d intervals cover the theoretical value, want about 95%%", covered, experiments)
	}
}

// Each scenario has its own stream, and the same true mean as the first. Intervals that did
// not allow for there being four would all cover in only 81% of the experiments.
func TestTheDifferencesCoverTheTruthAllTogether(t *testing.T) {
	const experiments, replications = 400, 4
	work := "{type: activity, servers: unlimited, time: {normal: [50, 5]}, to: Done}"
	file := testkit.WriteFile(t, "twins.yaml", `{time: {end: 200}, entities: {p: {}}, federates: {F: {blocks: {
  New: {type: source, entity: p, every: 1, limit: 3, to: Sure}, Sure: {type: activity, servers: unlimited, time: 50, to: Done},
  A: `+work+`, B: `+work+`, C: `+work+`, D: `+work+`, Done: {type: sink}}}}}`)
	covered := 0
	for i := range experiments {
		_, err := run.Run(t.Context(), run.Config{
			File: file, Mode: run.Sequential, Replications: replications, Set: []string{fmt.Sprint("seed=", i*replications)}, Log: slog.New(slog.DiscardHandler),
			Scenarios: scenario.Options{Vary: []string{"federates.F.blocks.New.to=[Sure, A, B, C, D]"}},
			Show: func(outcome run.Outcome) error {
				entries, _ := outcome.(*results.Comparison).Figure("federates.F.blocks.Done.mean_age")
				if !slices.ContainsFunc(entries[1:], func(e results.Entry) bool { return e.Verdict != results.CannotTell }) {
					covered++
				}
				return nil
			},
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	if t.Logf("in %d of %d experiments, all four intervals cover 0", covered, experiments); covered < 367 || covered > 393 {
		t.Error("that is not about 95 in 100")
	}
}

func TestAnIntervalThatWasNarrowedOnPurposeStillCovers(t *testing.T) {
	const experiments = 400
	file := testkit.WriteFile(t, "one.yaml", `{time: {end: 200}, entities: {p: {}}, federates: {F: {blocks: {
  New: {type: source, entity: p, every: 1, limit: 1, to: Work}, Work: {type: activity, time: {normal: [50, 5]}, to: Done}, Done: {type: sink}}}}}`)
	covered, runs := 0, 0
	for i := range experiments {
		r, err := run.Run(t.Context(), run.Config{File: file, Mode: run.Sequential, Precision: []string{"F.Done.mean_age=3%"}, Set: []string{fmt.Sprint("seed=", 1000*i)}})
		if err != nil {
			t.Fatal(err)
		}
		age := r.Replications.Statistics.Get("federates.F.blocks.Done.mean_age")
		if runs += age.Count; age.Low <= 50 && 50 <= age.High {
			covered++
		}
	}
	// Stopping at the first narrow interval favours samples that happen to vary little.
	if t.Logf("%d of %d cover, after %d runs on average", covered, experiments, runs/experiments); covered < 360 {
		t.Error("that is under 9 in 10")
	}
}
