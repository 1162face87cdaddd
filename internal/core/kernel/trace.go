package kernel

import (
	"github.com/tandem-sim/tandem/internal/core/resource"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Tracer is told what happens to a federate's entities. It changes nothing but
// their Trace, on which no result depends, and starts that of a new entity at
// whichever call comes first.
type Tracer interface {
	Visit(now ets.Time, block string, entity *ets.Entity, parts []*ets.Entity)
	Send(now ets.Time, edge *plan.Edge, arrival ets.Time, entity *ets.Entity)
	Receive(now ets.Time, edge *plan.Edge, entity *ets.Entity)
	Sink(now ets.Time, block string, entity *ets.Entity)
	// Request takes the Trace of the entity that it is for, or "". It returns nil if it is not sampled.
	Request(now ets.Time, trace string, arbiter *plan.Node, shares []resource.Share) EndRequest
}

// EndRequest is called when a request for resources is met or given up.
type EndRequest func(now ets.Time, awarded bool)

// tracing is a federate's side of its Tracer, which is nil if the run is not traced.
type tracing struct {
	*seat
	tracer Tracer
	// visitor is the Trace of the last entity to visit a block in this step, until a request takes it.
	visitor string
}

// traces spares the tracer the many entities that are known not to be sampled.
func (t *tracing) traces(entity *ets.Entity) bool {
	return t.tracer != nil && entity.Trace != ets.NotSampled
}

// Trace passes over a mistake, so that no model fails only when it is traced.
func (t *tracing) Trace(block string, entity *ets.Entity, parts []*ets.Entity) bool {
	if t.tracer == nil {
		return false
	}
	if entity != nil && entity.Type() != nil {
		if t.traces(entity) || len(parts) > 0 {
			t.tracer.Visit(t.Now(), block, entity, parts)
		}
		t.visitor = entity.Trace
	}
	return true
}

func (t *tracing) forgetVisitor() { t.visitor = "" }

func (t *tracing) request(arbiter *plan.Node, shares []resource.Share) (end EndRequest) {
	if t.tracer != nil {
		end, t.visitor = t.tracer.Request(t.Now(), t.visitor, arbiter, shares), ""
	}
	return end
}
