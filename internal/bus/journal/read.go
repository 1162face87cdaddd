package journal

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/tandem-sim/tandem/internal/bus/transport"
	"github.com/tandem-sim/tandem/internal/core/protocol"
)

const (
	// A batch grows while it comes quickly. An entry is under 1 MiB, so the largest cannot swamp a connection.
	maxBatch = 32
	// A reader gives its consumer back after so long or so many bytes, as an account may allow only a few.
	turnTime, turnBytes = time.Second, 8 << 20
)

var errOutOfOrder = fmt.Errorf("entries came out of order; %w", transport.ErrAgain)

// Entries returns the node's entries from the start of a checkpoint, or for 0 from the oldest
// that it has, up to a stream sequence that Open or Tail gave. Pieces may be missing.
func (l *Log) Entries(ctx context.Context, from, upTo uint64) iter.Seq2[[]byte, error] {
	return func(yield func([]byte, error) bool) {
		r := &reader{Log: l, position: max(from, 1) - 1, upTo: upTo, from: from, atStart: true}
		for r.position < upTo {
			err := l.persist(ctx, "reading", r.fetch)
			if err != nil {
				yield(nil, err)
				return
			}
			for _, message := range r.batch {
				if len(message.Entry) > 0 && !yield(message.Entry, nil) {
					return
				}
			}
			r.batch = nil
		}
	}
}

type reader struct {
	*Log
	position, upTo uint64
	from           uint64
	atStart        bool   // it has had nothing but strays
	delivered      uint64 // by this consumer
	batch          []Tail // without strays
	bytes          int    // of this turn
	size           int    // of the next request, less one
	gaps           int    // in a row, at this position
	tidy           bool   // it has left no consumer behind
}

// fetch reads for one turn. The consumer has the node's name, so that
// permissions can keep a partner to its own.
func (r *reader) fetch(ctx context.Context) error {
	if !r.tidy {
		if err := r.deleteConsumer(ctx); err != nil {
			return err
		}
	}
	r.tidy, r.delivered, r.bytes = false, 0, 0
	consumer, err := r.newConsumer(ctx)
	if err != nil {
		return err
	}
	defer func() { r.tidy = r.deleteConsumer(ctx) == nil }()
	pending := consumer.CachedInfo().NumPending
	if pending == 0 { // in a cluster, a copy may be behind
		return &transport.Refusal{Err: fmt.Errorf("%w: the last entries of %s are missing", errDamaged, r.node), Advice: protocol.AfterLoss, Patience: transport.LongPatience}
	}
	for start := time.Now(); err == nil && r.delivered < pending && r.position < r.upTo && r.bytes < turnBytes && time.Since(start) < turnTime; {
		asked := time.Now()
		err = r.ask(ctx, func(ctx context.Context) error {
			return r.pull(ctx, consumer, int(min(uint64(r.size+1), pending-r.delivered)))
		})
		if r.size = min(2*r.size+1, maxBatch-1); time.Since(asked) > turnTime {
			r.size /= 4
		}
	}
	return err
}

func (r *reader) pull(ctx context.Context, consumer jetstream.Consumer, count int) error {
	// Heartbeats would wait behind a long message, and be missed.
	messages, err := consumer.Fetch(count, jetstream.FetchContext(ctx), jetstream.FetchHeartbeat(20*time.Minute))
	if err != nil {
		return err
	}
	for message := range messages.Messages() {
		if err := r.take(message); err != nil {
			return err
		}
	}
	return messages.Error()
}

func (r *reader) take(message jetstream.Msg) error {
	metadata, err := message.Metadata()
	if err != nil || r.position >= r.upTo {
		return err
	}
	r.delivered, r.bytes = r.delivered+1, r.bytes+len(message.Data())
	next := r.unseal(r.node, metadata.Sequence.Stream, message.Headers(), message.Data())
	switch {
	case metadata.Sequence.Consumer != r.delivered || next.Sequence <= r.position:
		return errOutOfOrder
	case r.atStart && r.from > 0 && (next.Sequence != r.from || next.isStray()):
		return &transport.Refusal{Err: protocol.ErrDamagedCheckpoint}
	case next.isStray():
	case next.previousSequence() == r.position, r.atStart && protocol.PieceIn(next.Entry) != nil, r.gaps > 2 && next.needs > 0 && next.needs <= r.position:
		r.batch, r.atStart = append(r.batch, next), false
	case r.gaps > 2:
		return &transport.Refusal{Err: fmt.Errorf("%w: entries of %s before number %d are missing", errDamaged, r.node, next.Sequence),
			Advice: "they may only have been trimmed while they were read. " + protocol.StartAgain}
	default:
		r.gaps++ // another life of the node may have moved the consumer
		return errOutOfOrder
	}
	r.position, r.gaps = next.Sequence, 0
	return nil
}

func (r *reader) newConsumer(ctx context.Context) (consumer jetstream.Consumer, err error) {
	config := jetstream.ConsumerConfig{
		Name: r.node, FilterSubject: transport.JournalSubject(r.run, r.node),
		DeliverPolicy: jetstream.DeliverByStartSequencePolicy, OptStartSeq: r.position + 1,
		AckPolicy: jetstream.AckNonePolicy, MemoryStorage: true, Replicas: 1, InactiveThreshold: 15 * time.Second,
	}
	err = r.ask(ctx, func(ctx context.Context) (err error) {
		consumer, err = r.js.CreateConsumer(ctx, StreamName(r.run), config)
		return err
	})
	if errors.Is(err, jetstream.ErrConsumerExists) { // another life of the node is reading too
		return nil, errOutOfOrder
	}
	return consumer, err
}

func (l *Log) deleteConsumer(ctx context.Context) error {
	err := l.ask(ctx, func(ctx context.Context) error { return l.js.DeleteConsumer(ctx, StreamName(l.run), l.node) })
	if errors.Is(err, jetstream.ErrConsumerNotFound) {
		return nil
	}
	return err
}
