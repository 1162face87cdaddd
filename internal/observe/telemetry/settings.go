// Package telemetry sends OpenTelemetry traces of a run to a collector, as the
// standard OTEL_* variables ask.
//
// A span is made whole at one moment and queued, and all that an entity carries
// is its traceparent. So nothing is held for an entity that never arrives.
package telemetry

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"os"
	"strconv"
	"strings"

	"go.opentelemetry.io/otel/exporters/otlp/otlptrace"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracegrpc"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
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

// newClient returns nil if no traces are wanted. The clients read the headers,
// certificates, compression and timeout for themselves.
func newClient() (otlptrace.Client, error) {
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
	// Nothing is tried twice, so that a collector in trouble costs no more than a sound one.
	// With no endpoint the standard means plain text to localhost, but the clients assume TLS.
	switch protocol := cmp.Or(choice("OTEL_EXPORTER_OTLP_TRACES_PROTOCOL"), choice("OTEL_EXPORTER_OTLP_PROTOCOL")); protocol {
	case "", "http/protobuf":
		options := []otlptracehttp.Option{otlptracehttp.WithRetry(otlptracehttp.RetryConfig{})}
		if endpoint == "" {
			options = append(options, otlptracehttp.WithInsecure())
		}
		return otlptracehttp.NewClient(options...), nil
	case "grpc":
		options := []otlptracegrpc.Option{otlptracegrpc.WithRetry(otlptracegrpc.RetryConfig{})}
		if endpoint == "" {
			options = append(options, otlptracegrpc.WithInsecure())
		}
		return otlptracegrpc.NewClient(options...), nil
	default:
		return nil, fmt.Errorf("the OTLP protocol can be http/protobuf or grpc, not %.60q", protocol)
	}
}

func newSampler() (sampler, error) {
	switch name := choice("OTEL_TRACES_SAMPLER"); strings.TrimPrefix(name, "parentbased_") {
	case "":
		return sampler{thrifty: true}, nil
	case "always_on":
		return sampler{ratio: 1}, nil
	case "always_off":
		return sampler{}, nil
	case "traceidratio":
		ratio, err := strconv.ParseFloat(cmp.Or(choice("OTEL_TRACES_SAMPLER_ARG"), "1"), 64)
		if err == nil && ratio >= 0 && ratio <= 1 {
			return sampler{ratio: ratio}, nil
		}
		return sampler{}, errors.New("OTEL_TRACES_SAMPLER_ARG must be a number from 0 to 1")
	default:
		return sampler{}, fmt.Errorf("OTEL_TRACES_SAMPLER can be always_on, always_off or traceidratio, with or without parentbased_, not %.60q", name)
	}
}
