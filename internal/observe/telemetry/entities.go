package telemetry

import (
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"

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

// samples says whether a new entity may have a trace.
func (t entityTracer) samples(entity *ets.Entity) bool {
	entity.Trace = ets.NotSampled
	return !t.muted() && t.exporter.sampler.admits(&t.quota.entities, firstEntities)
}

// latest returns the span that an entity's next will follow, if it is to have one.
func (t entityTracer) latest(entity *ets.Entity) (trace.SpanContext, bool) {
	if entity.Trace == "" && t.samples(entity) {
		t.extend(entity, span{name: "create " + entity.Type().Name, at: entity.Created})
	}
	parent, sampled := sampledSpan(entity.Trace)
	return parent, sampled && !t.muted()
}

// extend makes a span the entity's latest. It is deeper than its parent and its
// links, or a loop through an assembly would have no end.
func (t entityTracer) extend(entity *ets.Entity, s span) {
	s.depth = depthOf(s.parent) + 1
	for _, link := range s.links {
		s.depth = max(s.depth, depthOf(link.SpanContext)+1)
	}
	s.attributes = append(s.attributes, entityType.String(entity.Type().Name))
	last := t.exporter.sampler.thrifty && s.depth >= maxDepth
	if last {
		s.attributes = append(s.attributes, attribute.Bool("tandem.truncated", true))
	}
	entity.Trace = ets.NotSampled
	if made := t.emit(s); made.IsSampled() && !last {
		entity.Trace = traceparentOf(made)
	}
}

func (t entityTracer) Visit(now ets.Time, block string, entity *ets.Entity, parts []*ets.Entity) {
	parent, followed := sampledSpan(entity.Trace)
	var links []trace.Link
	isNew := entity.Trace == ""
	for _, part := range parts {
		if part == nil || part == entity || part.Trace == "" {
			continue
		}
		isNew = false
		if link, sampled := sampledSpan(part.Trace); sampled && len(links) < maxLinks {
			links = append(links, trace.Link{SpanContext: link})
		}
	}
	if sampled := followed || links != nil || isNew && t.samples(entity); !sampled || t.muted() {
		if !followed {
			entity.Trace = ets.NotSampled
		}
		return
	}
	name := block
	if !followed {
		name = "create " + entity.Type().Name
	}
	t.extend(entity, span{
		name: name, parent: parent, links: links, at: now,
		attributes: append(make([]attribute.KeyValue, 0, 4), blockName.String(block)),
	})
}

func (t entityTracer) Send(now ets.Time, edge *plan.Edge, arrival ets.Time, entity *ets.Entity) {
	if parent, ok := t.latest(entity); ok {
		attributes := t.messaging("send", "send", edge, edge.To)
		if arrival != ets.Never { // some collectors cannot store an infinity
			attributes = append(attributes, attribute.Float64("tandem.arrival", t.plan.Clock.Units(arrival)))
		}
		t.extend(entity, span{name: "send " + t.plan.Links[edge.Index].Exit, kind: trace.SpanKindProducer, parent: parent, at: now, attributes: attributes})
	}
}

func (t entityTracer) Receive(now ets.Time, edge *plan.Edge, entity *ets.Entity) {
	if entity.Trace == "" {
		entity.Trace = ets.NotSampled // its life began elsewhere, with no trace
	} else if parent, ok := t.latest(entity); ok {
		t.extend(entity, span{
			name: "receive " + t.plan.Links[edge.Index].Entry, kind: trace.SpanKindConsumer, parent: parent.WithRemote(true), at: now,
			attributes: t.messaging("receive", "process", edge, edge.From),
		})
	}
}

func (t entityTracer) messaging(operation, kind string, edge *plan.Edge, peer *plan.Node) []attribute.KeyValue {
	return append(make([]attribute.KeyValue, 0, 9),
		attribute.String("messaging.system", t.system), attribute.String("messaging.operation.name", operation), attribute.String("messaging.operation.type", kind),
		attribute.String("messaging.destination.name", edge.To.Name+"."+t.plan.Links[edge.Index].Entry), attribute.String("tandem.peer", peer.Name))
}

func (t entityTracer) Sink(now ets.Time, block string, entity *ets.Entity) {
	if parent, ok := t.latest(entity); ok {
		t.extend(entity, span{name: "sink " + block, parent: parent, at: now, attributes: []attribute.KeyValue{
			blockName.String(block), attribute.Float64("tandem.age", t.plan.Clock.Units(now-entity.Created)),
		}})
	}
}

func (t entityTracer) Request(now ets.Time, latest string, arbiter *plan.Node, shares []resource.Share) kernel.EndRequest {
	parent, followed := sampledSpan(latest)
	if sampled := followed && !t.muted() || latest == "" && t.SamplesWait(); !sampled {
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
