// Package pace keeps simulated time from running ahead of the wall clock.
package pace

import (
	"context"
	"time"

	"github.com/tandem-sim/tandem/pkg/ets"
)

// Pacer caps the speed of a run. A nil Pacer has no cap.
type Pacer struct {
	ticksPerSecond float64
	origin         ets.Time
	start          time.Time
}

// New returns a pacer that is at origin now, or nil if unitsPerSecond is 0.
func New(unitsPerSecond float64, clock ets.Clock, origin ets.Time) *Pacer {
	if unitsPerSecond == 0 {
		return nil
	}
	return &Pacer{ticksPerSecond: unitsPerSecond * float64(clock.TicksPerUnit), origin: origin, start: time.Now()}
}

// Delay returns how long it is until t may be run, or an hour if that is sooner.
func (p *Pacer) Delay(t ets.Time) time.Duration {
	if p == nil {
		return 0
	}
	seconds := float64(t-p.origin)/p.ticksPerSecond - time.Since(p.start).Seconds()
	return time.Duration(max(0, min(seconds, 3600)) * float64(time.Second))
}

// Wait returns when t may be run.
func (p *Pacer) Wait(ctx context.Context, t ets.Time) error {
	for delay := p.Delay(t); delay > 0; delay = p.Delay(t) {
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(delay):
		}
	}
	return nil
}
