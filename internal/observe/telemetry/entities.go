package telemetry

import (
	"time"

	"go.opentelemetry.io/otel/attribute"
	tracepb "go.opentelemetry.io/proto/otlp/trace/v1"

	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/core/resource"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
)

const (
	maxLinks = 128

	entityType = attribute.Key("tandem.entity")
	blockName  = attribute.Key("tandem.block")
)

// entityTracer implements kernel.Tracer.
type entityTracer struct{ *Tracer }

// samples decides the fate of a new entity.
func (t entityTracer) samples(entity *ets.Entity) bool {
	entity.Trace = ets.NotSampled
	return !t.muted() && t.exporter.sampler.takes(&t.quota.entities, firstEntities)
}

// latest returns the span that an entity's next will follow, if it is to have one.
func (t entityTracer) latest(entity *ets.Entity) (spanContext, bool) {
	if entity.Trace == "" && t.samples(entity) {
		t.extend(entity, span{name: "create " + entity.Type().Name, at: entity.Created})
	}
	parent := sampledSpan(entity.Trace)
	return parent, parent.exists() && !t.muted()
}

// extend makes a span the entity's latest. The depth of an ID that is given counts.
func (t entityTracer) extend(entity *ets.Entity, s span) {
	if !s.id.exists() {
		s.id = s.parent.next(s.parent.depth() + 1)
	}
	s.attributes = append(s.attributes, entityType.String(entity.Type().Name))
	if entity.Trace = s.id.traceparent(); t.exporter.sampler.ends(s.id) {
		entity.Trace, s.attributes = ets.NotSampled, append(s.attributes, attribute.Bool("tandem.truncated", true))
	}
	t.emit(s)
}

func (t entityTracer) Visit(now ets.Time, block string, entity *ets.Entity, parts []*ets.Entity) {
	parent := sampledSpan(entity.Trace)
	var links []spanContext
	// A product goes on from the depth of its parts, or a loop through an assembly would have no end.
	depth, isNew := parent.depth(), entity.Trace == ""
	for _, part := range parts {
		if part == nil || part == entity || part.Trace == "" {
			continue
		}
		isNew = false
		if link := sampledSpan(part.Trace); link.exists() && len(links) < maxLinks {
			links, depth = append(links, link), max(depth, link.depth())
		}
	}
	if sampled := parent.exists() || links != nil || isNew && t.samples(entity); !sampled || t.muted() {
		if !parent.exists() {
			entity.Trace = ets.NotSampled
		}
		return
	}
	name := block
	if !parent.exists() {
		name = "create " + entity.Type().Name
	}
	t.extend(entity, span{
		name: name, id: parent.next(depth + 1), parent: parent, links: links, at: now,
		attributes: append(make([]attribute.KeyValue, 0, 2), blockName.String(block)),
	})
}

func (t entityTracer) Send(now ets.Time, edge *plan.Edge, arrival ets.Time, entity *ets.Entity) {
	if parent, ok := t.latest(entity); ok {
		attributes := t.messaging("send", edge, edge.To)
		if arrival != ets.Never { // some collectors cannot store an infinity
			attributes = append(attributes, attribute.Float64("tandem.arrival", t.plan.Clock.Units(arrival)))
		}
		t.extend(entity, span{name: "send " + t.plan.Links[edge.Index].Exit, kind: tracepb.Span_SPAN_KIND_PRODUCER, parent: parent, at: now, attributes: attributes})
	}
}

func (t entityTracer) Receive(now ets.Time, edge *plan.Edge, entity *ets.Entity) {
	if entity.Trace == "" {
		entity.Trace = ets.NotSampled // its life began elsewhere, with no trace
	} else if parent, ok := t.latest(entity); ok {
		t.extend(entity, span{
			name: "receive " + t.plan.Links[edge.Index].Entry, kind: tracepb.Span_SPAN_KIND_CONSUMER, parent: parent, at: now,
			attributes: t.messaging("process", edge, edge.From),
		})
	}
}

func (t entityTracer) messaging(operation string, edge *plan.Edge, peer *plan.Node) []attribute.KeyValue {
	return append(make([]attribute.KeyValue, 0, 6),
		attribute.String("messaging.system", t.system), attribute.String("messaging.operation.type", operation),
		attribute.String("messaging.destination.name", edge.To.Name+"."+t.plan.Links[edge.Index].Entry), attribute.String("tandem.peer", peer.Name))
}

func (t entityTracer) Sink(now ets.Time, block string, entity *ets.Entity) {
	if parent, ok := t.latest(entity); ok {
		t.extend(entity, span{name: "sink " + block, parent: parent, at: now, attributes: []attribute.KeyValue{
			blockName.String(block), attribute.Float64("tandem.age", t.plan.Clock.Units(now-entity.Created)),
		}})
	}
}

func (t entityTracer) Request(now ets.Time, trace string, arbiter *plan.Node, shares []resource.Share) kernel.EndRequest {
	parent := sampledSpan(trace)
	if sampled := parent.exists() && !t.muted() || trace == "" && t.SamplesWait(); !sampled {
		return nil
	}
	asked := time.Now()
	return func(then ets.Time, awarded bool) {
		names := make([]string, len(shares))
		for i, share := range shares {
			names[i] = t.plan.Resources[arbiter.Resources[share.Resource]].Name
		}
		t.emit(span{name: "request " + plan.List(names), parent: parent, start: asked, at: now, attributes: []attribute.KeyValue{
			attribute.String("tandem.resource", plan.List(names)), waitedFor.String(arbiter.Name),
			attribute.Float64("tandem.waited", t.plan.Clock.Units(then-now)), attribute.Bool("tandem.awarded", awarded),
		}})
	}
}
