package journal

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/tandem-sim/tandem/internal/bus/transport"
)

// ErrNoRun is for a run that has no journal.
var ErrNoRun = errors.New("the broker has no journal of that run")

// once makes a request for a command, which would rather fail than wait.
func once(ctx context.Context, conn *nats.Conn, request func(context.Context, jetstream.JetStream) error) error {
	c := newClient(conn, "", "", Waiter{})
	err := c.ask(ctx, func(ctx context.Context) error { return request(ctx, c.js) })
	hasOwn, _ := conn.ConnectedServerJetStream()
	switch refusal := transport.Refused(err); {
	case err == nil:
		return nil
	case errors.Is(err, jetstream.ErrStreamNotFound), errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount), !hasOwn && refusal == nil:
		return ErrNoRun
	case refusal != nil:
		return refusal
	default:
		return fmt.Errorf("JetStream is not answering just now: %w", err)
	}
}

// Delete removes a run's journal.
func Delete(ctx context.Context, conn *nats.Conn, run string) error {
	return once(ctx, conn, func(ctx context.Context, js jetstream.JetStream) error { return js.DeleteStream(ctx, StreamName(run)) })
}

// IsExperiment reports whether a run's journal is a Shelf.
func IsExperiment(ctx context.Context, conn *nats.Conn, run string) bool {
	tail, _ := NewLog(conn, run, IdentityKey, "", 0, Waiter{}).Peek(ctx, IdentityKey) // if it cannot be told, it is not
	return tail.Sequence > 0
}

// Writers returns the names of the nodes that have written to a run's journal.
func Writers(ctx context.Context, conn *nats.Conn, run string) (names []string, err error) {
	err = once(ctx, conn, func(ctx context.Context, js jetstream.JetStream) error {
		stream, err := js.Stream(ctx, StreamName(run))
		if err != nil {
			return err
		}
		info, err := stream.Info(ctx, jetstream.WithSubjectFilter(transport.JournalSubject(run, "*")))
		if err != nil {
			return err
		}
		for _, subject := range slices.Sorted(maps.Keys(info.State.Subjects)) {
			names = append(names, strings.TrimPrefix(subject, transport.JournalSubject(run, "")))
		}
		return nil
	})
	return names, err
}

// Size is how much a run's journal holds.
type Size struct {
	Run            string
	Entries, Bytes uint64
}

// List returns the journals on the broker.
func List(ctx context.Context, conn *nats.Conn) (sizes []Size, err error) {
	err = once(ctx, conn, func(ctx context.Context, js jetstream.JetStream) error {
		streams := js.ListStreams(ctx)
		for stream := range streams.Info() {
			if run, ok := strings.CutPrefix(stream.Config.Name, streamPrefix); ok {
				sizes = append(sizes, Size{Run: run, Entries: stream.State.Msgs, Bytes: stream.State.Bytes})
			}
		}
		return streams.Err()
	})
	if errors.Is(err, ErrNoRun) {
		return nil, nil
	}
	return sizes, err
}
