package telemetry

import (
	"bytes"
	"errors"
	"io"
	"log"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"go.opentelemetry.io/otel"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"

	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
)

var (
	part      = &ets.EntityType{Name: "part"}
	emptyPlan = &plan.Plan{Federation: &config.Federation{Clock: ets.Clock{TicksPerUnit: 1}}}
)

// setEnv leaves no OTEL_ variable but those given.
func setEnv(t testing.TB, env ...string) {
	for _, entry := range os.Environ() {
		if name, _, _ := strings.Cut(entry, "="); strings.HasPrefix(name, "OTEL_") {
			t.Setenv(name, "")
		}
	}
	for _, entry := range env {
		name, value, _ := strings.Cut(entry, "=")
		t.Setenv(name, value)
	}
}

// recording returns a tracer whose spans stay in memory.
func recording(t *testing.T, samplerName string) (entityTracer, *tracetest.SpanRecorder) {
	setEnv(t, "OTEL_TRACES_SAMPLER="+samplerName, "OTEL_TRACES_SAMPLER_ARG=0.5")
	recorder := tracetest.NewSpanRecorder()
	e := &Exporter{processor: recorder, capacity: 1000}
	e.sampler, _ = newSampler()
	return entityTracer{e.Tracer(emptyPlan, "", nil)}, recorder
}

// exporting returns a tracer whose spans go to a handler, and what is logged.
func exporting(t testing.TB, collector http.HandlerFunc, env ...string) (entityTracer, *bytes.Buffer) {
	server, said := httptest.NewServer(collector), new(bytes.Buffer)
	t.Cleanup(server.Close)
	setEnv(t, append([]string{"OTEL_EXPORTER_OTLP_ENDPOINT=" + server.URL, "OTEL_TRACES_SAMPLER=always_on", "OTEL_BSP_EXPORT_TIMEOUT=240000"}, env...)...)
	return entityTracer{Start(slog.New(slog.NewTextHandler(said, nil))).Tracer(emptyPlan, "", nil)}, said
}

func discard(_ http.ResponseWriter, r *http.Request) { _, _ = io.Copy(io.Discard, r.Body) }

func TestAProductIsSampledIfAnyPartIs(t *testing.T) {
	tracer, recorder := recording(t, "always_on")
	sampled, passedOver, product := part.New(0), part.New(0), part.New(0)
	tracer.Visit(0, "Make", sampled, nil)
	passedOver.Trace = ets.NotSampled
	if tracer.Visit(0, "Join", product, []*ets.Entity{passedOver}); product.Trace != ets.NotSampled {
		t.Errorf("with no sampled part, the product has %q", product.Trace)
	}
	made := recorder.Ended()
	tracer, recorder = recording(t, "parentbased_always_off")
	product = part.New(0)
	tracer.Visit(0, "Join", product, []*ets.Entity{passedOver, nil, sampled})
	made = append(made, recorder.Ended()...)
	if len(made) != 2 || traceparentOf(made[1].SpanContext()) != product.Trace || len(made[1].Links()) != 1 || !made[1].Links()[0].SpanContext.Equal(made[0].SpanContext()) {
		t.Errorf("the product has %q, and the spans are %+v", product.Trace, made)
	}
}

func TestARatioGoesByTheTraceID(t *testing.T) {
	tracer, recorder := recording(t, "traceidratio")
	for range 200 {
		tracer.Sink(0, "Done", part.New(0))
	}
	if made := len(recorder.Ended()); made == 0 || made == 400 {
		t.Errorf("200 entities have %d spans", made)
	}
	for _, s := range recorder.Ended() {
		if id := s.SpanContext().TraceID(); sdktrace.TraceIDRatioBased(0.5).ShouldSample(sdktrace.SamplingParameters{TraceID: id}).Decision == sdktrace.Drop {
			t.Fatalf("a model's own SDK would drop the trace %v", id)
		}
	}
}

func TestALoopThroughAnAssemblyIsCutShort(t *testing.T) {
	tracer, recorder := recording(t, "")
	var parts []*ets.Entity
	for range 500 {
		product := part.New(0)
		tracer.Visit(0, "Join", product, parts)
		parts = []*ets.Entity{product}
	}
	if made := len(recorder.Ended()); made != maxDepth {
		t.Errorf("it has %d spans", made)
	}
}

func TestAnEntityFromAReplayStartsNoTraceLater(t *testing.T) {
	tracer, recorder := recording(t, "always_on")
	old, fresh, replaying := part.New(0), part.New(0), false
	tracer.Muted = func() bool { return replaying }
	tracer.Visit(0, "Make", old, nil)
	replaying = true
	for range 2 {
		tracer.Visit(0, "Work", old, nil)
		tracer.Visit(0, "Work", fresh, nil)
		replaying = false
	}
	if made := recorder.Ended(); fresh.Trace != ets.NotSampled || len(made) != 2 || !made[1].Parent().Equal(made[0].SpanContext()) {
		t.Errorf("the entity has %q, and the spans are %+v", fresh.Trace, made)
	}
}

func TestAnOddNameDoesNotSpoilItsBatch(t *testing.T) {
	var size atomic.Int64
	tracer, said := exporting(t, func(_ http.ResponseWriter, r *http.Request) { size.Add(r.ContentLength) })
	tracer.Sink(0, "\xff"+strings.Repeat("é", 1<<20), part.New(ets.Never))
	if tracer.exporter.Close(); said.Len() > 0 || size.Load() == 0 || size.Load() > 4*maxText {
		t.Errorf("it takes %d bytes: %v", size.Load(), said)
	}
}

func TestSpansThatOverflowTheQueueAreWarnedOf(t *testing.T) {
	for _, extra := range []int{5, 100} { // the first is too few to be noticed before the end
		asked, answer := make(chan struct{}, 100), make(chan struct{})
		tracer, said := exporting(t, func(http.ResponseWriter, *http.Request) { asked <- struct{}{}; <-answer }, "OTEL_BSP_MAX_QUEUE_SIZE=4")
		tracer.Visit(0, "Work", part.New(0), nil)
		<-asked
		for range extra {
			tracer.Visit(0, "Work", part.New(0), nil)
		}
		if extra == 100 && said.Len() == 0 {
			t.Error("the warning waits for the end of the run")
		}
		close(answer)
		if tracer.exporter.Close(); strings.Count(said.String(), errOverflow.Error()) != 1 {
			t.Errorf("with %d more spans, it said %q", extra, said)
		}
	}
}

func TestCloseGivesUpOnACollectorThatHangs(t *testing.T) {
	dropped := make(chan struct{})
	tracer, said := exporting(t, func(w http.ResponseWriter, r *http.Request) {
		discard(w, r)
		<-r.Context().Done()
		close(dropped)
	}, "OTEL_BSP_EXPORT_TIMEOUT=", "OTEL_EXPORTER_OTLP_TIMEOUT=3600000", "OTEL_BSP_MAX_EXPORT_BATCH_SIZE=1")
	for range 100 {
		tracer.Visit(0, "Work", part.New(0), nil)
	}
	tracer.exporter.Close()
	select {
	case <-dropped:
	case <-time.After(20 * time.Second):
		t.Error("the request outlives Close")
	}
	if strings.Count(said.String(), "some spans are lost") != 1 {
		t.Errorf("it said %q", said)
	}
}

func TestAProgramKeepsItsOwnOpenTelemetry(t *testing.T) {
	var printed bytes.Buffer
	defer log.SetOutput(log.Writer())
	log.SetOutput(&printed)
	provider := otel.GetTracerProvider()
	tracer, said := exporting(t, discard, "OTEL_TRACES_SAMPLER=sometimes")
	otel.Handle(errors.New("the program's own"))
	tracer.exporter.Close()
	if text := printed.String(); otel.GetTracerProvider() != provider || strings.Count(text, "\n") != 1 || !strings.Contains(text, "own") || strings.Contains(said.String(), "own") {
		t.Errorf("the SDK printed %q, and Tandem %q", text, said)
	}

	defer otel.SetErrorHandler(otel.GetErrorHandler())
	var handled error
	otel.SetErrorHandler(otel.ErrorHandlerFunc(func(err error) { handled = err }))
	tracer, _ = exporting(t, discard)
	tracer.exporter.Close()
	if otel.Handle(io.EOF); !errors.Is(handled, io.EOF) {
		t.Error("the program's error handler is replaced")
	}
}

func TestNoClientIsMadeWithoutAProperEndpoint(t *testing.T) {
	setEnv(t)
	for _, endpoint := range []string{"", "localhost:4317", "http://user:secret@[", "collector"} {
		t.Setenv("OTEL_EXPORTER_OTLP_ENDPOINT", endpoint)
		if client, err := newOTLP(); client != nil || (err == nil) != (endpoint == "") {
			t.Errorf("%q gives %v, %v", endpoint, client, err)
		}
	}
}

// BenchmarkSpan is the cost of a span, from the model's call to the bytes that leave.
func BenchmarkSpan(b *testing.B) {
	tracer, _ := exporting(b, discard)
	defer tracer.exporter.Close()
	entity := part.New(0)
	b.ReportAllocs()
	for b.Loop() {
		if tracer.Visit(0, "Work", entity, nil); tracer.exporter.pending.Load() >= 1000 {
			if err := tracer.exporter.processor.ForceFlush(b.Context()); err != nil {
				b.Fatal(err)
			}
		}
	}
}
