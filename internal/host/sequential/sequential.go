// Package sequential runs a whole federation as one group, which has nobody to
// speak the protocol to. Its result is the one that every other mode must give.
package sequential

import (
	"context"
	"slices"
	"time"

	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/core/schedule"
	"github.com/tandem-sim/tandem/internal/host/pace"
	"github.com/tandem-sim/tandem/internal/observe/metrics"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/observe/telemetry"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// Config is one run.
type Config struct {
	Plan *plan.Plan
	// Model returns a federate's model. Run closes it.
	Model     func(*plan.Node) (port.Model, error)
	Collector *results.Collector
	// CheckForecasts asks each model for its forecasts after every step, so that a wrong one fails the run.
	CheckForecasts bool
	// Renews, if set, picks the nodes that are saved after every step, and restored into a new process and a new model.
	Renews func(*plan.Node) bool
	// Progress, if set, is told the time now and then.
	Progress func(ets.Time)
	// Metrics, if set, gets the figures of each node.
	Metrics *metrics.Board
	// Traces, if set, gets the spans.
	Traces *telemetry.Exporter
}

type run struct {
	Config
	roster    *plan.Roster
	scheduler *schedule.Scheduler
	members   []member // by place
	now       ets.Time
}

type member struct {
	node    *plan.Node
	process *kernel.Process
	history *kernel.History // if it is a variable
	figures *metrics.Part
	tracer  *telemetry.Tracer
}

// Run runs the federation to its end.
func Run(ctx context.Context, config Config) (_ *results.Results, outcome error) {
	p := config.Plan
	roster := p.NewRoster()
	nodes := roster.Nodes()
	r := &run{Config: config, roster: roster, scheduler: schedule.New(p, nodes)}
	defer func() {
		for _, m := range slices.Backward(r.members) {
			if m.process != nil {
				m.process.Close()
			}
			m.tracer.End(r.now, outcome)
		}
	}()
	for place, node := range nodes {
		r.members = append(r.members, member{node: node, figures: r.Metrics.Part(node.Name), tracer: r.Traces.Tracer(p, "", node)})
		if err := r.start(place); err != nil {
			return nil, err
		}
		r.members[place].figures.SetState("running")
	}

	start := time.Now()
	if err := r.runToEnd(ctx); err != nil {
		return nil, err
	}
	for _, m := range r.members {
		for !m.process.Next().IsNever() { // the monitor has been sent the others' summaries
			if err := m.process.Step(); err != nil {
				return nil, err
			}
		}
		if err := m.process.Finish(record.Effort{}); err != nil {
			return nil, err
		}
		r.showFigures(&m)
		m.figures.SetState("finished")
	}
	return config.Collector.Results(results.Execution{Mode: "sequential", WallSeconds: time.Since(start).Seconds()})
}

// start gives a member a new process.
func (r *run) start(place int) error {
	switch p, m := r.Plan, &r.members[place]; m.node.Kind {
	case plan.Federate:
		model, err := r.Model(m.node)
		if err != nil {
			return err
		}
		m.process = kernel.NewFederate(p, m.node, r.roster, model, r, m.tracer.Kernel())
	case plan.Arbiter:
		m.process = kernel.NewArbiter(p, m.node, r)
	case plan.Variable:
		m.history = kernel.NewHistory(p, m.node, r)
		m.process = m.history.Process
	case plan.Monitor:
		m.process = kernel.NewMonitor(p, r.Collector)
	}
	r.scheduler.Seat(place, r.members[place].process)
	return nil
}

func (r *run) renew(place int) error {
	m, nothingMore := &r.members[place], func(*kernel.Codec) {}
	saved, err := m.process.Save(nothingMore)
	if err != nil {
		return err
	}
	m.process.Close()
	m.process = nil
	if err := r.start(place); err != nil {
		return err
	}
	return m.process.Restore(saved, nothingMore)
}

func (r *run) runToEnd(ctx context.Context) error {
	pacer := pace.New(r.Plan.Pace, r.Plan.Clock, 0)
	stopped := ctx.Done()
	for steps := 0; ; steps++ {
		place, next := r.scheduler.First()
		r.now = max(r.now, min(ets.Time(next.Ticks), r.Plan.End))
		if pacer != nil || steps%64 == 0 {
			if err := pacer.Wait(ctx, r.now); err != nil {
				return err
			}
			select {
			case <-stopped:
				return context.Cause(ctx)
			default:
			}
			if r.Progress != nil {
				r.Progress(r.now)
			}
		}
		if next.IsNever() {
			return nil
		}
		m := &r.members[place]
		if err := m.process.Step(); err != nil {
			return err
		}
		if r.CheckForecasts {
			for _, edge := range m.node.Out {
				m.process.Forecast(edge.ExitSlot)
				m.process.Credit(edge)
			}
		}
		if r.Renews != nil && r.Renews(m.node) && m.process.CanSave() {
			if err := r.renew(place); err != nil {
				return err
			}
		}
		if r.Metrics != nil {
			r.showFigures(m)
		}
		if m.history != nil {
			m.history.Collect(lbts.Tag{Ticks: int64(r.now)})
		}
		r.scheduler.Update(place)
	}
}

func (r *run) showFigures(m *member) {
	m.figures.Set(metrics.Time, r.Plan.Clock.Units(m.process.Time()))
	if m.node.Kind == plan.Federate {
		sent, received := m.process.Transfers()
		m.figures.Set(metrics.Sent, float64(sent))
		m.figures.Set(metrics.Received, float64(received))
	}
}

// Send implements kernel.Host, as do the methods after it.
func (r *run) Send(m *kernel.Message) {
	if to := m.Edge.To; to != m.Edge.From {
		place := r.scheduler.Place(to)
		r.members[place].process.Deliver(m)
		r.scheduler.Update(place)
	}
}

func (r *run) Read(variable int, at lbts.Tag) (any, error) {
	place := r.scheduler.Place(r.Plan.VariableNodes[variable])
	history := r.members[place].history
	history.Collect(lbts.Tag{Ticks: at.Ticks})
	version, _, err := r.scheduler.Read(history, at)
	return version.Value, err
}

func (r *run) Horizon(node *plan.Node) lbts.Tag { return r.scheduler.Horizon(r.scheduler.Place(node)) }
func (r *run) JournalFormat() int               { return 0 }
func (r *run) Lull()                            {}
