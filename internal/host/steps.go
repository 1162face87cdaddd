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
	slice       = 450 * time.Microsecond
	longStep    = 2 * slice
	recentSteps = 4
)

// work runs steps for one slice. An error ends this life without failing the run.
func (r *nodeRunner) work(ctx context.Context) (busy, paced bool, err error) {
	if r.admitted != nil && r.node.Admitted() {
		r.check(r.admitted())
		r.admitted = nil
	}
	r.journal.openIfNeeded(ctx)
	for start, before := r.stopwatch.start(), time.Duration(0); ; {
		at, ready := r.node.Ready()
		if !ready {
			if fed, err := r.journal.feed(); fed {
				r.check(err)
				continue
			}
			r.sinceWait = 0
			return false, false, nil
		}
		if r.wait.open {
			r.endWait()
		}
		if delay := r.paceDelay(at); delay > 0 {
			r.resume.Reset(delay)
			return false, true, nil
		}
		if r.figures != nil && r.node.Live() {
			r.figures.SetState("running") // one step can take any time
		}
		if err := r.node.Step(); err != nil {
			return false, false, r.stepFailed(ctx, err)
		}
		spent := time.Since(start)
		if r.sinceLong, r.sinceWait = r.sinceLong+1, r.sinceWait+1; spent-before > longStep {
			r.sinceLong = 0
		}
		if before = spent; spent > slice || r.reportsEachStep() {
			if _, busy = r.node.Ready(); !busy {
				r.sinceWait = 0
			}
			return busy || r.node.NeedsEntry(), false, nil
		}
	}
}

// reportsEachStep is whether the node should say where it stands before each step. If
// its steps are long and its windows short, others would sit one out on old news.
func (r *nodeRunner) reportsEachStep() bool {
	return r.sinceLong < recentSteps && r.sinceWait < recentSteps || r.node.AwaitsModel()
}

func (r *nodeRunner) stepFailed(ctx context.Context, err error) error {
	var failed *protocol.RunFailedError
	var refusal *protocol.RefusalError
	switch {
	case ctx.Err() != nil:
		return r.leave(context.Cause(ctx))
	case errors.As(err, &failed):
		r.node.Fail(failed) // it is leaving anyway; this says goodbye
		return nil
	case errors.As(err, &refusal):
		return fmt.Errorf("%s was %w", r.title, refusal)
	case errors.Is(err, port.ErrModelLost) && r.mayRestart && r.node.Journaled():
		return restartError{err}
	default:
		r.node.Fail(err)
		return nil
	}
}

func (r *nodeRunner) check(err error) {
	if err != nil {
		r.node.Fail(err)
	}
}

func (r *nodeRunner) paceDelay(at ets.Time) time.Duration {
	if r.Plan.Pace == 0 || r.kind != plan.Federate || !r.node.Live() {
		return 0
	}
	if reached := r.node.Paced(); r.pacer == nil || r.pacer.Delay(reached) > 0 {
		r.pacer = pace.New(r.Plan.Pace, r.Plan.Clock, reached)
	}
	return r.pacer.Delay(at)
}
