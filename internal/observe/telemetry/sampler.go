package telemetry

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	sdktrace "go.opentelemetry.io/otel/sdk/trace"
)

// What is sampled if the user names no sampler.
const (
	firstEntities = 25
	firstWaits    = 20
	// After the first, it takes one in so many, and leaves a gap since the last.
	// Without the gap, a model that is cheap to run would spend its time on spans.
	oneIn    = 100
	leastGap = 100 * time.Millisecond
	// maxDepth ends the trace of an entity that goes round for ever.
	maxDepth = 50
)

// sampler decides whether to start a trace. One that has started is followed
// everywhere. Its random numbers are none of the model's.
type sampler struct {
	sdktrace.Sampler
	// thrifty is the default. It decides before the SDK is called, which would cost more than a cheap model's step.
	thrifty bool
}

// newSampler returns one that works, even with an error. The SDK reads the same
// variables, but keeps to itself the sampler that it makes of them.
func newSampler() (_ sampler, err error) {
	ratio, thrifty := 1.0, false
	switch name := choice("OTEL_TRACES_SAMPLER"); strings.TrimPrefix(name, "parentbased_") {
	case "":
		thrifty = true
	case "always_on":
	case "always_off":
		ratio = 0
	case "traceidratio":
		ratio, err = strconv.ParseFloat(cmp.Or(choice("OTEL_TRACES_SAMPLER_ARG"), "1"), 64)
		if valid := err == nil && ratio >= 0 && ratio <= 1; !valid {
			ratio, err = 1, errors.New("OTEL_TRACES_SAMPLER_ARG must be a number from 0 to 1")
		}
	default:
		thrifty, err = true, fmt.Errorf("OTEL_TRACES_SAMPLER can be always_on, always_off or traceidratio, with or without parentbased_, not %.60q", name)
	}
	return sampler{sdktrace.ParentBased(sdktrace.TraceIDRatioBased(ratio)), thrifty}, err
}

// ShouldSample takes every product that links a part, as only sampled parts are linked.
func (s sampler) ShouldSample(p sdktrace.SamplingParameters) sdktrace.SamplingResult {
	if len(p.Links) > 0 {
		return sdktrace.SamplingResult{Decision: sdktrace.RecordAndSample}
	}
	return s.Sampler.ShouldSample(p)
}

// quota is how one service has used the default sampler. Its lives and replications share it.
type quota struct{ entities, waits tally }

type tally struct{ seen, lastTaken atomic.Int64 }

var started = time.Now()

// admits says whether a new trace is to be put to the SDK.
func (s sampler) admits(t *tally, first int64) bool {
	if !s.thrifty || t.seen.Add(1) <= first {
		return true
	}
	// At random, as every hundredth might always take the same way through a model.
	if rand.Uint32N(oneIn) != 0 {
		return false
	}
	now, last := int64(time.Since(started)), t.lastTaken.Load()
	return now-last >= int64(leastGap) && t.lastTaken.CompareAndSwap(last, now)
}
