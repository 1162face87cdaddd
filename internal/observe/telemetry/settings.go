// Package telemetry sends OpenTelemetry traces of a run to a collector, as the
// standard OTEL_* variables ask.
//
// A span is made whole at one moment and queued, and all that an entity carries
// is its traceparent. So nothing is held for an entity that never arrives.
package telemetry

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log"
	"net/url"
	"os"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/go-logr/logr/funcr"
	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracegrpc"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
)

// Silent is the environment entry that keeps a process from warning of lost spans.
const Silent = "OTEL_LOG_LEVEL=error"

// choice returns a variable that names one of several options.
func choice(variable string) string { return strings.ToLower(strings.TrimSpace(os.Getenv(variable))) }

func positive(variable string, otherwise int) int {
	if n, err := strconv.ParseInt(choice(variable), 10, 32); err == nil && n > 0 {
		return int(n)
	}
	return otherwise
}

func milliseconds(variable string) time.Duration {
	return time.Duration(positive(variable, 1000)) * time.Millisecond
}

// newOTLP returns nil if no traces are wanted. The clients read the headers,
// certificates, compression and timeout for themselves.
func newOTLP() (sdktrace.SpanExporter, error) {
	exporter := choice("OTEL_TRACES_EXPORTER")
	endpoint := cmp.Or(choice("OTEL_EXPORTER_OTLP_TRACES_ENDPOINT"), choice("OTEL_EXPORTER_OTLP_ENDPOINT"))
	switch address, err := url.Parse(endpoint); {
	case choice("OTEL_SDK_DISABLED") == "true", exporter == "none", exporter+endpoint == "", choice("OTEL_TRACES_SAMPLER") == "always_off":
		return nil, nil
	case exporter != "" && exporter != "otlp":
		return nil, fmt.Errorf("OTEL_TRACES_EXPORTER can be otlp or none, not %.60q", exporter)
	case endpoint != "" && (err != nil || address.Host == "" || address.Scheme != "http" && address.Scheme != "https"):
		// The clients would fall back on their default address. The text may hold a password.
		return nil, errors.New("the OTLP endpoint must be a URL, as in http://localhost:4318")
	}
	// The clients would first try again after 5 s, which is longer than Close waits.
	retry := otlptracehttp.RetryConfig{Enabled: true, InitialInterval: 200 * time.Millisecond, MaxInterval: 5 * time.Second, MaxElapsedTime: time.Minute}
	// With no endpoint the standard means plain text to localhost, but the clients assume TLS.
	switch protocol := cmp.Or(choice("OTEL_EXPORTER_OTLP_TRACES_PROTOCOL"), choice("OTEL_EXPORTER_OTLP_PROTOCOL")); protocol {
	case "", "http/protobuf":
		options := []otlptracehttp.Option{otlptracehttp.WithRetry(retry)}
		if endpoint == "" {
			options = append(options, otlptracehttp.WithInsecure())
		}
		return otlptracehttp.New(context.Background(), options...)
	case "grpc":
		options := []otlptracegrpc.Option{otlptracegrpc.WithRetry(otlptracegrpc.RetryConfig(retry))}
		if endpoint == "" {
			options = append(options, otlptracegrpc.WithInsecure())
		}
		return otlptracegrpc.New(context.Background(), options...)
	default:
		return nil, fmt.Errorf("the OTLP protocol can be http/protobuf or grpc, not %.60q", protocol)
	}
}

// The SDK has only global outlets for its complaints about the variables. They are taken
// before main, so that a program that sets its own keeps them.
func init() {
	otel.SetErrorHandler(otel.ErrorHandlerFunc(complain))
	otel.SetLogger(funcr.New(func(_, text string) { complain(errors.New(text)) }, funcr.Options{}))
}

var (
	overhearing sync.Mutex
	overheard   atomic.Pointer[chan error]
)

// complain prints, as the SDK would, whatever is not about Tandem's own setting up.
func complain(err error) {
	if heard := overheard.Load(); heard == nil {
		log.Print(err)
	} else {
		select {
		case *heard <- err:
		default:
		}
	}
}

// overhear returns the first complaint that the SDK makes during a call.
func overhear(call func()) error {
	overhearing.Lock()
	defer overhearing.Unlock()
	heard := make(chan error, 1)
	overheard.Store(&heard)
	defer overheard.Store(nil)
	call()
	complain(nil) // in case there was none
	return <-heard
}
