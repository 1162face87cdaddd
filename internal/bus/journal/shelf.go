package journal

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/tandem-sim/tandem/internal/bus/transport"
)

// contentsHeader has the hash of what a key holds, and how many pieces come before the one that bears it.
const contentsHeader = "Tandem-Contents"

// IdentityKey is the first key of a Shelf, and says what experiment it is of.
const IdentityKey = "@experiment"

// Shelf is the journal of an experiment: values of any size, each written once under its key.
type Shelf struct{ client }

// NewShelf is for a stream that Create has made.
func NewShelf(conn *nats.Conn, run string, waiter Waiter) *Shelf {
	s := &Shelf{newClient(conn, run, "", waiter)}
	s.needs = append(s.needs, transport.JournalSubject(run, ""), s.api+"DIRECT.")
	return s
}

// Put does nothing if the key has a value. That appears whole or not at all.
func (s *Shelf) Put(ctx context.Context, key string, value []byte) error {
	pieces, hash := slices.Collect(slices.Chunk(value, min(transport.MaxData(s.conn), 256<<10))), hashOf(value)
	for i, piece := range pieces {
		message := &nats.Msg{Subject: transport.JournalSubject(s.run, pieceKey(hash, i)), Data: piece}
		if i == len(pieces)-1 {
			message.Subject, message.Header = transport.JournalSubject(s.run, key), nats.Header{contentsHeader: {fmt.Sprint(hash, " ", i)}}
		}
		if err := s.putOnce(ctx, StreamName(s.run), "storing a run", message); err != nil {
			return err
		}
	}
	return nil
}

// Get returns nil if the key has no value, or in a cluster perhaps if it has only just been given one.
func (s *Shelf) Get(ctx context.Context, key string) (value []byte, err error) {
	get := func(key string) (*nats.Msg, error) {
		return s.getLast(ctx, StreamName(s.run), "reading a run", transport.JournalSubject(s.run, key))
	}
	last, err := get(key)
	if last == nil {
		return nil, err
	}
	hash, earlier := "", 0
	_, _ = fmt.Sscan(last.Header.Get(contentsHeader), &hash, &earlier) // a bad one fails the check below
	for i := range earlier {
		piece, err := get(pieceKey(hash, i))
		if piece == nil {
			return nil, err
		}
		value = append(value, piece.Data...)
	}
	if value = append(value, last.Data...); hashOf(value) != hash {
		return nil, fmt.Errorf("%w, at %s; delete it, or choose another --run", errDamaged, key)
	}
	return value, nil
}

// stateKey alone is written again and again.
const stateKey, complete = "@state", "complete"

// MarkComplete says whether the experiment is, for whoever asks once its process has gone.
func (s *Shelf) MarkComplete(ctx context.Context, isComplete bool) error {
	message := &nats.Msg{Subject: transport.JournalSubject(s.run, stateKey)}
	if isComplete {
		message.Data = []byte(complete)
	}
	return s.onStream(ctx, StreamName(s.run), "storing its state", func(ctx context.Context) error {
		_, err := s.js.PublishMsg(ctx, message, jetstream.WithRetryAttempts(0))
		return err
	})
}

// IsComplete makes one attempt to read that.
func (s *Shelf) IsComplete(ctx context.Context) bool {
	ctx, cancel := context.WithTimeout(ctx, probePeriod)
	defer cancel()
	reply, err := s.conn.RequestWithContext(ctx, s.directGet(StreamName(s.run), transport.JournalSubject(s.run, stateKey)), nil)
	return err == nil && string(reply.Data) == complete
}

func (c *client) directGet(stream, subject string) string {
	return c.api + "DIRECT.GET." + stream + "." + subject
}

func hashOf(value []byte) string { return fmt.Sprintf("%.16x", sha256.Sum256(value)) }

func pieceKey(hash string, index int) string { return fmt.Sprint("piece_", hash, "_", index) }

// putOnce stores a message unless its subject has one.
func (c *client) putOnce(ctx context.Context, stream, doing string, message *nats.Msg) error {
	return c.onStream(ctx, stream, doing, func(ctx context.Context) error {
		_, err := c.js.PublishMsg(ctx, message, jetstream.WithExpectLastSequencePerSubject(0), jetstream.WithRetryAttempts(0))
		if transport.Code(err) == jetstream.JSErrCodeStreamWrongLastSequence {
			return nil
		}
		return err
	})
}

// getLast returns nil if the subject has no message.
func (c *client) getLast(ctx context.Context, stream, doing, subject string) (message *nats.Msg, err error) {
	err = c.onStream(ctx, stream, doing, func(ctx context.Context) error {
		reply, err := c.conn.RequestWithContext(ctx, c.directGet(stream, subject), nil)
		switch {
		case err != nil || reply.Header.Get("Status") == "404":
			return err
		case reply.Header.Get(jetstream.SequenceHeader) == "":
			return fmt.Errorf("the broker answered %q", reply.Header.Get("Description"))
		}
		message = reply
		return nil
	})
	return message, err
}

// onStream makes a request until it is answered, or the stream is known to have gone.
func (c *client) onStream(ctx context.Context, stream, doing string, request func(context.Context) error) error {
	return c.retry(ctx, doing, func(ctx context.Context) error {
		return c.ask(ctx, func(ctx context.Context) error {
			err := request(ctx)
			if isUnheard(err) {
				if _, gone := c.js.Stream(ctx, stream); errors.Is(gone, jetstream.ErrStreamNotFound) {
					return gone
				}
			}
			return err
		})
	})
}
