package host

import (
	"context"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go"

	"github.com/tandem-sim/tandem/internal/bus/journal"
	"github.com/tandem-sim/tandem/internal/bus/transport"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

// CheckOver fails unless a run has ended, or the broker says that none of its
// processes is connected. Silence proves neither.
func CheckOver(ctx context.Context, conn *nats.Conn, run string) error {
	const force = "; stop it first, or if you are sure that it has gone, add --force"
	status, unanswered := AskSummary(ctx, conn, run)
	switch {
	case unanswered == nil && status.IsOver():
		return nil
	case unanswered == nil:
		return fmt.Errorf("run %s is still %s; stop its time coordinator first", run, status.State)
	}
	if journal.IsExperiment(ctx, conn, run) && !errors.Is(unanswered, ErrSilent) {
		return nil // its workers keep nothing that it could lose
	}
	writers, err := journal.Writers(ctx, conn, run)
	if err != nil {
		return err
	}
	if isComplete(ctx, conn, run) {
		return nil
	}
	if errors.Is(unanswered, ErrSilent) {
		return fmt.Errorf("run %s may still be going on: %w%s", run, unanswered, force)
	}
	connected, err := transport.Connected(ctx, conn, run, writers)
	if err == nil && len(connected) > 0 {
		err = fmt.Errorf("run %s has no time coordinator, but may still be going on, as something listens for %s%s", run, plan.List(connected), force)
	}
	return err
}
