// Package journal keeps each node's entries in a JetStream stream.
//
// A run has one stream, and a node one subject in it. Every append names the
// entry that it follows, so a log has no gaps and no repeats, and a process
// that another has replaced finds out at its next append.
package journal

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/tandem-sim/tandem/internal/bus/transport"
)

// Errors that no retry will mend.
var (
	ErrFenced      = errors.New("a newer process has joined under the same name, and has taken its place")
	ErrFull        = errors.New("the broker's store is full; nothing is lost, so make room and start the run again with the same run ID")
	ErrNoJetStream = errors.New("the broker has no JetStream")
	ErrNoRun       = errors.New("the broker has no journal of that run")

	errDamaged   = errors.New("the journal is damaged")
	errNoCluster = errors.New("the broker is not a cluster, so it can hold only one copy of the journal")
)

const replicasNotSupported = 10074

const (
	streamPrefix   = "TANDEM_"
	requestTimeout = 2 * time.Second
	retryWait      = 50 * time.Millisecond
)

// StreamName returns the name of a run's stream.
func StreamName(run string) string { return streamPrefix + run }

// Create makes a run's stream unless it is there. Copies is how many servers
// of a cluster hold it: 0 means three in a cluster, and otherwise one.
func Create(ctx context.Context, conn *nats.Conn, run string, copies int, log *slog.Logger) error {
	js, err := jetstream.New(conn)
	if err != nil {
		return err
	}
	return retry(ctx, log, "creating the journal", func(ctx context.Context) error {
		if enabled, _ := conn.ConnectedServerJetStream(); !enabled && conn.IsConnected() {
			return ErrNoJetStream
		}
		config := jetstream.StreamConfig{
			Name: StreamName(run), Description: "The journal of a Tandem run", Subjects: []string{transport.JournalSubject(run, "*")},
			Storage: jetstream.FileStorage, Discard: jetstream.DiscardNew, AllowDirect: true, Replicas: max(copies, 1),
		}
		if copies == 0 && conn.ConnectedClusterName() != "" {
			config.Replicas = 3
		}
		_, err := js.Stream(ctx, config.Name)
		if errors.Is(err, jetstream.ErrStreamNotFound) {
			_, err = js.CreateStream(ctx, config)
		}
		if errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount) {
			return ErrNoJetStream
		}
		if code, _ := errorCode(err); code == replicasNotSupported {
			return errNoCluster
		}
		return err
	})
}

// Delete removes a run's journal.
func Delete(ctx context.Context, conn *nats.Conn, run string) error {
	js, err := jetstream.New(conn)
	if err == nil {
		err = js.DeleteStream(ctx, StreamName(run))
	}
	if errors.Is(err, jetstream.ErrStreamNotFound) || errors.Is(err, nats.ErrNoResponders) {
		return ErrNoRun
	}
	return err
}

// Size is how much a run's journal holds.
type Size struct {
	Run            string
	Entries, Bytes uint64
}

// List returns the journals on the broker.
func List(ctx context.Context, conn *nats.Conn) ([]Size, error) {
	if enabled, _ := conn.ConnectedServerJetStream(); !enabled {
		return nil, nil
	}
	js, err := jetstream.New(conn)
	if err != nil {
		return nil, err
	}
	var sizes []Size
	streams := js.ListStreams(ctx)
	for stream := range streams.Info() {
		if run, ok := strings.CutPrefix(stream.Config.Name, streamPrefix); ok {
			sizes = append(sizes, Size{Run: run, Entries: stream.State.Msgs, Bytes: stream.State.Bytes})
		}
	}
	return sizes, streams.Err()
}

// retry goes on for as long as the broker may yet come back, and says so now and then.
func retry(ctx context.Context, log *slog.Logger, what string, attempt func(context.Context) error) error {
	for warnAt := time.Now().Add(5 * time.Second); ; {
		limited, cancel := context.WithTimeout(ctx, requestTimeout)
		err := attempt(limited)
		cancel()
		switch {
		case isFull(err):
			return fmt.Errorf("%w (%w)", ErrFull, err)
		case err == nil, errors.Is(err, ErrFenced), errors.Is(err, ErrNoJetStream), errors.Is(err, errNoCluster),
			errors.Is(err, errDamaged), errors.Is(err, nats.ErrConnectionClosed):
			return err
		case time.Now().After(warnAt) && ctx.Err() == nil:
			log.Warn(fmt.Sprintf("still %s: %v", what, err))
			warnAt = time.Now().Add(30 * time.Second)
		}
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(retryWait):
		}
	}
}

func errorCode(err error) (code jetstream.ErrorCode, description string) {
	if api, ok := errors.AsType[*jetstream.APIError](err); ok {
		return api.ErrorCode, api.Description
	}
	return 0, ""
}

func isFull(err error) bool {
	const accountLimit, serverLimit, storageLimit, storeFailed = 10002, 10023, 10047, 10077
	switch code, description := errorCode(err); code {
	case accountLimit, serverLimit, storageLimit:
		return true
	case storeFailed: // which a server that is shutting down also says
		return strings.Contains(description, "maximum") || strings.Contains(description, "no space") || strings.Contains(description, "quota")
	default:
		return false
	}
}
