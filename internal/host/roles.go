package host

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/core/protocol/node"
	"github.com/tandem-sim/tandem/internal/observe/metrics"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

// MaxRestarts is how often one killed process or model is started again.
const MaxRestarts = 5

type restartError struct{ error }

// Group runs some federates, and what only they share, until the run is over. If
// a model is lost and the run has a journal, it starts them all again.
func (s *Session) Group(ctx context.Context, group plan.Group, models Models) error {
	for restarts := 0; ; restarts++ {
		for _, node := range group.Federates() {
			s.Metrics.Part(node.Name).Set(metrics.Restarts, float64(restarts))
		}
		err := s.runGroup(ctx, group, groupOptions{models: models, mayRestart: restarts < MaxRestarts})
		if !errors.As(err, new(restartError)) {
			return err
		}
		whom := "it"
		if len(group) > 1 {
			whom = "the group " + s.Plan.FormatGroup(group)
		}
		s.Log.Warn(fmt.Sprintf("%v; starting %s again (%d of %d)", err, whom, restarts+1, MaxRestarts))
	}
}

// FindFederate returns the federate that a user has named.
func FindFederate(p *plan.Plan, name string) (*plan.Node, error) {
	node, err := p.FindFederate(name)
	if err != nil {
		return nil, UsageError{err}
	}
	return node, nil
}

// HasSharedState reports whether a federation has anything for the shared-state service.
func HasSharedState(p *plan.Plan) bool { return len(p.Resources)+len(p.Variables) > 0 }

// SharedState runs, until the run is over, each arbiter and variable that no group of its users does.
func (s *Session) SharedState(ctx context.Context) error {
	group, ctx := errgroup.WithContext(ctx)
	for _, node := range s.Plan.Nodes {
		if node.Kind == plan.Arbiter || node.Kind == plan.Variable {
			group.Go(func() error { return s.standBy(ctx, node) })
		}
	}
	return group.Wait()
}

// standBy runs a node, and goes back to waiting if a group takes it over.
func (s *Session) standBy(ctx context.Context, node *plan.Node) error {
	for {
		err := s.runGroup(ctx, plan.Group{node}, groupOptions{standby: true})
		if !errors.Is(err, protocol.ErrRefused) || !s.isTakenByGroup(ctx, node) {
			return err
		}
		s.Log.Info(s.Plan.Title(node) + " now runs in the group of its users")
	}
}

// isTakenByGroup gives the newcomer a few seconds to report. If it is another service, this one must leave.
func (s *Session) isTakenByGroup(ctx context.Context, node *plan.Node) bool {
	ctx, cancel := context.WithTimeout(ctx, 15*s.tickPeriod())
	defer cancel()
	conn, err := s.Broker.Connect(ctx, "sharedstate", s.Log)
	if err != nil {
		return false
	}
	defer conn.Close()
	for {
		status, err := AskStatus(ctx, conn, s.Run)
		if err == nil && slices.ContainsFunc(status.Nodes, func(n protocol.NodeStatus) bool { return n.Name == node.Name && n.Group != "" }) {
			return true
		}
		select {
		case <-ctx.Done():
			return false
		case <-time.After(s.tickPeriod()):
		}
	}
}

// Save writes the results of a complete run.
type Save func(*results.Output, *plan.Plan, *results.Results, *results.Collector) error

// Monitor gathers the results, and has them saved in out before it reports that it
// has finished. Mode is what they say of how they came about.
func (s *Session) Monitor(ctx context.Context, out *results.Output, mode string, save Save) (*results.Results, error) {
	var gathered *results.Results
	collector := results.NewCollector(s.Plan, out.Spool())
	publish := func(totals protocol.Totals) error {
		r, err := collector.Results(results.Execution{Mode: mode, Grants: totals.Grants, WallSeconds: time.Duration(totals.Nanoseconds).Seconds()})
		if err == nil {
			err = save(out, s.Plan, r, collector)
		}
		if err == nil {
			gathered = r
		}
		return err
	}
	options := groupOptions{monitor: node.Member{Collector: collector, Publish: publish}, admitted: out.Clear}
	err := s.runGroup(ctx, plan.Group{s.Plan.Monitor}, options)
	if options.wholeJournal = true; errors.Is(err, node.ErrNeedsRows) && !IsRunFailure(err) {
		collector.Forget()
		err = s.runGroup(ctx, plan.Group{s.Plan.Monitor}, options)
	}
	if err != nil && gathered != nil {
		return gathered, nil // the monitor finishes last, so the results are whole whatever came after
	}
	return gathered, err
}
