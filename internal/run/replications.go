package run

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/observe/report"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/spec/config"
)

const maxReplications = 100_000

func (r *runner) checkReplications() error {
	external := slices.IndexFunc(r.plan.Federates, func(f *config.Federate) bool { return f.External })
	switch {
	case r.Replications < 1 || r.Replications > maxReplications:
		return host.Usagef("--replications takes a number from 1 to %d", maxReplications)
	case r.plan.Seed > math.MaxInt64-int64(r.Replications-1):
		return host.Usagef("the seeds of %d replications from %d do not fit in 64 bits", r.Replications, r.plan.Seed)
	case r.Listen != "" || r.Linger:
		return host.Usagef("the live page shows one run, so --listen and --linger do not go with --replications")
	case r.Run != "" || r.Store != "":
		return host.Usagef("--run and --store keep the journal of one run, so they do not go with --replications")
	case external >= 0:
		return host.Usagef("each replication needs a model of its own, and Tandem cannot start one for %s, which is external; give it a command",
			r.plan.Federates[external].Name)
	}
	if err := r.placeGateways(); err != nil {
		return err
	}
	return r.place()
}

// replicate runs consecutive seeds, and returns their means.
func (r *runner) replicate(ctx context.Context) (*results.Results, error) {
	if err := r.checkReplications(); err != nil {
		return nil, err
	}
	seeds := make([]int64, r.Replications)
	for i := range seeds {
		seeds[i] = r.plan.Seed + int64(i)
	}
	out, err := results.OpenOutput(r.Out)
	if err == nil {
		defer out.Close()
		err = out.CheckSeeds(seeds)
	}
	if err != nil {
		return nil, host.Usagef("%w", err)
	}
	if err := out.Clear(); err != nil {
		return nil, err
	}
	start, experiment := time.Now(), results.NewExperiment(r.plan)
	var means *results.Results
	if err = out.ClaimSeeds(seeds); err == nil {
		err = r.runSeeds(ctx, seeds, experiment)
	}
	if err == nil {
		means = experiment.Results(time.Since(start).Seconds())
		err = report.Save(out, r.plan, means, nil)
	}
	if err != nil {
		return nil, errors.Join(err, out.Clear())
	}
	return means, r.show(means)
}

// runSeeds takes the outcomes in the order of their seeds, so that neither the
// figures nor the seed blamed for a failure depend on scheduling. Few runs may
// be ahead of the one that it waits for, which bounds the memory.
func (r *runner) runSeeds(ctx context.Context, seeds []int64, experiment *results.Experiment) error {
	var workers sync.WaitGroup
	defer workers.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	// A replication runs at its first call, and any other call waits for that outcome.
	type replication func() (*results.Results, error)
	processors := runtime.GOMAXPROCS(0)
	todo := make(chan replication, 2*processors+1)
	defer close(todo)
	for range processors {
		workers.Go(func() {
			for replicate := range todo {
				if ctx.Err() == nil {
					_, _ = replicate()
				}
			}
		})
	}
	var completed atomic.Int64
	r.board.Gauge("tandem_replications_complete", "Replications that have ended.", func() float64 { return float64(completed.Load()) })
	var ahead []replication
	for i, seed := range seeds {
		for _, next := range seeds[i+len(ahead) : min(i+cap(todo), len(seeds))] {
			replicate := sync.OnceValues(func() (*results.Results, error) { return r.withSeed(next).execute(ctx) })
			ahead = append(ahead, replicate)
			todo <- replicate
		}
		gathered, err := ahead[0]()
		switch ahead = ahead[1:]; {
		case ctx.Err() != nil:
			return context.Cause(ctx)
		case err != nil:
			return fmt.Errorf("the replication with seed %d: %w", seed, err)
		}
		completed.Add(1)
		if experiment.Add(gathered); r.Progress != nil {
			r.Progress(Progress{Time: float64(i + 1), End: float64(len(seeds)), Unit: "replications"})
		}
	}
	return nil
}

// withSeed returns the runner of one replication. It shares all else of the plan, which nothing changes.
func (r *runner) withSeed(seed int64) *runner {
	one, p, federation := *r, *r.plan, *r.plan.Federation
	federation.Seed, p.Federation = seed, &federation
	one.plan, one.Progress, one.board = &p, nil, nil
	one.Set = append(slices.Clone(r.Set), fmt.Sprint("seed=", seed)) // for the children of processes mode
	if r.Out != "" {
		one.Out = filepath.Join(r.Out, results.SeedFolder(seed))
	}
	return &one
}
