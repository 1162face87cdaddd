package host

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/core/protocol/node"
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
func (r *groupRunner) work(ctx context.Context) (busy, paced bool, err error) {
	if r.options.admitted != nil && r.members[0].Admitted() {
		r.check(r.options.admitted())
		r.options.admitted = nil
	}
	for _, m := range r.members {
		m.journal.openIfNeeded(ctx)
	}
	for start := r.stopwatch.start(); ; {
		turn, at := r.group.Ready()
		if turn == nil {
			if r.feed(ctx) {
				continue
			}
			r.sinceWait = 0
			return false, false, nil
		}
		m := r.members[turn.Place()]
		if r.wait.open {
			r.endWait()
		}
		if delay := r.paceDelay(m, at); delay > 0 {
			r.resume.Reset(delay)
			return false, true, nil
		}
		if m.figures != nil && m.Live() {
			m.figures.SetState("running") // one step can take any time
		}
		r.stopwatch.place = turn.Place()
		if err := r.group.Step(turn); err != nil {
			return false, false, r.stepFailed(ctx, m, err)
		}
		r.sinceLong, r.sinceWait = r.sinceLong+1, r.sinceWait+1
		if r.strides.ends() {
			took := r.stopwatch.charge()
			if r.strides.adapt(took); took > longStep {
				r.sinceLong = 0
			}
		}
		if r.stopwatch.since-start > slice*r.leisure || r.reportsEachStep() {
			if turn, _ = r.group.Ready(); turn == nil {
				r.sinceWait = 0
			}
			return turn != nil || slices.ContainsFunc(r.members, (*member).NeedsEntry), false, nil
		}
	}
}

// feed gives the members that are replaying what they need next, and reports whether any had come.
func (r *groupRunner) feed(ctx context.Context) (fed bool) {
	for _, m := range r.members {
		took, err := m.journal.feed(ctx)
		r.check(err)
		fed = fed || took
	}
	return fed
}

// reportsEachStep is whether the group should say where it stands before each step. If
// its steps are long and its windows short, others would sit one out on old news.
func (r *groupRunner) reportsEachStep() bool {
	return r.leisure == 1 && r.sinceLong < recentSteps && r.sinceWait < recentSteps || r.hasPrograms && r.group.Turn().AwaitsModel()
}

// strides is how many steps go by between two looks at the clock, which costs a fifth of a block model's step.
type strides struct{ taken, extra int }

func (s *strides) ends() bool {
	s.taken++
	return s.taken > s.extra
}

func (s *strides) adapt(took time.Duration) {
	const quick, most = 40 * time.Microsecond, 31
	if s.taken, s.extra = 0, min(s.extra+1, most); took > quick {
		s.extra = 0
	}
}

func (r *groupRunner) stepFailed(ctx context.Context, m *member, err error) error {
	var failed *protocol.RunFailedError
	var refusal *protocol.RefusalError
	switch {
	case ctx.Err() != nil:
		return r.leave(context.Cause(ctx))
	case errors.As(err, &failed):
		r.group.Fail(failed) // it is leaving anyway; this says goodbye
		return nil
	case errors.As(err, &refusal):
		return fmt.Errorf("%s was %w", r.title, refusal)
	case errors.Is(err, node.ErrNeedsRows) && !r.options.wholeJournal:
		return err
	case errors.Is(err, port.ErrModelLost) && r.options.mayRestart && m.Journaled():
		return restartError{err}
	case !r.notice.seen.IsZero(): // the stop is what this life will end with
		r.Log.Warn(err.Error())
		fallthrough
	default:
		r.group.Fail(err)
		return nil
	}
}

func (r *groupRunner) check(err error) {
	if err != nil {
		r.group.Fail(err)
	}
}

func (r *groupRunner) paceDelay(m *member, at ets.Time) time.Duration {
	if r.Plan.Pace == 0 || m.part.Kind != plan.Federate || !m.Live() {
		return 0
	}
	if reached := m.Paced(); r.pacer == nil || r.pacer.Delay(reached) > 0 {
		r.pacer = pace.New(r.Plan.Pace, r.Plan.Clock, reached)
	}
	return r.pacer.Delay(at)
}
