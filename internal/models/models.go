// Package models gives each federate its model, of whatever kind.
package models

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"time"

	"github.com/tandem-sim/tandem/internal/blocks"
	"github.com/tandem-sim/tandem/internal/gateway"
	"github.com/tandem-sim/tandem/internal/plan"
	"github.com/tandem-sim/tandem/internal/port"
	"github.com/tandem-sim/tandem/pkg/handler"
)

// Adapt returns a Go model as a port drives it.
func Adapt(model handler.Model) port.Model {
	return port.Adapt(model, func(h *port.Handle) *handler.Federate { return (*handler.Federate)(h) })
}

// Source makes the models of one process.
type Source struct {
	Plan *plan.Plan
	// Granularity is the processor time that a block model burns at each start of work.
	Granularity time.Duration
	Log         *slog.Logger

	gateways map[*plan.Node]*gateway.Listener
}

// Listen opens the gateway of an external federate, at an address that
// gateway.CheckAddress allows. It comes before any model is started.
func (s *Source) Listen(node *plan.Node, address string) error {
	listener, err := gateway.Listen(node.Name, address, os.Getenv(gateway.TokenVariable), s.Log)
	if err != nil {
		return err
	}
	if s.gateways == nil {
		s.gateways = map[*plan.Node]*gateway.Listener{}
	}
	s.gateways[node] = listener
	// A supervised handler logs nothing less than a warning.
	s.Log.Warn(fmt.Sprintf("the gateway of %s is listening on %s", node.Name, listener.Address()))
	return nil
}

// Close closes the gateways.
func (s *Source) Close() {
	for _, listener := range s.gateways {
		listener.Close()
	}
}

// For returns the function that starts a federate's model, once for each of
// its lives. The model gives up whatever it waits for when the context ends.
func (s *Source) For(node *plan.Node) func(context.Context) (port.Model, error) {
	return func(ctx context.Context) (port.Model, error) {
		switch federate := s.Plan.Federates[node.Index]; {
		case federate.Model != nil:
			return Adapt(blocks.New(federate.Model, s.Granularity)), nil
		case federate.Command != nil:
			return gateway.Command{
				Name: node.Name, Replica: node.Replica, Seed: s.Plan.Seed,
				Args: federate.Command, Dir: filepath.Dir(s.Plan.Path), Log: s.Log,
			}.Start(ctx), nil
		case s.gateways[node] != nil:
			return s.gateways[node].Model(ctx), nil
		}
		return nil, fmt.Errorf("%s is external, and has no gateway", node.Name)
	}
}
