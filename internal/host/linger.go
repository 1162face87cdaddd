package host

import (
	"context"
	"errors"
	"log/slog"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/observe/metrics"
)

// runFailure is the outcome of a run that has failed, and not the trouble of one process.
type runFailure struct{ error }

func (e runFailure) Unwrap() error { return e.error }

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
	if linger && ctx.Err() == nil && (err == nil || errors.As(err, new(runFailure))) {
		showLingering(board, log, err)
		<-ctx.Done()
	}
	return err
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
