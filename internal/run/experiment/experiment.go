// Package experiment runs scenarios over consecutive seeds, on this machine or on workers, and sums them up.
package experiment

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"time"

	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/observe/report"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/spec/scenario"
)

const (
	maxReplications = 100_000
	// With a precision, the first is what the variance is judged from, and the second the limit.
	defaultLeast, defaultMost = 10, 1000
)

// Design says which runs to make.
type Design struct {
	// Scenarios has one with no name if the experiment is only of replications.
	Scenarios []scenario.Scenario
	// Replications is how many seeds to run, or with a precision the least. It may be 0.
	Replications int
	// Precision holds "FIGURE=2%", for which it may run up to MaxReplications.
	Precision       []string
	MaxReplications int
}

// Experiment is one attempt at a design.
type Experiment struct {
	Design
	// Perform makes one run, and writes its files into a folder unless that is "".
	Perform Performer
	// Journal, if set, keeps the runs that have ended.
	Journal *Journal
	// Out is the folder for results. Summary leaves out those of single runs.
	Out     string
	Summary bool
	Log     *slog.Logger
	// Progress is told of each run, with a guess at the time left, or 0.
	Progress func(done, total int, left time.Duration)

	precisions []results.Precision
	out        *results.Output
	folders    []*results.Output // by scenario
	tidy       *results.Tidy
	comparer   *results.Comparer
}

// Performer makes one run of a scenario.
type Performer func(ctx context.Context, scenario int, seed int64, out string) (*results.Results, error)

// Compares reports whether the design has scenarios, and not only replications.
func (d Design) Compares() bool { return d.Scenarios[0].Name != "" }

// Check fills in the defaults. It comes before Run.
func (e *Experiment) Check() error {
	for _, text := range e.Precision {
		p, err := results.ParsePrecision(text)
		if e.precisions = append(e.precisions, p); err != nil {
			return host.Usagef("%w", err)
		}
	}
	if e.precisions == nil && e.MaxReplications != 0 {
		return host.Usagef("--max-replications is the limit for --precision; without that, use --replications")
	}
	if e.precisions == nil {
		e.Replications = max(e.Replications, 1)
		e.MaxReplications = e.Replications
	} else if e.MaxReplications == 0 {
		e.MaxReplications = max(e.Replications, defaultMost)
	}
	if e.Replications == 0 {
		e.Replications = min(defaultLeast, e.MaxReplications)
	}
	switch first := e.Scenarios[0].Plan.Seed; {
	case e.Replications > maxReplications:
		return host.Usagef("--replications takes a number from 1 to %d", maxReplications)
	case e.MaxReplications < max(e.Replications, 1) || e.MaxReplications > maxReplications:
		return host.Usagef("--max-replications takes a number from %d to %d", max(e.Replications, 1), maxReplications)
	case first > math.MaxInt64-int64(e.MaxReplications-1):
		return host.Usagef("the seeds of %d replications from %d do not fit in 64 bits", e.MaxReplications, first)
	}
	return nil
}

// Run makes the runs, and writes the results. After an error, it leaves none.
func (e *Experiment) Run(ctx context.Context) (c *results.Comparison, err error) {
	if e.out, err = results.OpenOutput(e.Out); err == nil {
		defer e.out.Close()
		err = e.checkFolders()
	}
	if err != nil {
		return nil, host.Usagef("%w", err)
	}
	if err := e.out.Clear(); err != nil {
		return nil, err
	}
	if c, err = e.run(ctx); err != nil {
		return nil, errors.Join(err, e.out.Clear())
	}
	return c, nil
}

func (e *Experiment) checkFolders() (err error) {
	if e.Compares() {
		err = e.out.ExpectFigures()
	}
	for i := range e.Scenarios {
		folder := e.out
		if e.Compares() {
			folder = e.out.Folder(results.ScenarioFolder(i))
			err = errors.Join(err, folder.Check())
		}
		for round := 0; round < e.MaxReplications && err == nil && folder != nil; round++ {
			err = folder.Folder(results.SeedFolder(e.seed(round))).Check()
		}
	}
	return err
}

func (e *Experiment) seed(round int) int64 { return e.Scenarios[0].Plan.Seed + int64(round) }

func (e *Experiment) run(ctx context.Context) (_ *results.Comparison, err error) {
	for i := range e.Scenarios {
		folder := e.out
		if e.Compares() {
			if folder, err = e.out.Claim(results.ScenarioFolder(i)); err != nil {
				return nil, err
			}
		}
		e.folders = append(e.folders, folder)
	}
	if e.comparer = results.NewComparer(e.Scenarios); e.Compares() {
		e.tidy = results.NewTidy(e.out)
	}
	start := time.Now()
	rounds, err := e.gather(ctx)
	if err != nil {
		return nil, err
	}
	var leading []string
	for _, p := range e.precisions {
		leading = append(leading, p.Figure)
	}
	c := e.comparer.Comparison(time.Since(start).Seconds(), leading)
	for i, folder := range e.folders {
		if err := folder.KeepFolders(rounds); err != nil { // it may have begun runs that it turned out not to need
			return nil, err
		}
		if err := report.Save(folder, e.Scenarios[i].Plan, c.Scenarios[i].Results, nil); err != nil {
			return nil, err
		}
	}
	if e.Compares() {
		err = report.SaveComparison(e.out, c, e.tidy, !e.Summary)
	}
	return c, err
}

// Doubts returns a warning for each precision that has not been reached.
func (e *Experiment) Doubts() (warnings []string) {
	for i, p := range e.precisions {
		excess, widest := e.comparer.Excess(p)
		reason := fmt.Sprintf("they give %v, so raise --max-replications", widest)
		if widest.Count == 0 {
			reason = "none of them gave the figure a value"
		} else if widest.Mean == 0 && widest.HalfWidth == 0 {
			reason = "the figure was 0 in all of them, and may only be rare"
		}
		if excess > 1 {
			warnings = append(warnings, fmt.Sprintf("--precision %s was not reached in %d replications: %s", e.Precision[i], e.MaxReplications, reason))
		}
	}
	return warnings
}
