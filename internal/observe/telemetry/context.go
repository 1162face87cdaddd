package telemetry

import (
	"encoding/binary"
	"encoding/hex"
	"math"
	"math/rand/v2"

	"github.com/tandem-sim/tandem/internal/base/traceparent"
)

// spanContext names a span. The zero value names none.
type spanContext struct {
	trace [16]byte
	span  [8]byte
}

// A span's ID starts with ownMark and then its depth, which counts the spans
// that led to it. So any federate can tell how long a trace has grown.
const ownMark = "\x7a\x9d"

func (c spanContext) exists() bool { return c.span != [8]byte{} }

// depth is 0 for a span that a model's own instrumentation has made.
func (c spanContext) depth() int {
	if string(c.span[:len(ownMark)]) != ownMark {
		return 0
	}
	return int(c.span[len(ownMark)])
}

// next returns a new span of the same trace, or after no span the first of a new one.
func (c spanContext) next(depth int) spanContext {
	if !c.exists() {
		binary.BigEndian.PutUint64(c.trace[:8], rand.Uint64())
		binary.BigEndian.PutUint64(c.trace[8:], rand.Uint64())
	}
	binary.BigEndian.PutUint64(c.span[:], rand.Uint64())
	c.span[copy(c.span[:], ownMark)] = byte(min(depth, math.MaxUint8))
	return c
}

func (c spanContext) traceparent() string {
	text := append(make([]byte, 0, traceparent.Length), "00-"...)
	text = append(hex.AppendEncode(text, c.trace[:]), '-')
	return string(append(hex.AppendEncode(text, c.span[:]), "-01"...))
}

// sampledSpan returns the span that an entity's Trace names, if that is sampled.
func sampledSpan(trace string) spanContext {
	traceID, spanID, sampled := traceparent.Parse(trace)
	if !sampled {
		return spanContext{}
	}
	return spanContext{traceID, spanID}
}
