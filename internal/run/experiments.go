package run

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/tandem-sim/tandem/internal/bus/broker"
	"github.com/tandem-sim/tandem/internal/bus/transport"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/run/experiment"
	"github.com/tandem-sim/tandem/internal/run/livepage"
	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/scenario"
)

// IsExperiment reports whether the configuration is of many runs.
func (c Config) IsExperiment() bool {
	return c.Replications != 0 || c.Scenarios.Given() || len(c.Precision) > 0 || c.MaxReplications != 0 || c.Workers
}

func (c Config) checkExperiment() error {
	switch {
	case (c.Listen != "" || c.Linger) && !c.Workers:
		return host.Usagef("the live page shows one run, so with --replications or scenarios, --listen and --linger only serve the results of --workers")
	case c.Workers && (c.NATS == "" || c.NoJournal):
		return host.Usagef("--workers find their runs in a journal on a broker, so it needs --nats and does not go with --no-journal")
	case c.Workers && (c.Mode != Sequential || c.Granularity != 0):
		return host.Usagef("workers make their runs in sequential mode, so --mode and --granularity do not go with --workers")
	case c.Run != "" && c.NATS+c.Store == "":
		return host.Usagef("--run names the journal of an experiment, so it needs --nats or --store")
	default:
		return nil
	}
}

// performer returns the way to make one run of any scenario.
func (r *runner) performer(all []scenario.Scenario) (experiment.Performer, error) {
	runners := make([]runner, len(all))
	for i, s := range all {
		if at := slices.IndexFunc(s.Plan.Federates, func(f *config.Federate) bool { return f.External }); at >= 0 {
			return nil, host.Usagef("each replication needs a model of its own, and Tandem cannot start one for %s, which is external; give it a command", s.Plan.Federates[at].Name)
		}
		one := &runners[i]
		*one = *r
		one.plan, one.Set, one.Run, one.Store, one.Progress, one.board = s.Plan, slices.Concat(r.Set, s.Set), "", "", nil, nil
		if err := cmp.Or(one.placeGateways(), one.place()); err != nil {
			return nil, err
		}
	}
	return func(ctx context.Context, scenario int, seed int64, out string) (*results.Results, error) {
		one := runners[scenario]
		p, federation := *one.plan, *one.plan.Federation // it shares all else of the plan, which nothing changes
		federation.Seed, p.Federation = seed, &federation
		one.plan, one.Out = &p, out
		one.Set = append(slices.Clip(one.Set), fmt.Sprint("seed=", seed)) // for the children of processes mode
		return one.execute(ctx)
	}, nil
}

// experiment makes many runs, and returns the means of the first scenario.
func (r *runner) experiment(ctx context.Context, all []scenario.Scenario) (_ *results.Results, err error) {
	e := &experiment.Experiment{
		Design: experiment.Design{Scenarios: all, Replications: r.Replications, Precision: r.Precision, MaxReplications: r.MaxReplications},
		Out:    r.Out, Summary: r.Out == "", Log: r.Log,
	}
	if err := cmp.Or(e.Check(), r.checkLinger()); err != nil {
		return nil, err
	}
	if e.Perform, err = r.performer(all); err != nil {
		return nil, err
	}
	var status atomic.Pointer[protocol.Status]
	e.Progress = r.followExperiment(&status)
	if r.page, err = livepage.ListenForExperiment(r.Listen, r.plan, status.Load, r.Log); err != nil {
		return nil, err
	}
	defer r.page.Close()
	if r.Linger {
		if e.Out, err = r.page.Folder(r.Out); err != nil {
			return nil, err
		}
	}
	if r.Store != "" || r.NATS != "" && !r.NoJournal {
		var release func()
		if ctx, e.Journal, release, err = r.openJournal(ctx, "the experiment"); err != nil {
			return nil, err
		}
		defer release()
		e.Journal.Workers, e.Journal.Lasts = r.Workers, r.Store != "" || r.Run != ""
		if err := e.Journal.Open(ctx, all); err != nil {
			return nil, err
		}
		if err := host.AnswerStatus(e.Journal.Conn, e.Journal.ID, status.Load); err != nil {
			return nil, err
		}
	}
	compared, err := e.Run(ctx)
	if err = e.Journal.Close(ctx, err); err == nil && r.Linger {
		err = r.page.Offer(e.Out)
	}
	if err != nil && ctx.Err() != nil {
		return nil, err
	}
	r.endExperiment(&status, e.Journal, err)
	if err != nil {
		return nil, host.Linger(ctx, r.Linger, r.board, r.Log, host.Outcome(err))
	}
	return compared.Scenarios[0].Results, host.Linger(ctx, r.Linger, r.board, r.Log, r.showExperiment(e, compared))
}

func (r *runner) followExperiment(status *atomic.Pointer[protocol.Status]) func(done, total int, left time.Duration) {
	status.Store(&protocol.Status{Name: r.plan.Name, Unit: "runs", State: "starting"})
	r.board.Gauge("tandem_replications_complete", "Replications that have ended.", func() float64 { return status.Load().Time })
	return func(done, total int, left time.Duration) {
		p := Progress{Time: float64(done), End: float64(total), Unit: "runs", Left: left}
		status.Store(&protocol.Status{Name: r.plan.Name, Unit: p.Unit, State: "running", Time: p.Time, End: p.End, Note: p.TimeLeft()})
		if r.Progress != nil {
			r.Progress(p)
		}
	}
}

func (r *runner) endExperiment(status *atomic.Pointer[protocol.Status], kept *experiment.Journal, outcome error) {
	last := *status.Load()
	if last.State, last.Note = "complete", ""; outcome != nil {
		last.State, last.Note = "failed", outcome.Error()
	}
	status.Store(&last)
	r.board.Part(ownPart).SetState(last.State)
	if r.page.Finish(nil, host.Outcome(outcome)); kept != nil {
		host.TellOfEnd(kept.Conn, host.Status{Run: kept.ID, Status: last})
	}
}

func (r *runner) showExperiment(e *experiment.Experiment, compared *results.Comparison) (err error) {
	if e.Compares() {
		err = r.show(compared)
	} else {
		err = r.show(compared.Scenarios[0].Results)
	}
	for _, doubt := range e.Doubts() {
		r.Log.Warn(doubt)
	}
	return err
}

// openJournal reaches the user's broker, or starts one on the store. The context then also ends if that cannot write.
func (r *runner) openJournal(ctx context.Context, name string) (_ context.Context, _ *experiment.Journal, release func(), err error) {
	peer, stop := transport.Broker{URL: r.NATS, Watch: r.board.Part(ownPart).SetConnected}, func() {}
	if r.Store != "" {
		own, err := broker.Start(ctx, broker.Config{Store: r.Store, Log: r.Log})
		if err != nil {
			return nil, nil, nil, err
		}
		writing, cancel := own.WhileItWrites(ctx)
		ctx, peer.InProcess, stop = writing, own, func() {
			cancel()
			own.Stop()
		}
	}
	patient := ctx
	if !r.Workers { // like any service, it may be started before the broker
		var cancel context.CancelFunc
		patient, cancel = context.WithTimeoutCause(ctx, brokerPatience, errNoBroker)
		defer cancel()
	}
	var conn *nats.Conn
	if conn, err = peer.Connect(patient, name, r.Log); err != nil {
		stop()
		return nil, nil, nil, err
	}
	return ctx, experiment.NewJournal(conn, r.Run, r.Log, r.board.Part(ownPart).SetStalled), func() {
		_ = conn.FlushTimeout(time.Second) // for its last words
		conn.Close()
		stop()
	}, nil
}

// Work makes the runs of an experiment that another process has left to workers.
func Work(ctx context.Context, c Config) error {
	c.Mode, c.Workers, c.NATS = Sequential, true, transport.Broker{URL: c.NATS}.Address()
	w := experiment.Worker{Linger: c.Linger}
	c.Linger = false
	r, all, err := c.start()
	if err != nil {
		return err
	}
	defer r.close()
	var done atomic.Int64
	r.board.Gauge("tandem_replications_complete", "Replications that have ended.", func() float64 { return float64(done.Load()) })
	w.Scenarios, w.Done = all, func() { done.Add(1) }
	if w.Perform, err = r.performer(all); err != nil {
		return err
	}
	var release func()
	if ctx, w.Journal, release, err = r.openJournal(ctx, "the worker"); err != nil {
		return err
	}
	defer release()
	err = w.Run(ctx)
	r.Log.Info(fmt.Sprintf("this worker has made %d of the runs", done.Load()))
	return err
}
