package handler

import "github.com/tandem-sim/tandem/pkg/ets"

// Trace adds a span to an entity's trace, to say that it enters a block of any
// name. Transfers and sinks have spans without this call.
//
// If the entity was made from parts, the span links their traces, and it is
// sampled if any of them is. The next [Federate.Request] of the step is shown
// as the entity's. No result depends on any of this.
//
// Trace reports whether the run is traced. If not, the model can leave out all later calls.
func (f *Federate) Trace(block string, entity *ets.Entity, parts ...*ets.Entity) bool {
	return f.port().Trace(block, entity, parts)
}
