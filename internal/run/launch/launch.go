// Package launch starts the model of each federate, of whatever kind.
package launch

import (
	"context"
	"fmt"
	"log/slog"
	"path/filepath"
	"time"

	"github.com/tandem-sim/tandem/internal/blocks"
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/host/gateway"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/handler"
)

// Adapt returns a Go model as a port drives it.
func Adapt(model handler.Model) port.Model {
	return port.Adapt[handler.State](model, func(h *port.Handle) *handler.Federate { return (*handler.Federate)(h) })
}

// Launcher makes the models of one process.
type Launcher struct {
	Plan *plan.Plan
	// Granularity is the processor time that a block model burns at each start of work.
	Granularity time.Duration
	Log         *slog.Logger

	gateways map[*plan.Node]listener
}

// Start starts a federate's model, once for each of its lives. The model gives
// up whatever it waits for when the context ends.
func (l *Launcher) Start(ctx context.Context, node *plan.Node) (port.Model, error) {
	switch federate := l.Plan.Federates[node.Index]; {
	case federate.Model != nil:
		return Adapt(blocks.New(federate.Model, l.Granularity)), nil
	case federate.Command != nil:
		return gateway.Command{
			Name: node.Name, Replica: node.Replica, Seed: l.Plan.Seed,
			Args: federate.Command, Dir: filepath.Dir(l.Plan.Path), Log: l.Log,
		}.Start(ctx), nil
	case l.gateways[node] != nil:
		return l.gateways[node].Model(ctx), nil
	}
	return nil, fmt.Errorf("%s is external, and has no gateway", node.Name)
}
