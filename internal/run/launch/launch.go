// Package launch starts the model of each federate, of whatever kind.
package launch

import (
	"context"
	"fmt"
	"log/slog"
	"os"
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

	gateways map[*plan.Node]*gateway.Listener
}

// Listen opens the gateway of an external federate, at an address that
// gateway.CheckAddress allows. It comes before any model is started.
func (l *Launcher) Listen(node *plan.Node, address string) error {
	listener, err := gateway.Listen(node.Name, address, os.Getenv(gateway.TokenVariable), l.Log)
	if err != nil {
		return err
	}
	if l.gateways == nil {
		l.gateways = map[*plan.Node]*gateway.Listener{}
	}
	l.gateways[node] = listener
	// A supervised handler logs nothing less than a warning.
	l.Log.Warn(fmt.Sprintf("the gateway of %s is listening on %s", node.Name, listener.Address()))
	return nil
}

// Close closes the gateways.
func (l *Launcher) Close() {
	for _, listener := range l.gateways {
		listener.Close()
	}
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
