package telemetry

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"go.opentelemetry.io/otel/sdk/resource"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
)

var errOverflow = errors.New("they come faster than the collector takes them")

// Exporter is the one queue and connection of a process, whatever number of
// services it runs. A nil Exporter stands for no tracing.
type Exporter struct {
	processor sdktrace.SpanProcessor
	sampler   sampler
	resource  *resource.Resource
	quotas    sync.Map // of *quota, by service
	log       *slog.Logger
	lost      sync.Once

	// The processor drops spans in silence, so those that it has not passed on are counted.
	pending  atomic.Int64
	capacity int64
	abandon  context.CancelCauseFunc
}

// Start returns nil unless the environment asks for traces. Tracing never
// fails a run, so a mistake in the variables gets only a warning.
func Start(log *slog.Logger) *Exporter {
	e := &Exporter{log: log}
	var otlp sdktrace.SpanExporter
	var err, badSampler, badResource error
	complaints := overhear(func() {
		if otlp, err = newOTLP(); otlp != nil {
			e.sampler, badSampler = newSampler()
			if e.resource, badResource = resource.New(context.Background(), resource.WithFromEnv()); badResource != nil {
				badResource = errors.New("each entry of OTEL_RESOURCE_ATTRIBUTES must be key=value")
			}
		}
	})
	if err != nil {
		e.warn("the run is not traced", err)
	}
	if err != nil || otlp == nil {
		return nil
	}
	if err := errors.Join(badSampler, badResource, complaints); err != nil {
		e.warn("a tracing setting is ignored", err)
	}
	// The SDK allocates the whole queue at once, hence the bound.
	queue := min(positive("OTEL_BSP_MAX_QUEUE_SIZE", 1<<16), 1<<22)
	batch := min(positive("OTEL_BSP_MAX_EXPORT_BATCH_SIZE", 1024), queue)
	abandoned, abandon := context.WithCancelCause(context.Background())
	e.capacity, e.abandon = int64(queue+batch), abandon
	e.processor = sdktrace.NewBatchSpanProcessor(watched{otlp, e, abandoned}, sdktrace.WithMaxQueueSize(queue),
		sdktrace.WithMaxExportBatchSize(batch), sdktrace.WithBatchTimeout(milliseconds("OTEL_BSP_SCHEDULE_DELAY")))
	return e
}

func (e *Exporter) warn(what string, err error) {
	if !slices.Contains([]string{"error", "fatal", "none"}, choice("OTEL_LOG_LEVEL")) {
		e.log.Warn(fmt.Sprintf("%s: %.300s", what, strings.ReplaceAll(err.Error(), "\n", "; ")))
	}
}

func (e *Exporter) lose(err error) {
	e.lost.Do(func() { e.warn("some spans are lost, which does not affect the run", err) })
}

// watched keeps an exporter's errors from the SDK, which would print each, and lets Close cut it short.
type watched struct {
	sdktrace.SpanExporter
	owner     *Exporter
	abandoned context.Context
}

func (w watched) ExportSpans(ctx context.Context, spans []sdktrace.ReadOnlySpan) error {
	w.owner.pending.Add(-int64(len(spans)))
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	defer context.AfterFunc(w.abandoned, func() { cancel(context.Cause(w.abandoned)) })()
	err := context.Cause(w.abandoned)
	if err == nil {
		err = w.SpanExporter.ExportSpans(ctx, spans)
	}
	if err != nil {
		w.owner.lose(err)
	}
	return nil
}

// Close sends what is queued, but gives up after a second.
func (e *Exporter) Close() {
	if e == nil {
		return
	}
	patience := milliseconds("OTEL_BSP_EXPORT_TIMEOUT")
	late := fmt.Errorf("the collector did not take the last within %v", patience)
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	// A little early, so that an export that is being retried can say what it met.
	defer time.AfterFunc(patience-patience/20, func() { e.abandon(late) }).Stop()
	defer e.abandon(late)
	if e.processor.Shutdown(ctx) != nil {
		e.lose(late)
	} else if e.pending.Load() > 0 {
		e.lose(errOverflow)
	}
}
