package host

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/tandem-sim/tandem/internal/bus/transport"
	"github.com/tandem-sim/tandem/internal/core/protocol"
)

const (
	// statusPatience is how long each message of an answer may take.
	statusPatience = 2 * time.Second
	// These are the bodies of questions that want a status in small messages: with the pieces, or without.
	askForAll, askForSummary = "all", "summary"
	pieceSize                = 16 << 10
	maxStatus                = 256 << 20
)

// Status is a run's answer on its status subject.
type Status struct {
	Run string `json:"run"`
	protocol.Status
	// Pieces is set if the status is too large for one message, and so has no
	// lists. The whole is so many pieces of gzip, for whoever asks for all.
	Pieces int `json:"pieces,omitempty"`
}

// IsOver reports whether the run is complete or has failed.
func (s *Status) IsOver() bool { return s.State == "complete" || s.State == "failed" }

// statusCache keeps any number of watchers from slowing the coordinator.
type statusCache struct {
	whole   []byte
	small   [][]byte // each crosses a slow link soon
	staleAt time.Time
}

func (c *statusCache) answer(question *nats.Msg, limit int, get func() Status) {
	if now := time.Now(); now.After(c.staleAt) {
		c.whole, c.small = encodeStatus(get(), min(limit, pieceSize))
		c.staleAt = time.Now().Add(max(100*time.Millisecond, 10*time.Since(now)))
	}
	messages := c.small[:1]
	if body := string(question.Data); body == askForAll {
		messages = c.small
	} else if body != askForSummary && len(c.whole) <= limit {
		messages = [][]byte{c.whole}
	}
	for _, message := range messages {
		_ = question.Respond(message) // whoever asked can ask again
	}
}

func encodeStatus(status Status, limit int) (whole []byte, small [][]byte) {
	whole, _ = json.Marshal(status) // it holds nothing that can fail
	if len(whole) <= limit {
		return whole, [][]byte{whole}
	}
	var packed bytes.Buffer
	packer, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
	_, _ = packer.Write(whole) // nor can a buffer
	_ = packer.Close()
	pieces := slices.Collect(slices.Chunk(packed.Bytes(), limit))
	status.Nodes, status.Sent, status.Shared, status.Pieces = nil, nil, nil, len(pieces)
	status.Note = fmt.Sprintf("%.*s", limit/16, status.Note)
	summary, _ := json.Marshal(status)
	return whole, append([][]byte{summary}, pieces...)
}

// AnswerStatus gives the status of a run that has no time coordinator, for as long as the connection lasts.
func AnswerStatus(conn *nats.Conn, run string, get func() *protocol.Status) error {
	for _, subject := range []string{transport.StatusSubject(run), transport.StatusOfAll} {
		var cache statusCache
		if _, err := conn.Subscribe(subject, func(question *nats.Msg) {
			cache.answer(question, transport.MaxData(conn), func() Status { return Status{Run: run, Status: *get()} })
		}); err != nil {
			return err
		}
	}
	return nil
}

// TellOfEnd gives a run's last status to those who wait for it.
func TellOfEnd(conn *nats.Conn, status Status) {
	_, small := encodeStatus(status, transport.MaxData(conn))
	_ = conn.Publish(transport.EndSubject(status.Run), small[0]) // they ask as well
}

// AskStatus asks the coordinator of a run where it stands.
func AskStatus(ctx context.Context, conn *nats.Conn, run string) (*Status, error) {
	answers, err := conn.SubscribeSync(conn.NewInbox())
	if err != nil {
		return nil, err
	}
	defer func() { _ = answers.Unsubscribe() }() // it fails only if the connection has gone
	next := func(ctx context.Context) (*nats.Msg, error) { return answers.NextMsgWithContext(ctx) }
	status, err := awaitStatus(ctx, run, func(ctx context.Context) (*nats.Msg, error) {
		if err := conn.PublishRequest(transport.StatusSubject(run), answers.Subject, []byte(askForAll)); err != nil {
			return nil, err
		}
		return next(ctx)
	})
	if err != nil || status.Pieces == 0 {
		return status, err
	}
	var packed bytes.Buffer
	for range status.Pieces {
		piece, err := await(ctx, run, next)
		if err != nil {
			return nil, err
		}
		packed.Write(piece)
	}
	whole, err := gzip.NewReader(&packed)
	if err != nil {
		return nil, err
	}
	status = new(Status)
	return status, json.NewDecoder(io.LimitReader(whole, maxStatus)).Decode(status)
}

// AskSummary is AskStatus for a caller that can do without the lists.
func AskSummary(ctx context.Context, conn *nats.Conn, run string) (*Status, error) {
	return awaitStatus(ctx, run, func(ctx context.Context) (*nats.Msg, error) {
		return conn.RequestWithContext(ctx, transport.StatusSubject(run), []byte(askForSummary))
	})
}

func awaitStatus(ctx context.Context, run string, ask func(context.Context) (*nats.Msg, error)) (*Status, error) {
	data, err := await(ctx, run, ask)
	if err != nil {
		return nil, err
	}
	status := new(Status)
	return status, json.Unmarshal(data, status)
}

// ErrSilent is from a coordinator that may be there, unlike one of which the broker knows nothing.
var ErrSilent = errors.New("something is subscribed to its subject, so it may be suspended, or slow to reach")

func await(ctx context.Context, run string, get func(context.Context) (*nats.Msg, error)) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, statusPatience)
	defer cancel()
	switch message, err := get(ctx); {
	case err == nil:
		return message.Data, nil
	case errors.Is(err, nats.ErrNoResponders):
		return nil, fmt.Errorf("no time coordinator answers for run %s", run)
	default:
		return nil, fmt.Errorf("no time coordinator answers for run %s; %w", run, ErrSilent)
	}
}
