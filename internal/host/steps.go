package host

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/host/pace"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
)

const (
	// slice is how long a node runs steps before it sends and looks at its inbox.
	slice     = 450 * time.Microsecond
	longStep  = 2 * slice
	warySteps = 4
)

// work runs steps for one slice. An error ends this life without failing the run.
func (l *life) work(ctx context.Context) (busy, paced bool, err error) {
	if l.admitted != nil && l.node.Admitted() {
		l.check(l.admitted())
		l.admitted = nil
	}
	l.keeper.openIfNeeded(ctx, l.node)
	for start, before := l.clock.start(), time.Duration(0); ; {
		at, ready := l.node.Ready()
		if !ready {
			if fed, err := l.keeper.feed(l.node); fed {
				l.check(err)
				continue
			}
			l.sinceWait = 0
			return false, false, nil
		}
		if l.wait.open {
			l.endWait()
		}
		if delay := l.paceDelay(at); delay > 0 {
			l.resume.Reset(delay)
			return false, true, nil
		}
		if l.figures != nil && l.node.Live() {
			l.figures.SetState("running") // one step can take any time
		}
		if err := l.node.Step(); err != nil {
			return false, false, l.stepFailed(ctx, err)
		}
		spent := time.Since(start)
		if l.sinceLong, l.sinceWait = l.sinceLong+1, l.sinceWait+1; spent-before > longStep {
			l.sinceLong = 0
		}
		if before = spent; spent > slice || l.isWary() {
			if _, busy = l.node.Ready(); !busy {
				l.sinceWait = 0
			}
			return busy || l.node.NeedsEntry(), false, nil
		}
	}
}

// isWary reports whether the node should say where it stands before each step. If
// its steps are long and its windows short, others would sit one out on old news.
func (l *life) isWary() bool {
	return l.sinceLong < warySteps && l.sinceWait < warySteps || l.node.AwaitsModel()
}

func (l *life) stepFailed(ctx context.Context, err error) error {
	var failed *protocol.RunFailedError
	var refusal *protocol.RefusalError
	switch {
	case ctx.Err() != nil:
		return l.leave(context.Cause(ctx))
	case errors.As(err, &failed):
		l.node.Fail(failed) // it is leaving anyway; this says goodbye
		return nil
	case errors.As(err, &refusal):
		return fmt.Errorf("%s was %w", l.title, refusal)
	case errors.Is(err, port.ErrModelLost) && l.mayRestart && l.node.Journaled():
		return restartError{err}
	default:
		l.node.Fail(err)
		return nil
	}
}

func (l *life) check(err error) {
	if err != nil {
		l.node.Fail(err)
	}
}

func (l *life) paceDelay(at ets.Time) time.Duration {
	if l.Plan.Pace == 0 || l.kind != plan.Federate || !l.node.Live() {
		return 0
	}
	if reached := l.node.Paced(); l.pacer == nil || l.pacer.Delay(reached) > 0 {
		l.pacer = pace.New(l.Plan.Pace, l.Plan.Clock, reached)
	}
	return l.pacer.Delay(at)
}
