package journal

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strconv"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/tandem-sim/tandem/internal/transport"
)

// Every message says who wrote it, and the stream sequence of the one before it
// on its subject. One with no body opens a new life.
const (
	writerHeader   = "Tandem-Writer"
	previousHeader = "Tandem-Previous"
)

var errDamaged = errors.New("the journal is damaged")

// Log is one process's hold on one node's journal.
type Log struct {
	conn      *nats.Conn
	js        jetstream.JetStream
	log       *slog.Logger
	run, node string
	writer    string
	last      uint64
}

// NewLog returns a log that has not been opened. Instance tells this process from others.
func NewLog(conn *nats.Conn, run, node string, instance int64, log *slog.Logger) (*Log, error) {
	js, err := jetstream.New(conn)
	return &Log{conn: conn, js: js, log: log, run: run, node: node, writer: strconv.FormatInt(instance, 36)}, err
}

// Tail is the last message of a node's journal.
type Tail struct {
	Sequence uint64 // 0 if there is none
	Entry    []byte
	writer   string
	previous string
}

// Peek makes one attempt to get the tail of any node's journal. In a cluster
// the answer may be out of date.
func (l *Log) Peek(ctx context.Context, node string) (Tail, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	reply, err := l.conn.RequestWithContext(ctx, "$JS.API.DIRECT.GET."+StreamName(l.run)+"."+transport.JournalSubject(l.run, node), nil)
	if err != nil || reply.Header.Get("Status") == "404" {
		return Tail{}, err
	}
	sequence, err := strconv.ParseUint(reply.Header.Get(jetstream.SequenceHeader), 10, 64)
	if err != nil {
		return Tail{}, fmt.Errorf("the broker answered %q", reply.Header.Get("Description"))
	}
	return Tail{sequence, reply.Data, reply.Header.Get(writerHeader), reply.Header.Get(previousHeader)}, nil
}

// Tail waits for the tail of this node's journal.
func (l *Log) Tail(ctx context.Context) (tail Tail, err error) {
	err = retry(ctx, l.log, "reading the journal of "+l.node, func(ctx context.Context) (err error) {
		tail, err = l.Peek(ctx, l.node)
		return err
	})
	return tail, err
}

// Replaced reports whether another process wrote a tail after this one opened the log.
func (l *Log) Replaced(tail Tail, opened uint64) bool {
	return tail.Sequence > opened && tail.writer != l.writer
}

// Open fences off every earlier writer. It returns the stream sequence at which
// this life starts, and that of the last message of earlier lives, or 0.
func (l *Log) Open(ctx context.Context) (opened, earlier uint64, err error) {
	err = retry(ctx, l.log, "opening the journal of "+l.node, func(ctx context.Context) error {
		tail, err := l.Peek(ctx, l.node)
		if l.last = tail.Sequence; err != nil {
			return err
		}
		if tail.writer == l.writer { // an earlier attempt landed
			earlier, err = strconv.ParseUint(tail.previous, 10, 64)
			return err
		}
		earlier = tail.Sequence
		return l.publish(ctx, nil)
	})
	return l.last, earlier, err
}

// Append returns when the entry is stored.
func (l *Log) Append(ctx context.Context, entry []byte) error {
	return retry(ctx, l.log, "writing the journal of "+l.node, func(ctx context.Context) error {
		err := l.publish(ctx, entry)
		if code, _ := errorCode(err); code != jetstream.JSErrCodeStreamWrongLastSequence && code != wrongLastSequenceInCluster {
			return err
		}
		switch tail, peekErr := l.Peek(ctx, l.node); {
		case peekErr != nil:
			return peekErr
		case l.Replaced(tail, l.last):
			return ErrFenced
		case tail.writer == l.writer && tail.previous == strconv.FormatUint(l.last, 10):
			l.last = tail.Sequence // an earlier attempt landed, and its answer was lost
			return nil
		case tail.Sequence < l.last && l.conn.ConnectedClusterName() == "":
			return fmt.Errorf("%w: the broker has lost entries that it had confirmed", errDamaged)
		default:
			return err
		}
	})
}

const wrongLastSequenceInCluster = 10164

func (l *Log) publish(ctx context.Context, entry []byte) error {
	message := &nats.Msg{
		Subject: transport.JournalSubject(l.run, l.node), Data: entry,
		Header: nats.Header{writerHeader: {l.writer}, previousHeader: {strconv.FormatUint(l.last, 10)}},
	}
	ack, err := l.js.PublishMsg(ctx, message, jetstream.WithExpectLastSequencePerSubject(l.last), jetstream.WithRetryAttempts(0))
	if err == nil {
		l.last = ack.Sequence
	}
	return err
}
