package telemetry

import (
	"math/rand/v2"
	"sync/atomic"
	"time"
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
	// thrifty is the default, and otherwise each trace has a chance of ratio.
	thrifty bool
	ratio   float64
}

// quota is how one service has used the default sampler. Its lives and replications share it.
type quota struct{ entities, waits tally }

type tally struct{ seen, lastTaken atomic.Int64 }

var started = time.Now()

func (s sampler) takes(t *tally, first int64) bool {
	if !s.thrifty {
		return rand.Float64() < s.ratio
	}
	if t.seen.Add(1) <= first {
		return true
	}
	// At random, as every hundredth might always take the same way through a model.
	if rand.Uint32N(oneIn) != 0 {
		return false
	}
	now, last := int64(time.Since(started)), t.lastTaken.Load()
	return now-last >= int64(leastGap) && t.lastTaken.CompareAndSwap(last, now)
}

// takesRun decides on the one span of a part's whole life.
func (s sampler) takesRun() bool { return s.thrifty || rand.Float64() < s.ratio }

func (s sampler) ends(c spanContext) bool { return s.thrifty && c.depth() >= maxDepth }
