package host

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/tandem-sim/tandem/internal/bus/transport"
)

const (
	// stepsPatience is how long a group that is told to stop runs on, for a member that cannot be saved just then.
	stepsPatience = 500 * time.Millisecond
	// storePatience is how long it waits for a step to end, or for the next entry to be stored.
	storePatience = 3 * time.Second
)

// StoppedError is the end of a process that was told to stop, and whose run has a journal to go on from.
type StoppedError struct{ Cause error }

func (e StoppedError) Error() string { return e.Cause.Error() }
func (e StoppedError) Unwrap() error { return e.Cause }

var plainWord = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// ResumeAdvice returns what to tell the user of a command that was stopped. It leaves out any credentials in --nats.
func ResumeAdvice(args []string) string {
	words := slices.Clone(args)
	for i, word := range words {
		if url, joined := strings.CutPrefix(word, "--nats="); joined && url != "" {
			word = "--nats=" + transport.Broker{URL: url}.String()
		} else if i > 0 && args[i-1] == "--nats" && word != "" {
			word = transport.Broker{URL: word}.String()
		}
		if words[i] = word; !plainWord.MatchString(word) {
			words[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return "to go on from here, run:\n  " + strings.Join(words, " ")
}

// notice stands between a caller's context and a life's, so that the life can store its last checkpoints.
type notice struct {
	caller context.Context
	// given is the caller's Done until the group has seen it, and seen is when that was.
	given <-chan struct{}
	seen  time.Time
	// isWanted says that there is something to store.
	isWanted atomic.Bool
	deadline *time.Timer
}

func newNotice(caller context.Context) (_ *notice, life context.Context, end func()) {
	life, cancel := context.WithCancelCause(context.WithoutCancel(caller))
	n := &notice{caller: caller, given: caller.Done()}
	n.deadline = time.AfterFunc(time.Hour, func() { cancel(context.Cause(caller)) })
	n.deadline.Stop()
	unwatch := context.AfterFunc(caller, func() {
		if n.deadline.Reset(storePatience); !n.isWanted.Load() {
			cancel(context.Cause(caller))
		}
	})
	return n, life, func() {
		unwatch()
		n.deadline.Stop()
		cancel(nil)
	}
}

func (r *groupRunner) takeNotice(ctx context.Context) error {
	if r.notice.given, r.notice.seen = nil, time.Now(); r.CheckpointEvery < 0 || !r.notice.isWanted.Load() {
		return nil
	}
	return r.askForCheckpoints(ctx)
}

func (r *groupRunner) isReadyToStop() bool {
	seen := r.notice.seen
	return !seen.IsZero() && (time.Since(seen) > stepsPatience || !slices.ContainsFunc(r.members, (*member).OwesCheckpoint))
}

// stop stores all that the members have to store, and takes nothing new.
func (r *groupRunner) stop(ctx context.Context) error {
	for {
		storing := false
		for _, m := range r.members {
			m.journal.store(ctx)
			storing = storing || m.journal.storing
		}
		if !storing {
			return r.leave(context.Cause(r.notice.caller))
		}
		select {
		case event := <-r.events:
			if err := event(); err != nil {
				return err
			}
			r.notice.deadline.Reset(storePatience)
		case <-ctx.Done():
			r.Log.Warn("the broker has not taken the last entries of " + r.title + ", which will go back further when it starts again")
			return r.leave(context.Cause(ctx))
		}
	}
}

// leave ends the run too if nobody could take this life's place.
func (r *groupRunner) leave(cause error) error {
	if slices.ContainsFunc(r.members, func(m *member) bool { return m.Admitted() && !m.Journaled() }) {
		r.group.Fail(fmt.Errorf("%s was stopped: %w", r.title, cause))
		_ = r.endpoint.Send(r.group.Flush(false)) // the cause is the error to report
	} else if r.members[0].Journaled() {
		return StoppedError{cause}
	}
	return cause
}
