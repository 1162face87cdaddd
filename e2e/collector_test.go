package e2e

import (
	"context"
	"encoding/hex"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	otlp "go.opentelemetry.io/proto/otlp/collector/trace/v1"
	commonpb "go.opentelemetry.io/proto/otlp/common/v1"
	tracepb "go.opentelemetry.io/proto/otlp/trace/v1"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
)

// patientExport keeps a busy machine from losing the last spans.
var patientExport = []string{"OTEL_BSP_EXPORT_TIMEOUT=240000", "OTEL_EXPORTER_OTLP_TIMEOUT=240000"}

// collector is an OTLP receiver on loopback. It turns away a request that lacks its key.
type collector struct {
	otlp.UnimplementedTraceServiceServer
	env []string

	mutex    sync.Mutex
	received []*tracepb.ResourceSpans
	largest  int // the most spans in a request
	busy     int // how many more requests it will ask to have again
}

func newCollector(t testing.TB, protocol string, env ...string) *collector {
	t.Helper()
	c := new(collector)
	var url string
	if protocol == "grpc" {
		listener, server := orPanic(net.Listen("tcp", "127.0.0.1:0")), grpc.NewServer()
		otlp.RegisterTraceServiceServer(server, c)
		go func() { _ = server.Serve(listener) }()
		t.Cleanup(server.Stop)
		url = "http://" + listener.Addr().String()
	} else {
		server := httptest.NewServer(c)
		t.Cleanup(server.Close)
		url = server.URL
	}
	c.env = slices.Concat(patientExport, []string{
		"OTEL_EXPORTER_OTLP_ENDPOINT=" + url, "OTEL_EXPORTER_OTLP_PROTOCOL=" + protocol, "OTEL_EXPORTER_OTLP_HEADERS=key=open",
	}, env)
	return c
}

func (c *collector) Export(ctx context.Context, request *otlp.ExportTraceServiceRequest) (*otlp.ExportTraceServiceResponse, error) {
	return new(otlp.ExportTraceServiceResponse), c.take(strings.Join(metadata.ValueFromIncomingContext(ctx, "key"), ""), request)
}

func (c *collector) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	request := new(otlp.ExportTraceServiceRequest)
	body, err := io.ReadAll(r.Body)
	if err != nil || r.URL.Path != "/v1/traces" || proto.Unmarshal(body, request) != nil || c.take(r.Header.Get("key"), request) != nil {
		http.Error(w, "refused", http.StatusServiceUnavailable)
	}
}

func (c *collector) take(key string, request *otlp.ExportTraceServiceRequest) error {
	if key != "open" {
		return fmt.Errorf("%q is not the key", key)
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.busy > 0 {
		c.busy--
		return status.Error(codes.Unavailable, "busy")
	}
	count := 0
	for _, service := range request.ResourceSpans {
		count += len(service.ScopeSpans[0].Spans)
	}
	c.received, c.largest = append(c.received, request.ResourceSpans...), max(c.largest, count)
	return nil
}

// span has the attributes of its resource among its own.
type span struct {
	*tracepb.Span
	attributes map[string]any
}

func (s span) traceparent() string { return fmt.Sprintf("00-%x-%x-01", s.TraceId, s.SpanId) }

func (s span) String() string {
	return fmt.Sprintf("%v %v: %s", s.attributes["tandem.time"], s.attributes["service.name"], s.Name)
}

type spans []span

func (c *collector) spans() (all spans) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	for _, service := range c.received {
		for _, one := range service.ScopeSpans[0].Spans {
			s := span{one, map[string]any{}}
			for _, attribute := range slices.Concat(service.Resource.Attributes, one.Attributes) {
				s.attributes[attribute.Key] = plain(attribute.Value)
			}
			all = append(all, s)
		}
	}
	return all
}

func plain(value *commonpb.AnyValue) any {
	switch v := value.Value.(type) {
	case *commonpb.AnyValue_DoubleValue:
		return v.DoubleValue
	case *commonpb.AnyValue_BoolValue:
		return v.BoolValue
	case *commonpb.AnyValue_IntValue:
		return v.IntValue
	default:
		return value.GetStringValue()
	}
}

func (all spans) where(holds func(span) bool) spans {
	return slices.DeleteFunc(slices.Clone(all), func(s span) bool { return !holds(s) })
}

func (all spans) named(service, name string) spans {
	return all.where(func(s span) bool { return s.Name == name && s.attributes["service.name"] == service })
}

// only returns the one span that prints as this text.
func (all spans) only(t *testing.T, text string) span {
	t.Helper()
	found := all.where(func(s span) bool { return s.String() == text })
	if len(found) != 1 {
		t.Fatalf("%d spans are %q, of %d in all", len(found), text, len(all))
	}
	return found[0]
}

// story follows parents from a span to the root of its trace, and tells them from there.
func (all spans) story(trace, id []byte) string {
	for _, s := range all {
		switch {
		case !slices.Equal(s.SpanId, id) || !slices.Equal(s.TraceId, trace):
		case len(s.ParentSpanId) == 0:
			return s.String()
		default:
			return all.story(trace, s.ParentSpanId) + ", " + s.String()
		}
	}
	return "missing " + hex.EncodeToString(id)
}

func (all spans) checkStory(t *testing.T, want string) span {
	t.Helper()
	events := strings.Split(want, ", ")
	last := all.only(t, events[len(events)-1])
	if got := all.story(last.TraceId, last.SpanId); got != want {
		t.Errorf("the trace is\n%s\nwant\n%s", got, want)
	}
	return last
}

// linked returns the story of each span that another links.
func (all spans) linked(s span) (stories []string) {
	for _, link := range s.Links {
		stories = append(stories, all.story(link.TraceId, link.SpanId))
	}
	return stories
}

// values returns the distinct values of an attribute, in order.
func (all spans) values(key string) string {
	var texts []string
	for _, s := range all {
		texts = append(texts, fmt.Sprint(s.attributes[key]))
	}
	slices.Sort(texts)
	return strings.Join(slices.Compact(texts), " ")
}

func (all spans) checkValues(t *testing.T, key, want string) {
	t.Helper()
	if got := all.values(key); got != want {
		t.Errorf("the values of %s are %q, want %q", key, got, want)
	}
}
