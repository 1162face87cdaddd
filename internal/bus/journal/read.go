package journal

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"strconv"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/tandem-sim/tandem/internal/bus/transport"
)

// An entry is under 1 MiB, so a batch cannot swamp a connection.
const batchSize = 32

// Entries returns the node's entries up to a stream sequence that Open or Tail gave.
func (l *Log) Entries(ctx context.Context, upTo uint64) iter.Seq2[[]byte, error] {
	return func(yield func([]byte, error) bool) {
		r := &reader{Log: l, upTo: upTo}
		for r.position < upTo {
			err := retry(ctx, l.log, "reading the journal of "+l.node, r.fetch)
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
	consumer       jetstream.Consumer
	position, upTo uint64
	delivered      uint64 // by this consumer
	batch          []Tail // without strays
	gaps           int    // in a row, at this position
}

// fetch reads a batch. The consumer has the node's name, so that permissions
// can keep a partner to its own; after any doubt it is made afresh.
func (r *reader) fetch(ctx context.Context) (err error) {
	defer func() {
		if err != nil {
			r.consumer, r.delivered = nil, 0
		}
	}()
	if r.consumer == nil {
		if r.consumer, err = r.newConsumer(ctx); err != nil {
			return err
		}
	}
	messages, err := r.consumer.FetchNoWait(batchSize)
	if err != nil {
		return err
	}
	start := r.position
	for message := range messages.Messages() {
		if err := r.take(message); err != nil {
			return err
		}
	}
	if r.position == start {
		return errors.Join(errors.New("no entries came"), messages.Error())
	}
	return nil
}

func (r *reader) take(message jetstream.Msg) error {
	metadata, err := message.Metadata()
	if err != nil || r.position >= r.upTo {
		return err
	}
	r.delivered++
	next := r.unseal(r.node, metadata.Sequence.Stream, message.Headers(), message.Data())
	switch {
	case metadata.Sequence.Consumer != r.delivered || next.Sequence <= r.position:
		return errors.New("entries came out of order")
	case next.isStray():
	case next.previous == strconv.FormatUint(r.position, 10):
		r.batch = append(r.batch, next)
	case r.gaps > 2:
		return fmt.Errorf("%w: entries of %s before number %d are missing", errDamaged, r.node, next.Sequence)
	default:
		r.gaps++ // another life of the node may have moved the consumer
		return errors.New("entries came out of order")
	}
	r.position, r.gaps = next.Sequence, 0
	return nil
}

func (r *reader) newConsumer(ctx context.Context) (jetstream.Consumer, error) {
	config := jetstream.ConsumerConfig{
		Name: r.node, FilterSubject: transport.JournalSubject(r.run, r.node),
		DeliverPolicy: jetstream.DeliverByStartSequencePolicy, OptStartSeq: r.position + 1,
		AckPolicy: jetstream.AckNonePolicy, MemoryStorage: true, Replicas: 1, InactiveThreshold: 30 * time.Second,
	}
	if err := r.js.DeleteConsumer(ctx, StreamName(r.run), r.node); err != nil && !errors.Is(err, jetstream.ErrConsumerNotFound) {
		return nil, err
	}
	return r.js.CreateConsumer(ctx, StreamName(r.run), config)
}
