// Package metrics serves a process's figures to Prometheus, and its health and
// readiness to whatever supervises it.
package metrics

import (
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// Board holds the parts that live in one process. The methods of a nil Board do nothing.
type Board struct {
	registry *prometheus.Registry
	parts    sync.Map // of *Part, by name
	settled  atomic.Bool
	failed   atomic.Bool
	server   *http.Server
}

// New returns a board that has only the figures of the Go runtime and the process.
func New() *Board {
	b := &Board{registry: prometheus.NewRegistry()}
	b.registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}), partCollector{b})
	return b
}

// Listen returns a new board that is served until Close, or nil for "".
func Listen(address string, log *slog.Logger) (*Board, error) {
	if address == "" {
		return nil, nil
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("the metrics cannot be served on %s (--metrics takes HOST:PORT): %w", address, err)
	}
	b, mux := New(), http.NewServeMux()
	b.Mount(mux)
	b.server = &http.Server{
		Handler: mux, ReadHeaderTimeout: 10 * time.Second, WriteTimeout: time.Minute, IdleTimeout: 5 * time.Minute, MaxHeaderBytes: 64 << 10,
		ErrorLog: slog.NewLogLogger(log.Handler(), slog.LevelDebug),
	}
	go func() {
		if err := b.server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			log.Warn(fmt.Sprintf("the metrics are no longer served: %v", err))
		}
	}()
	log.Info(fmt.Sprintf("the metrics are at http://%s/metrics", listener.Addr()))
	return b, nil
}

// Close stops what Listen started.
func (b *Board) Close() {
	if b != nil && b.server != nil {
		_ = b.server.Close() // nothing is lost if it fails
	}
}

// Mount adds /metrics, /healthz and /readyz to a server.
func (b *Board) Mount(mux *http.ServeMux) {
	if b == nil {
		return
	}
	mux.Handle("GET /metrics", promhttp.HandlerFor(b.registry, promhttp.HandlerOpts{}))
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "alive") })
	mux.HandleFunc("GET /readyz", func(w http.ResponseWriter, _ *http.Request) {
		switch {
		case b.failed.Load():
			http.Error(w, "the run has failed", http.StatusServiceUnavailable)
		case b.any(func(p *Part) bool { return p.stalls.Load() > 0 }):
			http.Error(w, "waiting for the journal", http.StatusServiceUnavailable)
		case b.settled.Load() || b.any(func(p *Part) bool { return p.connected.Load() }): // they all have the same broker
			fmt.Fprintln(w, "ready")
		default:
			http.Error(w, "waiting for the broker", http.StatusServiceUnavailable)
		}
	})
}

// Part returns the part of this name, which is the same for each of its lives.
func (b *Board) Part(name string) *Part {
	if b == nil {
		return nil
	}
	part, known := b.parts.Load(name)
	if !known {
		part, _ = b.parts.LoadOrStore(name, newPart())
	}
	return part.(*Part)
}

// Gauge adds a figure of the whole process, which each scrape reads.
func (b *Board) Gauge(name, help string, read func() float64) {
	if b != nil {
		b.registry.MustRegister(prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, read))
	}
}

// Settle makes the process ready for good, as it has no more need of a broker.
func (b *Board) Settle() {
	if b != nil {
		b.settled.Store(true)
	}
}

// Fail makes the process unready for good, and shows its parts as failed.
func (b *Board) Fail() {
	if b == nil {
		return
	}
	b.parts.Range(func(_, part any) bool {
		part.(*Part).SetState("failed")
		return true
	})
	b.failed.Store(true)
}

func (b *Board) any(holds func(*Part) bool) (found bool) {
	b.parts.Range(func(_, part any) bool {
		found = holds(part.(*Part))
		return !found
	})
	return found
}

type partCollector struct{ *Board }

// Describe gives nothing, as the figures depend on what the process runs.
func (partCollector) Describe(chan<- *prometheus.Desc) {}

func (c partCollector) Collect(to chan<- prometheus.Metric) {
	c.parts.Range(func(name, part any) bool {
		part.(*Part).collect(name.(string), to)
		return true
	})
}
