package telemetry

import (
	"strings"
	"time"

	"go.opentelemetry.io/otel/attribute"
	commonpb "go.opentelemetry.io/proto/otlp/common/v1"
	tracepb "go.opentelemetry.io/proto/otlp/trace/v1"

	"github.com/tandem-sim/tandem/pkg/ets"
)

// span is a finished span as it waits in the queue.
type span struct {
	tracer     *Tracer
	name       string
	kind       tracepb.Span_SpanKind // internal, if not set
	id, parent spanContext
	links      []spanContext
	start, end time.Time
	at         ets.Time
	attributes []attribute.KeyValue
	failure    error
}

const maxText = 1024

var scope = &commonpb.InstrumentationScope{Name: "github.com/tandem-sim/tandem"}

// encode groups a batch by service.
func encode(batch []*span) []*tracepb.ResourceSpans {
	var services []*tracepb.ResourceSpans
	groups, shared := map[*Tracer]*tracepb.ScopeSpans{}, sharedAttributes{}
	for _, s := range batch {
		group := groups[s.tracer]
		if group == nil {
			group = &tracepb.ScopeSpans{Scope: scope}
			groups[s.tracer] = group
			services = append(services, &tracepb.ResourceSpans{Resource: s.tracer.resource, ScopeSpans: []*tracepb.ScopeSpans{group}})
		}
		group.Spans = append(group.Spans, s.encode(shared))
	}
	return services
}

func (s *span) encode(shared sharedAttributes) *tracepb.Span {
	clock := s.tracer.plan.Clock
	encoded := &tracepb.Span{
		TraceId: s.id.trace[:], SpanId: s.id.span[:], Name: printable(s.name), Kind: max(s.kind, tracepb.Span_SPAN_KIND_INTERNAL),
		StartTimeUnixNano: uint64(s.start.UnixNano()), EndTimeUnixNano: uint64(s.end.UnixNano()),
		Attributes: append(make([]*commonpb.KeyValue, 0, 2+len(s.attributes)),
			encodeAttribute(attribute.Float64("tandem.time", clock.Units(min(s.at, s.tracer.plan.End)))),
			shared.get(attribute.String("tandem.time_unit", clock.Unit))),
	}
	for _, a := range s.attributes {
		encoded.Attributes = append(encoded.Attributes, shared.get(a))
	}
	if s.parent.exists() {
		encoded.ParentSpanId = s.parent.span[:]
	}
	for i := range s.links {
		encoded.Links = append(encoded.Links, &tracepb.Span_Link{TraceId: s.links[i].trace[:], SpanId: s.links[i].span[:]})
	}
	if s.failure != nil {
		encoded.Status = &tracepb.Status{Code: tracepb.Status_STATUS_CODE_ERROR, Message: printable(s.failure.Error())}
	}
	return encoded
}

// sharedAttributes encodes each text once for a batch, in which most recur.
type sharedAttributes map[[2]string]*commonpb.KeyValue

func (s sharedAttributes) get(a attribute.KeyValue) *commonpb.KeyValue {
	if a.Value.Type() != attribute.STRING {
		return encodeAttribute(a)
	}
	key := [2]string{string(a.Key), a.Value.AsString()}
	encoded := s[key]
	if encoded == nil {
		encoded = encodeAttribute(a)
		s[key] = encoded
	}
	return encoded
}

func encodeAttribute(a attribute.KeyValue) *commonpb.KeyValue {
	value := new(commonpb.AnyValue)
	switch a.Value.Type() {
	case attribute.FLOAT64:
		value.Value = &commonpb.AnyValue_DoubleValue{DoubleValue: a.Value.AsFloat64()}
	case attribute.INT64:
		value.Value = &commonpb.AnyValue_IntValue{IntValue: a.Value.AsInt64()}
	case attribute.BOOL:
		value.Value = &commonpb.AnyValue_BoolValue{BoolValue: a.Value.AsBool()}
	default:
		value.Value = &commonpb.AnyValue_StringValue{StringValue: printable(a.Value.AsString())}
	}
	return &commonpb.KeyValue{Key: printable(string(a.Key)), Value: value}
}

// printable keeps one odd name from making protobuf, or the collector, refuse a whole batch.
func printable(text string) string { return strings.ToValidUTF8(text[:min(len(text), maxText)], "?") }
