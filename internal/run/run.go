// Package run runs a whole federation from one command, in any of the three modes.
package run

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"io"
	"log/slog"
	"slices"
	"strings"
	"time"

	"github.com/tandem-sim/tandem/internal/base/suggest"
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/host/sequential"
	"github.com/tandem-sim/tandem/internal/observe/metrics"
	"github.com/tandem-sim/tandem/internal/observe/report"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/observe/telemetry"
	"github.com/tandem-sim/tandem/internal/run/launch"
	"github.com/tandem-sim/tandem/internal/run/livepage"
	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/spec/scenario"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// The modes.
const (
	Embedded   = "embedded"
	Processes  = "processes"
	Sequential = "sequential"
)

// Modes lists the modes, the default first.
func Modes() []string { return []string{Embedded, Processes, Sequential} }

// Config is one run.
type Config struct {
	File string
	Set  []string
	Mode string
	// NATS is a broker to use in place of one of the run's own.
	NATS string
	// Run is the run's ID. With NATS, naming it keeps the journal there.
	Run string
	// Store is a folder that keeps the journal of the run's own broker.
	Store string
	// NoJournal gives up the restarts of processes mode, for speed.
	NoJournal bool
	// CheckpointEvery is as in host.Options.
	CheckpointEvery time.Duration
	Out             string
	Granularity     time.Duration
	// Gateways holds NAME=HOST:PORT for external federates, and HLA for those that are HLA federates.
	Gateways, HLA []string
	// Groups holds lists of federates that share a scheduler, or NoGroups.
	Groups []string
	// Insecure allows a gateway with no token on an address other than loopback.
	Insecure bool
	// Listen is the address of the live page, and Linger keeps it up once the run is over, until the context ends.
	Listen string
	Linger bool
	// Metrics, if set, is the HOST:PORT that serves /metrics, /healthz and /readyz.
	Metrics string
	// Replications, unless 0, is how many consecutive seeds to run.
	Replications int
	// Scenarios are the alternatives to compare, each over those seeds.
	Scenarios scenario.Options
	// Precision and MaxReplications are as in experiment.Design.
	Precision       []string
	MaxReplications int
	// Workers leaves the runs of an experiment to other processes on the broker.
	Workers bool
	// Executable is the tandem binary, for processes mode.
	Executable string

	Log *slog.Logger
	// Loaded, if set, gets the plan before anything starts.
	Loaded func(*plan.Plan)
	// Progress, if set, is told now and then how far the run has come.
	Progress func(Progress)
	// Show, if set, gets the results of a complete run, before any lingering.
	Show func(Outcome) error
}

// Outcome is the results of a run, or a comparison of scenarios.
type Outcome interface {
	Print(io.Writer)
	Warnings() []string
}

// Progress is how far a run has come, in units.
type Progress struct {
	Time, End float64
	Unit      string
	// Left is a guess at the wall-clock time to the end, or 0.
	Left time.Duration
}

// TimeLeft returns "about 5m20s left", or "" if that is not known or hardly any.
func (p Progress) TimeLeft() string {
	if p.Left < time.Second {
		return ""
	}
	return "about " + p.Left.Round(time.Second).String() + " left"
}

type runner struct {
	Config
	plan *plan.Plan
	// gateways has the address of each external federate that the run serves.
	gateways map[*plan.Node]launch.Gateway
	// groups has every federate that the run starts.
	groups []plan.Group
	page   *livepage.Server
	board  *metrics.Board
	traces *telemetry.Exporter
}

// load checks a configuration and reads its federation.
func (c Config) load() ([]scenario.Scenario, error) {
	switch {
	case c.Mode != "" && !slices.Contains(Modes(), c.Mode):
		return nil, host.Usagef("there is no mode %q; %s", c.Mode, suggest.Hint(c.Mode, Modes()))
	case c.Mode == Sequential && !c.IsExperiment() && (c.NATS != "" || c.Store != "" || c.Run != ""):
		return nil, host.Usagef("sequential mode has no broker, so --nats, --store and --run do not apply")
	case c.NATS != "" && c.Store != "":
		return nil, host.Usagef("--store is for the run's own broker; with --nats, name the run with --run to keep its journal")
	case c.NoJournal && c.Store != "":
		return nil, host.Usagef("--store keeps the journal, and --no-journal does without one")
	case c.Granularity < 0:
		return nil, host.Usagef("--granularity cannot be negative")
	case c.Run != "" && host.CheckRun(c.Run) != nil:
		return nil, host.CheckRun(c.Run)
	}
	if c.IsExperiment() {
		if err := c.checkExperiment(); err != nil {
			return nil, err
		}
	}
	return scenario.Load(c.File, config.Options{Set: c.Set}, c.Scenarios)
}

// Run runs a federation to its end. Of an experiment, it returns the means of the first scenario.
func Run(ctx context.Context, c Config) (*results.Results, error) {
	r, all, err := c.start()
	if err != nil {
		return nil, err
	}
	defer r.close()
	if c.IsExperiment() {
		return r.experiment(ctx, all)
	}
	return r.once(ctx)
}

// start returns the runner of the first scenario, which the caller closes.
func (c Config) start() (*runner, []scenario.Scenario, error) {
	all, err := c.load()
	if err != nil {
		return nil, nil, err
	}
	r := &runner{Config: c, plan: all[0].Plan}
	if c.Loaded != nil {
		c.Loaded(r.plan)
	}
	r.Mode, r.Log = cmp.Or(c.Mode, Embedded), cmp.Or(c.Log, slog.Default())
	for _, warning := range scenario.Warnings(all) {
		r.Log.Warn(warning)
	}
	if r.board, err = metrics.Listen(r.Metrics, r.Log); err != nil {
		return nil, nil, host.Usagef("%w", err)
	}
	r.board.Part(ownPart).SetState("running")
	if (r.Mode == Sequential || c.IsExperiment()) && !c.Workers {
		r.board.Settle()
	}
	if r.Mode != Processes {
		r.traces = telemetry.Start(r.Log)
	}
	return r, all, nil
}

func (r *runner) close() {
	r.traces.Close()
	r.board.Close()
}

// execute runs the plan in its mode, and writes the results.
func (r *runner) execute(ctx context.Context) (*results.Results, error) {
	out, err := results.OpenOutput(r.Out)
	if err != nil {
		return nil, host.Usagef("%w", err)
	}
	defer out.Close()
	if err := out.Clear(); err != nil {
		return nil, err
	}
	if r.Mode == Sequential {
		return r.sequential(ctx, out)
	}
	gathered, err := r.distributed(ctx, out)
	if err != nil && ctx.Err() != nil && r.resumable() {
		err = host.StoppedError{Cause: err}
	}
	if err != nil {
		// From an old journal the monitor can give results that another part has refused.
		return nil, errors.Join(err, out.Clear())
	}
	return gathered, nil
}

func (r *runner) progress(now float64) {
	r.Progress(Progress{Time: now, End: r.plan.Clock.Units(r.plan.End), Unit: r.plan.Clock.Unit})
}

func (r *runner) sequential(ctx context.Context, out *results.Output) (*results.Results, error) {
	launcher, err := r.openLauncher()
	if err != nil {
		return nil, err
	}
	defer launcher.Close()
	collector := results.NewCollector(r.plan, out.Spool())
	c := sequential.Config{
		Plan: r.plan, Collector: collector, Metrics: r.board, Traces: r.traces,
		Model: func(node *plan.Node) (port.Model, error) { return launcher.Start(ctx, node) },
	}
	if r.Progress != nil {
		c.Progress = func(now ets.Time) { r.progress(r.plan.Clock.Units(now)) }
	}
	gathered, err := sequential.Run(ctx, c)
	if err != nil {
		return nil, err
	}
	return gathered, report.Save(out, r.plan, gathered, collector)
}

// freshID lets any number of runs of one file share a broker.
func (r *runner) freshID() string {
	return host.Token(r.plan.Name) + "-" + strings.ToLower(rand.Text()[:8])
}
