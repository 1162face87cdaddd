package host

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/tandem-sim/tandem/internal/bus/journal"
	"github.com/tandem-sim/tandem/internal/bus/transport"
	"github.com/tandem-sim/tandem/internal/core/protocol"
)

const askPeriod = 500 * time.Millisecond

// Release lets a held run begin. It waits for the run's coordinator, and does nothing to a run that is not held.
func Release(ctx context.Context, conn *nats.Conn, run string, log *slog.Logger) error {
	for say := Remarks(log); ; {
		_, err := await(ctx, run, func(ctx context.Context) (*nats.Msg, error) {
			return conn.RequestWithContext(ctx, transport.StartSubject(run), []byte(askForSummary))
		})
		if err == nil || isComplete(ctx, conn, run) {
			return nil
		}
		say("waiting, as " + err.Error())
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(askPeriod):
		}
	}
}

// AwaitEnd returns the status of a run once it is over. If only the journal is left to say so, that has just the state.
func AwaitEnd(ctx context.Context, conn *nats.Conn, run string, log *slog.Logger) (*Status, error) {
	ends := make(chan *nats.Msg, 1)
	subscription, err := conn.ChanSubscribe(transport.EndSubject(run), ends)
	if err != nil {
		return nil, err
	}
	defer func() { _ = subscription.Unsubscribe() }() // it fails only if the connection has gone
	for say := Remarks(log); !conn.IsClosed(); {
		switch status, err := AskOutcome(ctx, conn, run); {
		case err == nil && status.IsOver():
			return status, nil
		case err == nil && status.Note != "":
			say(status.Note)
		case err == nil:
			say("run " + run + " is " + status.State)
		case ctx.Err() == nil && len(ends) == 0:
			say("waiting, as " + err.Error())
		}
		select {
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		case <-time.After(askPeriod):
		case message := <-ends:
			if status := new(Status); json.Unmarshal(message.Data, status) == nil && status.IsOver() {
				return status, nil
			}
		}
	}
	return nil, fmt.Errorf("the broker closed the connection: %w", conn.LastError())
}

// AskOutcome is AskSummary, which also knows a complete run whose coordinator has gone.
func AskOutcome(ctx context.Context, conn *nats.Conn, run string) (*Status, error) {
	status, err := AskSummary(ctx, conn, run)
	if err != nil && isComplete(ctx, conn, run) {
		return &Status{Run: run, Status: protocol.Status{State: "complete"}}, nil
	}
	return status, err
}

func isComplete(ctx context.Context, conn *nats.Conn, run string) bool {
	tail, _ := journal.NewLog(conn, run, protocol.CoordinatorName, "", 0, journal.Waiter{}).Peek(ctx, protocol.CoordinatorName)
	return protocol.IsOutcome(tail.Entry) || tail.Sequence == 0 && journal.NewShelf(conn, run, journal.Waiter{}).IsComplete(ctx)
}
