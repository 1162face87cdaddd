package telemetry

import (
	"context"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/sdk/resource"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"

	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
)

const (
	serviceName      = attribute.Key("service.name")
	serviceNamespace = attribute.Key("service.namespace")
	waitedFor        = attribute.Key("tandem.waited_for")

	// maxText keeps one odd name from making the collector refuse a whole batch.
	maxText = 1024
)

// Tracer makes the spans of one life of one node, or of the coordinator. It is
// for one goroutine. Kernel and End can be called on a nil Tracer.
type Tracer struct {
	// Muted, if set, says whether the node is repeating what an earlier life has traced.
	Muted func() bool

	exporter *Exporter
	plan     *plan.Plan
	sdk      trace.Tracer
	quota    *quota
	system   string // what carries the transfers
	born     time.Time
	ended    bool
}

// Tracer starts the life of a node, or for nil that of the coordinator. A sequential run has no ID.
func (e *Exporter) Tracer(p *plan.Plan, run string, node *plan.Node) *Tracer {
	if e == nil {
		return nil
	}
	service, instance := "tandem-timecoord", "@timecoord"
	if node != nil {
		service, instance = serviceOf(node), node.Name
	}
	used, _ := e.quotas.LoadOrStore(instance, new(quota))
	t := &Tracer{exporter: e, plan: p, quota: used.(*quota), system: "tandem", born: time.Now()}

	// Of two values for a key the last counts. One name from the user cannot
	// serve every part, so it becomes that of the whole.
	attributes := []attribute.KeyValue{serviceNamespace.String(p.Name), attribute.String("service.instance.id", instance)}
	if name, given := e.resource.Set().Value(serviceName); given {
		attributes[0].Value = name
	}
	attributes = append(append(attributes, e.resource.Attributes()...), serviceName.String(service), attribute.Int64("tandem.seed", p.Seed))
	if run != "" {
		attributes, t.system = append(attributes, attribute.String("tandem.run", run)), "nats"
	}
	limits := sdktrace.NewSpanLimits()
	if limits.AttributeValueLengthLimit < 0 {
		limits.AttributeValueLengthLimit = maxText
	}
	_ = overhear(func() { // Start has warned of the same
		t.sdk = sdktrace.NewTracerProvider(
			sdktrace.WithResource(resource.NewSchemaless(attributes...)), sdktrace.WithSpanProcessor(e.processor),
			sdktrace.WithSampler(e.sampler), sdktrace.WithIDGenerator(depthIDs{}), sdktrace.WithRawSpanLimits(limits),
		).Tracer("github.com/tandem-sim/tandem")
	})
	return t
}

func serviceOf(node *plan.Node) string {
	switch node.Kind {
	case plan.Federate:
		return node.Name
	case plan.Monitor:
		return "tandem-monitor"
	default:
		return "tandem-sharedstate"
	}
}

// Kernel returns the tracer as a federate takes it: nil, if tracing is off.
func (t *Tracer) Kernel() kernel.Tracer {
	if t == nil {
		return nil
	}
	return entityTracer{t}
}

func (t *Tracer) muted() bool { return t.Muted != nil && t.Muted() }

// span describes one that ends now. Unless it says otherwise, it also starts now.
type span struct {
	name       string
	kind       trace.SpanKind
	parent     trace.SpanContext
	links      []trace.Link
	depth      int
	start      time.Time
	at         ets.Time
	attributes []attribute.KeyValue
	failure    error
}

func (t *Tracer) emit(s span) trace.SpanContext {
	end := time.Now()
	if s.start.IsZero() {
		s.start = end
	}
	ctx := context.WithValue(trace.ContextWithSpanContext(context.Background(), s.parent), depthIDs{}, s.depth)
	_, made := t.sdk.Start(ctx, clip(s.name), trace.WithTimestamp(s.start), trace.WithSpanKind(s.kind), trace.WithLinks(s.links...))
	if !made.IsRecording() {
		return trace.SpanContext{}
	}
	clock := t.plan.Clock
	made.SetAttributes(append(s.attributes, attribute.Float64("tandem.time", clock.Units(min(s.at, t.plan.End))), attribute.String("tandem.time_unit", clock.Unit))...)
	if s.failure != nil {
		made.SetStatus(codes.Error, clip(s.failure.Error()))
	}
	if t.exporter.pending.Add(1) > t.exporter.capacity {
		t.exporter.lose(errOverflow)
	}
	made.End(trace.WithTimestamp(end))
	return made.SpanContext()
}

func clip(text string) string { return text[:min(len(text), maxText)] }

// End makes the span of the whole life, the first time that it is called.
func (t *Tracer) End(reached ets.Time, outcome error) {
	if t != nil && !t.ended {
		t.ended = true
		t.emit(span{name: "run", start: t.born, at: reached, failure: outcome})
	}
}

// SamplesWait decides whether a wait that is starting may have a span.
func (t *Tracer) SamplesWait() bool {
	return !t.muted() && t.exporter.sampler.admits(&t.quota.waits, firstWaits)
}

// WaitedForGrant ends a wait. The holder is the edge that set the horizon, or nil if only the coordinator did.
func (t *Tracer) WaitedForGrant(since time.Time, at ets.Time, holder *plan.Edge) {
	attributes := []attribute.KeyValue{waitedFor.String("@timecoord")}
	if holder != nil {
		attributes[0] = waitedFor.String(holder.From.Name)
		if holder.Kind == plan.Transfer || holder.Kind == plan.RoomRequest || holder.Kind == plan.RoomAnswer {
			attributes = append(attributes, attribute.String("tandem.link", t.plan.LinkName(t.plan.Links[holder.Index])))
		}
	}
	t.emit(span{name: "wait for grant", start: since, at: at, attributes: attributes})
}

// WaitedForRead ends a read that had to ask for a variable.
func (t *Tracer) WaitedForRead(since time.Time, at ets.Time, variable int) {
	declared := t.plan.Variables[variable]
	var writers []string
	for _, writer := range declared.Writers {
		writers = append(writers, t.plan.MemberName(writer))
	}
	t.emit(span{name: "read " + declared.Name, start: since, at: at, attributes: []attribute.KeyValue{
		waitedFor.String(t.plan.VariableNodes[variable].Name), attribute.String("tandem.writers", plan.List(writers)),
	}})
}
