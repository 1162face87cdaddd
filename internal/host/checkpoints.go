package host

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/spf13/pflag"
)

const (
	defaultInterval = 10 * time.Second
	// leastInterval leaves time for the run itself.
	leastInterval = 5 * time.Millisecond
	// By default, checkpoints take at most one part in this many of the time.
	costShare = 50
)

// AddCheckpointFlag adds --checkpoint-every, which sets a value as Options.CheckpointEvery takes it.
func AddCheckpointFlag(flags *pflag.FlagSet, every *time.Duration) {
	const help = "save the state after each `DURATION`, so that a restart goes on from there; 0 for never (default: 10s, or longer if that would cost over 2%)"
	flags.Func("checkpoint-every", help, func(text string) (err error) {
		switch *every, err = time.ParseDuration(text); {
		case err != nil || *every < 0:
			return errors.New("it must be a duration such as 30s or 5m, or 0 for never")
		case *every == 0:
			*every = -1
		}
		return nil
	})
}

// CheckpointArgs returns the arguments that pass such a value on.
func CheckpointArgs(every time.Duration) []string {
	if every == 0 {
		return nil
	}
	return []string{"--checkpoint-every=" + max(every, 0).String()}
}

// checkpointTimer says when a round of checkpoints is due.
type checkpointTimer struct {
	*time.Timer
	every time.Duration // as in Options
	began time.Time     // the last round
	// saving is the time spent on saving in that round, and earlier the whole cost of the one before.
	saving, earlier time.Duration
}

func newCheckpointTimer(every time.Duration) *checkpointTimer {
	t := &checkpointTimer{every: every, began: time.Now(), earlier: math.MaxInt64}
	t.Timer = time.NewTimer(t.interval(0))
	return t
}

// interval goes by the cheaper of two rounds, as one may have waited for a broker that was away.
func (t *checkpointTimer) interval(cost time.Duration) time.Duration {
	switch {
	case t.every < 0:
		return math.MaxInt64
	case t.every > 0:
		return max(t.every, leastInterval)
	default:
		return max(defaultInterval, costShare*min(cost, t.earlier))
	}
}

func (t *checkpointTimer) timeSaving() (done func()) {
	began := time.Now()
	return func() { t.saving += time.Since(began) }
}

// startRound is for when the timer has fired. It puts the round off if the last, which took so long to store, was costly.
func (t *checkpointTimer) startRound(storing time.Duration) bool {
	cost := t.saving + storing
	if left := t.interval(cost) - time.Since(t.began); t.every == 0 && left > defaultInterval/10 {
		t.Reset(left)
		return false
	}
	if t.began, t.saving = time.Now(), 0; cost > 0 {
		t.earlier = cost
	}
	t.Reset(t.interval(0))
	return true
}

func (r *groupRunner) checkpointIfDue(ctx context.Context) error {
	var storing time.Duration // the members store theirs side by side
	for _, m := range r.members {
		storing = max(storing, m.journal.pieceTime)
	}
	if !r.checkpoints.startRound(storing) {
		return nil
	}
	return r.askForCheckpoints(ctx)
}

func (r *groupRunner) askForCheckpoints(ctx context.Context) error {
	for _, m := range r.members {
		m.journal.pieceTime = 0
		if err := m.AskForCheckpoint(); err != nil {
			return r.stepFailed(ctx, m, err)
		}
	}
	return nil
}
