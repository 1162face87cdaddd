package telemetry

import (
	"log/slog"
	"os"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
)

var part = &ets.EntityType{Name: "part"}

// queueing returns a tracer whose spans stay in the queue.
func queueing(s sampler) (entityTracer, *Exporter) {
	e := &Exporter{sampler: s, maxQueue: 1000, log: slog.New(slog.DiscardHandler)}
	p := &plan.Plan{Federation: &config.Federation{Clock: ets.Clock{TicksPerUnit: 1}}}
	return entityTracer{e.Tracer(p, "", nil)}, e
}

func TestAProductIsSampledIfAnyPartIs(t *testing.T) {
	tracer, e := queueing(sampler{ratio: 1})
	sampled, passedOver, product := part.New(0), part.New(0), part.New(0)
	tracer.Visit(0, "Make", sampled, nil)
	passedOver.Trace = ets.NotSampled
	if tracer.Visit(0, "Join", product, []*ets.Entity{passedOver}); product.Trace != ets.NotSampled {
		t.Errorf("with no sampled part, the product has %q", product.Trace)
	}
	e.sampler.ratio, product = 0, part.New(0)
	tracer.Visit(0, "Join", product, []*ets.Entity{passedOver, nil, sampled})
	if len(e.queue) != 2 || e.queue[1].id != sampledSpan(product.Trace) || len(e.queue[1].links) != 1 || e.queue[1].links[0] != e.queue[0].id {
		t.Errorf("the product has %q, and the spans are %+v", product.Trace, e.queue)
	}
}

func TestALoopThroughAnAssemblyIsCutShort(t *testing.T) {
	tracer, e := queueing(sampler{thrifty: true})
	var parts []*ets.Entity
	for range 500 {
		product := part.New(0)
		tracer.Visit(0, "Join", product, parts)
		parts = []*ets.Entity{product}
	}
	if len(e.queue) != maxDepth {
		t.Errorf("it has %d spans", len(e.queue))
	}
}

func TestAnEntityFromAReplayStartsNoTraceLater(t *testing.T) {
	tracer, e := queueing(sampler{ratio: 1})
	old, fresh, replaying := part.New(0), part.New(0), false
	tracer.Muted = func() bool { return replaying }
	tracer.Visit(0, "Make", old, nil)
	replaying = true
	for range 2 {
		tracer.Visit(0, "Work", old, nil)
		tracer.Visit(0, "Work", fresh, nil)
		replaying = false
	}
	if fresh.Trace != ets.NotSampled || len(e.queue) != 2 || e.queue[1].parent != e.queue[0].id {
		t.Errorf("the entity has %q, and the spans are %+v", fresh.Trace, e.queue)
	}
}

func TestAnOddNameDoesNotSpoilItsBatch(t *testing.T) {
	tracer, e := queueing(sampler{ratio: 1})
	tracer.Sink(0, "\xff"+strings.Repeat("é", 1<<20), part.New(ets.Never))
	if data, err := proto.Marshal(encode(e.queue)[0]); err != nil || len(data) > 4*maxText {
		t.Errorf("it takes %d bytes: %v", len(data), err)
	}
}

func TestNoClientIsMadeWithoutAProperEndpoint(t *testing.T) {
	for _, entry := range os.Environ() {
		if name, _, _ := strings.Cut(entry, "="); strings.HasPrefix(name, "OTEL_") {
			t.Setenv(name, "")
		}
	}
	for _, endpoint := range []string{"", "localhost:4317", "http://user:secret@[", "collector"} {
		t.Setenv("OTEL_EXPORTER_OTLP_ENDPOINT", endpoint)
		if client, err := newClient(); client != nil || (err == nil) != (endpoint == "") {
			t.Errorf("%q gives %v, %v", endpoint, client, err)
		}
	}
}

// BenchmarkSpan is the cost of a span, from the model's call to the bytes that leave.
func BenchmarkSpan(b *testing.B) {
	tracer, e := queueing(sampler{ratio: 1})
	entity := part.New(0)
	b.ReportAllocs()
	for b.Loop() {
		if tracer.Visit(0, "Work", entity, nil); len(e.queue) == e.maxQueue {
			if _, err := proto.Marshal(encode(e.queue)[0]); err != nil {
				b.Fatal(err)
			}
			e.queue = e.queue[:0]
		}
	}
}
