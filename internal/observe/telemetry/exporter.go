package telemetry

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace"
	"go.opentelemetry.io/otel/sdk/resource"
)

const batchSize = 1024

// Exporter is the one queue and connection of a process, whatever number of
// services it runs. A nil Exporter stands for no tracing.
type Exporter struct {
	client   otlptrace.Client
	sampler  sampler
	resource []attribute.KeyValue
	quotas   sync.Map // of *quota, by service
	log      *slog.Logger
	warned   sync.Once

	mutex    sync.Mutex
	queue    []*span
	maxQueue int

	filled, closing, closed chan struct{}
	abandon                 context.CancelFunc
}

// Start returns nil unless the environment asks for traces. Tracing never
// fails a run, so a mistake in the variables gets only a warning.
func Start(log *slog.Logger) *Exporter {
	e := &Exporter{
		log: log, maxQueue: positive("OTEL_BSP_MAX_QUEUE_SIZE", 1<<16),
		filled: make(chan struct{}, 1), closing: make(chan struct{}), closed: make(chan struct{}),
	}
	if err := e.configure(); err != nil {
		e.warn("the run is not traced", err)
	} else if e.client != nil {
		var ctx context.Context
		ctx, e.abandon = context.WithCancel(context.Background())
		go e.run(ctx)
		return e
	}
	return nil
}

func (e *Exporter) configure() (err error) {
	if e.client, err = newClient(); e.client == nil {
		return err
	}
	if e.sampler, err = newSampler(); err != nil {
		return err
	}
	given, err := resource.New(context.Background(), resource.WithFromEnv())
	if err != nil {
		return fmt.Errorf("OTEL_RESOURCE_ATTRIBUTES: %w", err)
	}
	e.resource = given.Attributes()
	return e.client.Start(context.Background())
}

func (e *Exporter) warn(what string, err error) {
	e.warned.Do(func() {
		if !slices.Contains([]string{"error", "fatal", "none"}, choice("OTEL_LOG_LEVEL")) {
			e.log.Warn(fmt.Sprintf("%s: %.300s", what, err))
		}
	})
}

func (e *Exporter) lose(err error) { e.warn("some spans are lost, which does not affect the run", err) }

// add never waits for the collector.
func (e *Exporter) add(s *span) {
	e.mutex.Lock()
	queued := len(e.queue)
	if queued < e.maxQueue {
		e.queue = append(e.queue, s)
	}
	e.mutex.Unlock()
	switch queued {
	case e.maxQueue:
		e.lose(errors.New("they come faster than the collector takes them"))
	case min(batchSize, e.maxQueue/2):
		select {
		case e.filled <- struct{}{}:
		default:
		}
	}
}

func (e *Exporter) run(ctx context.Context) {
	defer close(e.closed)
	ticker := time.NewTicker(time.Duration(positive("OTEL_BSP_SCHEDULE_DELAY", 1000)) * time.Millisecond)
	defer ticker.Stop()
	var taken []*span
	for last := false; !last; {
		select {
		case <-ticker.C:
		case <-e.filled:
		case <-e.closing:
			last = true
		}
		e.mutex.Lock()
		taken, e.queue = e.queue, taken[:0]
		e.mutex.Unlock()
		for batch := range slices.Chunk(taken, batchSize) {
			if ctx.Err() != nil {
				return
			}
			if err := e.client.UploadTraces(ctx, encode(batch)); err != nil {
				e.lose(err)
			}
		}
		clear(taken)
	}
}

// Close sends what is queued, but gives up after a second.
func (e *Exporter) Close() {
	if e == nil {
		return
	}
	patience := time.Duration(positive("OTEL_BSP_EXPORT_TIMEOUT", 1000)) * time.Millisecond
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	close(e.closing)
	select {
	case <-e.closed:
	case <-ctx.Done():
		e.lose(fmt.Errorf("the collector did not take the last within %v", patience))
	}
	e.abandon()
	_ = e.client.Stop(ctx) // any loss has been reported
}
