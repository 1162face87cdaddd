package telemetry

import (
	"context"
	"encoding/binary"
	"math"
	"math/rand/v2"

	"go.opentelemetry.io/otel/trace"

	"github.com/tandem-sim/tandem/internal/base/traceparent"
)

// A span's ID starts with ownMark and then its depth, which counts the spans
// that led to it. So any federate can tell how long a trace has grown.
const ownMark = "\x7a\x9d"

// depthOf is 0 for a span that a model's own instrumentation has made.
func depthOf(c trace.SpanContext) int {
	if id := c.SpanID(); string(id[:len(ownMark)]) == ownMark {
		return int(id[len(ownMark)])
	}
	return 0
}

// depthIDs is the SDK's IDGenerator, and the key under which a context gives it the depth.
type depthIDs struct{}

func (g depthIDs) NewIDs(ctx context.Context) (id trace.TraceID, _ trace.SpanID) {
	binary.BigEndian.PutUint64(id[:8], rand.Uint64())
	binary.BigEndian.PutUint64(id[8:], rand.Uint64())
	return id, g.NewSpanID(ctx, id)
}

func (g depthIDs) NewSpanID(ctx context.Context, _ trace.TraceID) (id trace.SpanID) {
	depth, _ := ctx.Value(g).(int)
	binary.BigEndian.PutUint64(id[:], rand.Uint64())
	id[copy(id[:], ownMark)] = byte(min(depth, math.MaxUint8))
	return id
}

func traceparentOf(c trace.SpanContext) string {
	return "00-" + c.TraceID().String() + "-" + c.SpanID().String() + "-01"
}

// sampledSpan returns the span that an entity's Trace names, if that is sampled.
func sampledSpan(text string) (c trace.SpanContext, sampled bool) {
	traceID, spanID, sampled := traceparent.Parse(text)
	if sampled {
		c = trace.NewSpanContext(trace.SpanContextConfig{TraceID: traceID, SpanID: spanID, TraceFlags: trace.FlagsSampled})
	}
	return c, sampled
}
