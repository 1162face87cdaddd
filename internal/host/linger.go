package host

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/observe/metrics"
)

const lingerPeriod = 3 * time.Second

// runFailure is the outcome of a run that has failed, and not the trouble of one process.
type runFailure struct{ error }

func (e runFailure) Unwrap() error { return e.error }

// IsRunFailure reports whether Outcome has marked an error.
func IsRunFailure(err error) bool { return errors.As(err, new(runFailure)) }

// Outcome marks how a run ended, for Linger. A refusal or a mistake of usage ends no run.
func Outcome(err error) error {
	if err == nil || errors.Is(err, protocol.ErrRefused) || errors.As(err, new(UsageError)) {
		return err
	}
	return runFailure{err}
}

// Linger passes on a service's error, but if the run is over, complete or failed, only once
// the context ends. Any other trouble ends the process at once, as a restart may cure it.
func Linger(ctx context.Context, linger bool, board *metrics.Board, log *slog.Logger, err error) error {
	if linger && ctx.Err() == nil && (err == nil || IsRunFailure(err)) {
		showLingering(board, log, err)
		<-ctx.Done()
	}
	return err
}

// whileFailed returns a context that also ends if the run goes on again, as under a new
// coordinator. The run would wait for ever for a part that lingered and was not started again.
func (s *Session) whileFailed(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	go func() {
		conn, err := s.Broker.Connect(ctx, "lingering", slog.New(slog.DiscardHandler))
		if err != nil {
			return
		}
		defer conn.Close()
		for {
			select {
			case <-ctx.Done():
				return
			case <-time.After(lingerPeriod):
			}
			if status, err := AskSummary(ctx, conn, s.Run); err == nil && !status.IsOver() {
				s.Log.Info("the run is going on again, so this process leaves, to be started again")
				cancel()
			}
		}
	}()
	return ctx, cancel
}

func showLingering(board *metrics.Board, log *slog.Logger, outcome error) {
	if outcome == nil {
		board.Settle()
		return
	}
	board.Fail()
	log.Error(outcome.Error())
	log.Info("the run is over, and --linger keeps this process up until it is stopped")
}
