package experiment

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/observe/results"
)

// job is one run, and the folder for its files if they are wanted.
type job struct {
	scenario int
	seed     int64
	out      *results.Output
}

// outcome is the results of a job, and whether an earlier attempt left them.
type outcome struct {
	*results.Results
	wasStored bool
}

// pool makes runs, in any order.
type pool interface {
	// lead is how many jobs may be started and not yet awaited.
	lead() int
	start(job) (await func() (outcome, error))
	// close ends the jobs that are left, and returns when none can write any more.
	close()
}

// gather takes the outcomes seed by seed, so that neither the figures, nor the number of replications,
// nor the run blamed for a failure depends on scheduling. It returns that number.
func (e *Experiment) gather(ctx context.Context) (rounds int, err error) {
	runs, err := e.openPool(ctx)
	if err != nil {
		return 0, err
	}
	defer runs.close()
	each := len(e.Scenarios)
	var ahead []func() (outcome, error)
	clock, expected := stopwatch{since: time.Now()}, e.Replications
	e.Progress(0, each*expected, 0)
	for i := 0; ; i++ {
		for next := i + len(ahead); len(ahead) < runs.lead() && next < each*e.MaxReplications; next++ {
			j, err := e.job(next%each, e.seed(next/each))
			if err != nil {
				return 0, err
			}
			ahead = append(ahead, runs.start(j))
		}
		got, err := ahead[0]()
		switch ahead[0], ahead = nil, ahead[1:]; {
		case ctx.Err() != nil:
			return 0, context.Cause(ctx)
		case err != nil:
			return 0, fmt.Errorf("%s: %w", e.title(i%each, e.seed(i/each)), err)
		}
		e.tidy.Add(e.Scenarios[i%each].Name, got.Seed, e.comparer.Add(i%each, got.Results))
		if rounds = (i + 1) / each; (i+1)%each == 0 {
			if expected, err = e.expectedRounds(rounds); err != nil {
				return 0, err
			}
		}
		if e.Progress(i+1, each*expected, clock.left(i+1, each*expected, got.wasStored)); rounds == expected {
			return rounds, nil
		}
	}
}

func (e *Experiment) openPool(ctx context.Context) (pool, error) {
	if e.Journal != nil && e.Journal.Workers {
		return e.Journal.openQueue(ctx)
	}
	return newLocalPool(ctx, func(ctx context.Context, j job) (outcome, error) { return e.Journal.perform(ctx, j, e.Perform) }), nil
}

func (e *Experiment) job(scenario int, seed int64) (j job, err error) {
	if j = (job{scenario: scenario, seed: seed}); !e.Summary {
		j.out, err = e.folders[scenario].Claim(results.SeedFolder(seed))
	}
	return j, err
}

func (d Design) title(scenario int, seed int64) string {
	if d.Compares() {
		return fmt.Sprintf("the scenario %q with seed %d", d.Scenarios[scenario].Name, seed)
	}
	return fmt.Sprint("the replication with seed ", seed)
}

// expectedRounds returns how many it seems to need in all. If that is as many as it has, they are enough.
func (e *Experiment) expectedRounds(rounds int) (int, error) {
	if rounds == 1 {
		for i := range e.precisions {
			if err := e.comparer.Resolve(&e.precisions[i]); err != nil {
				return 0, host.Usagef("%w", err)
			}
		}
	}
	if rounds < e.Replications {
		return e.Replications, nil
	}
	needed := float64(rounds)
	for _, p := range e.precisions {
		if excess, _ := e.comparer.Excess(p); excess > 1 { // a width falls with the root of their number
			needed = max(needed, float64(rounds+1), math.Ceil(float64(rounds)*excess*excess))
		}
	}
	return int(min(needed, float64(e.MaxReplications))), nil
}

// stopwatch guesses the time left from the runs that have been made, and not those that were found.
type stopwatch struct {
	since time.Time
	found int
}

func (s *stopwatch) left(done, total int, wasStored bool) time.Duration {
	if wasStored {
		s.since, s.found = time.Now(), done
		return 0
	}
	return time.Since(s.since) / time.Duration(done-s.found) * time.Duration(total-done)
}
