// Package models gives each federate its model, of whatever kind.
package models

import (
	"github.com/tandem-sim/tandem/internal/port"
	"github.com/tandem-sim/tandem/pkg/handler"
)

// Adapt returns a Go model as a port drives it.
func Adapt(model handler.Model) port.Model {
	return port.Adapt(model, func(h *port.Handle) *handler.Federate { return (*handler.Federate)(h) })
}
