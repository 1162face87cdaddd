package host

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/tandem-sim/tandem/internal/base/suggest"
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/core/protocol/node"
	"github.com/tandem-sim/tandem/internal/observe/metrics"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

// MaxRestarts is how often one killed process or model is started again.
const MaxRestarts = 5

type restartError struct{ error }

// Federate runs one federate until the run is over. If its model is lost and
// the run has a journal, it starts another.
func (s *Session) Federate(ctx context.Context, node *plan.Node, model func(context.Context) (port.Model, error)) error {
	for restarts := 0; ; restarts++ {
		s.Metrics.Part(node.Name).Set(metrics.Restarts, float64(restarts))
		err := s.runNode(ctx, node, nodeOptions{model: model, mayRestart: restarts < MaxRestarts})
		if !errors.As(err, new(restartError)) {
			return err
		}
		s.Log.Warn(fmt.Sprintf("%v; starting it again (%d of %d)", err, restarts+1, MaxRestarts))
	}
}

// FindFederate returns the federate that a user has named.
func FindFederate(p *plan.Plan, name string) (*plan.Node, error) {
	if node := p.Node(name); node != nil && node.Kind == plan.Federate {
		return node, nil
	}
	var names []string
	for i, replicas := range p.Replicas {
		if p.Federates[i].Name == name {
			return nil, Usagef("%s has replicas; name one of %s to %s", name, replicas[0].Name, replicas[len(replicas)-1].Name)
		}
		if index, ok := strings.CutPrefix(name, p.Federates[i].Name+"-"); ok && replicas[0].Name != p.Federates[i].Name {
			if number, _ := strconv.Atoi(index); number >= len(replicas) {
				return nil, Usagef("%s has no federate %q, as the last replica is %s; max_replicas allows more", p.Path, name, replicas[len(replicas)-1].Name)
			}
		}
		for _, node := range replicas {
			names = append(names, node.Name)
		}
	}
	return nil, Usagef("%s has no federate %q; %s", p.Path, name, suggest.Hint(name, names))
}

// HasSharedState reports whether a federation needs the shared-state service.
func HasSharedState(p *plan.Plan) bool { return len(p.Resources)+len(p.Variables) > 0 }

// SharedState runs the arbiters and the variables until the run is over.
func (s *Session) SharedState(ctx context.Context) error {
	group, ctx := errgroup.WithContext(ctx)
	for _, node := range s.Plan.Nodes {
		if node.Kind == plan.Arbiter || node.Kind == plan.Variable {
			group.Go(func() error { return s.runNode(ctx, node, nodeOptions{}) })
		}
	}
	return group.Wait()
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
	err := s.runNode(ctx, s.Plan.Monitor, nodeOptions{config: node.Config{Collector: collector, Publish: publish}, admitted: out.Clear})
	if err != nil && gathered != nil {
		return gathered, nil // the monitor finishes last, so the results are whole whatever came after
	}
	return gathered, err
}
