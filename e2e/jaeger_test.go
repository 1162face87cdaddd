package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
)

type jaegerTrace struct {
	TraceID   string
	Processes map[string]struct{ ServiceName string }
	Spans     []jaegerSpan
}

type jaegerSpan struct {
	SpanID, OperationName, ProcessID string
	References                       []struct{ RefType, TraceID, SpanID string }
	Tags                             []struct {
		Key   string
		Value any
	}
}

// story is as for the collector's spans.
func (trace jaegerTrace) story(id string) string {
	i := slices.IndexFunc(trace.Spans, func(s jaegerSpan) bool { return s.SpanID == id })
	if i < 0 {
		return "missing " + id
	}
	s, text := trace.Spans[i], ""
	for _, reference := range s.References {
		if reference.RefType == "CHILD_OF" {
			text = trace.story(reference.SpanID) + ", "
		}
	}
	for _, tag := range s.Tags {
		if tag.Key == "tandem.time" {
			text += fmt.Sprint(tag.Value)
		}
	}
	return fmt.Sprintf("%s %s: %s", text, trace.Processes[s.ProcessID].ServiceName, s.OperationName)
}

func TestJaegerFindsAReworkedWheel(t *testing.T) {
	t.Parallel()
	program := testkit.Tool(t, "jaeger")
	query, overOTLP := unusedAddress(t), map[string]string{overHTTP: unusedAddress(t), "grpc": unusedAddress(t)}
	// Jaeger would otherwise trace itself, to a default address.
	env := []string{"QUERY_HTTP=" + query, "QUERY_GRPC=" + unusedAddress(t), "OTLP_HTTP=" + overOTLP[overHTTP], "OTLP_GRPC=" + overOTLP["grpc"], "OTEL_TRACES_SAMPLER=always_off"}
	testkit.Start(t, env, program, "--config", traced("jaeger.yaml")).Await("Everything is ready")
	find := func(service, operation, seed string) []jaegerTrace {
		request := orPanic(http.NewRequest(http.MethodGet, "http://"+query+"/api/traces", nil))
		values := request.URL.Query()
		for key, value := range map[string]string{"service": service, "operation": operation, "tag": "tandem.seed:" + seed, "limit": "1000"} {
			values.Set(key, value)
		}
		request.URL.RawQuery = values.Encode()
		response, err := http.DefaultClient.Do(request)
		if err != nil {
			t.Fatal(err)
		}
		defer response.Body.Close()
		var answer struct{ Data []jaegerTrace }
		if err := json.NewDecoder(response.Body).Decode(&answer); err != nil {
			t.Fatal(err)
		}
		return answer.Data
	}

	for seed, protocol := range map[string]string{"1": overHTTP, "2": "grpc"} {
		env := append([]string{"OTEL_EXPORTER_OTLP_ENDPOINT=http://" + overOTLP[protocol], "OTEL_EXPORTER_OTLP_PROTOCOL=" + protocol}, patientExport...)
		p, _ := startRun(t, env, testkit.Case("bicycle"), "--end=1000", "--mode=processes", "--seed", seed)
		p.Expect(0)
		var wheel string
		testkit.Eventually(t, "Jaeger has the wheel that came over "+protocol, func() bool {
			return slices.ContainsFunc(find("WPL", "W1b", seed), func(trace jaegerTrace) bool {
				wheel = trace.TraceID
				return slices.ContainsFunc(trace.Spans, func(s jaegerSpan) bool { return trace.story(s.SpanID) == reworkedWheel })
			})
		})
		testkit.Eventually(t, "Jaeger has the bicycle that links it", func() bool {
			for _, bicycle := range find("BAL", "create bicycle", seed) {
				for _, s := range bicycle.Spans {
					for _, reference := range s.References {
						if reference.TraceID == wheel {
							return true
						}
					}
				}
			}
			return false
		})
	}
}
