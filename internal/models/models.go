// Package models gives each federate its model, of whatever kind.
package models

import (
	"context"
	"fmt"
	"log/slog"
	"time"

	"github.com/tandem-sim/tandem/internal/blocks"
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
}

// For returns the function that starts a federate's model, once for each of
// its lives. The model gives up whatever it waits for when the context ends.
func (s *Source) For(node *plan.Node) func(context.Context) (port.Model, error) {
	return func(context.Context) (port.Model, error) {
		if model := s.Plan.Federates[node.Index].Model; model != nil {
			return Adapt(blocks.New(model, s.Granularity)), nil
		}
		return nil, fmt.Errorf("%s is not a block model", node.Name)
	}
}
