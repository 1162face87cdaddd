// Package sequential runs a whole federation on one thread, with no protocol.
// It always takes the least (ticks, component, microstep), and its result is
// the one that every other mode must give.
package sequential

import (
	"context"
	"time"

	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/core/record"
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
	// Progress, if set, is told the time now and then.
	Progress func(ets.Time)
	// Metrics, if set, gets the figures of each node.
	Metrics *metrics.Board
	// Traces, if set, gets the spans.
	Traces *telemetry.Exporter
}

type scheduler struct {
	Config
	processes []*kernel.Process // by node, nil for a replica that never joins
	histories []*kernel.History
	turns     turns
	horizons  *horizons
	figures   []*metrics.Part // by node, nil without Metrics
	now       ets.Time
}

// Run runs the federation to its end.
func Run(ctx context.Context, config Config) (_ *results.Results, outcome error) {
	p := config.Plan
	s := &scheduler{Config: config, processes: make([]*kernel.Process, len(p.Nodes)), turns: newTurns(p)}
	s.figures = make([]*metrics.Part, len(p.Nodes))
	roster := p.NewRoster()
	for _, node := range roster.Nodes() {
		tracer := s.Traces.Tracer(p, "", node)
		defer func() { tracer.End(s.now, outcome) }()
		switch node.Kind {
		case plan.Federate:
			model, err := config.Model(node)
			if err != nil {
				return nil, err
			}
			defer model.Close()
			s.processes[node.ID] = kernel.NewFederate(p, node, roster, model, s, tracer.Kernel())
		case plan.Arbiter:
			s.processes[node.ID] = kernel.NewArbiter(p, node, s)
		case plan.Variable:
			s.histories = append(s.histories, kernel.NewHistory(p, node, s))
			s.processes[node.ID] = s.histories[node.Index].Process
		case plan.Monitor:
			s.processes[node.ID] = kernel.NewMonitor(p, config.Collector)
		}
		s.turns.set(node.ID, s.processes[node.ID].Next())
		s.figures[node.ID] = s.Metrics.Part(node.Name)
		s.figures[node.ID].SetState("running")
	}

	start := time.Now()
	if err := s.runToEnd(ctx); err != nil {
		return nil, err
	}
	for _, node := range roster.Nodes() {
		process := s.processes[node.ID]
		if err := s.stepUntil(node.ID, lbts.Never()); err != nil {
			return nil, err
		}
		if err := process.Finish(record.Effort{}); err != nil {
			return nil, err
		}
		s.showFigures(node.ID)
		s.figures[node.ID].SetState("finished")
	}
	return config.Collector.Results(results.Execution{Mode: "sequential", WallSeconds: time.Since(start).Seconds()})
}

func (s *scheduler) runToEnd(ctx context.Context) error {
	pacer := pace.New(s.Plan.Pace, s.Plan.Clock, 0)
	stopped := ctx.Done()
	for steps := 0; ; steps++ {
		id, next := s.turns.first()
		s.now = max(s.now, min(ets.Time(next.Ticks), s.Plan.End))
		if pacer != nil || steps%64 == 0 {
			if err := pacer.Wait(ctx, s.now); err != nil {
				return err
			}
			select {
			case <-stopped:
				return context.Cause(ctx)
			default:
			}
			if s.Progress != nil {
				s.Progress(s.now)
			}
		}
		if next.IsNever() {
			return nil
		}
		if err := s.processes[id].Step(); err != nil {
			return err
		}
		if s.CheckForecasts {
			for _, edge := range s.Plan.Nodes[id].Out {
				s.processes[id].Forecast(edge.ExitSlot)
				s.processes[id].Credit(edge)
			}
		}
		if s.Metrics != nil {
			s.showFigures(id)
		}
		if node := s.Plan.Nodes[id]; node.Kind == plan.Variable {
			s.histories[node.Index].Collect(lbts.Tag{Ticks: int64(s.now)})
		}
		s.turns.set(id, s.processes[id].Next())
	}
}

func (s *scheduler) showFigures(id int) {
	process, figures := s.processes[id], s.figures[id]
	figures.Set(metrics.Time, s.Plan.Clock.Units(process.Time()))
	if s.Plan.Nodes[id].Kind == plan.Federate {
		sent, received := process.Transfers()
		figures.Set(metrics.Sent, float64(sent))
		figures.Set(metrics.Received, float64(received))
	}
}

func (s *scheduler) stepUntil(id int, limit lbts.Tag) error {
	for process := s.processes[id]; process.Next().Before(limit); {
		if err := process.Step(); err != nil {
			return err
		}
	}
	s.turns.set(id, s.processes[id].Next())
	return nil
}

// Send implements kernel.Host.
func (s *scheduler) Send(m *kernel.Message) {
	if to := m.Edge.To; to != m.Edge.From {
		s.processes[to.ID].Deliver(m)
		s.turns.set(to.ID, s.processes[to.ID].Next())
	}
}

// Read implements kernel.Host. Every write that the reader can see has been
// made by now, but the variable may not have had its turn.
func (s *scheduler) Read(variable int, at lbts.Tag) (any, error) {
	history := s.histories[variable]
	if err := s.stepUntil(s.Plan.VariableNodes[variable].ID, at); err != nil {
		return nil, err
	}
	history.Collect(lbts.Tag{Ticks: at.Ticks})
	return history.Version(history.Find(at)).Value, nil
}
