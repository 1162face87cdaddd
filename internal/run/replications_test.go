package run_test

import (
	"fmt"
	"testing"

	"github.com/tandem-sim/tandem/internal/run"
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
