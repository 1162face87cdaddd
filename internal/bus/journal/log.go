package journal

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"log/slog"
	"strconv"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/tandem-sim/tandem/internal/bus/transport"
)

// Every message says who wrote it, and the stream sequence of the one before it
// on its subject. One with no body opens a new life. The stream stores whatever
// is published on its subjects, so a seal tells a log's own messages from strays.
const (
	writerHeader   = "Tandem-Writer"
	previousHeader = "Tandem-Previous"
	sealHeader     = "Tandem-Seal"
)

// Log is one process's hold on one node's journal.
type Log struct {
	conn      *nats.Conn
	js        jetstream.JetStream
	log       *slog.Logger
	run, node string
	writer    string
	last      uint64 // the last message on the subject that it has accounted for
}

// NewLog returns a log that has not been opened. Instance tells this process from others.
func NewLog(conn *nats.Conn, run, node string, instance int64, log *slog.Logger) (*Log, error) {
	js, err := jetstream.New(conn)
	return &Log{conn: conn, js: js, log: log, run: run, node: node, writer: strconv.FormatInt(instance, 36)}, err
}

// Tail is the last message of a node's journal. A stray has only a Sequence.
type Tail struct {
	Sequence uint64 // 0 if there is none
	Entry    []byte
	writer   string
	previous string
}

func (l *Log) seal(node string, header nats.Header, entry []byte) string {
	sum := crc32.ChecksumIEEE(fmt.Appendln(nil, l.run, node, header.Get(writerHeader), header.Get(previousHeader)))
	return strconv.FormatUint(uint64(crc32.Update(sum, crc32.IEEETable, entry)), 36)
}

func (l *Log) unseal(node string, sequence uint64, header nats.Header, entry []byte) Tail {
	if header.Get(sealHeader) != l.seal(node, header, entry) {
		return Tail{Sequence: sequence}
	}
	return Tail{sequence, entry, header.Get(writerHeader), header.Get(previousHeader)}
}

func (t Tail) isStray() bool { return t.writer == "" }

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
	return l.unseal(node, sequence, reply.Header, reply.Data), nil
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
	return tail.Sequence > opened && !tail.isStray() && tail.writer != l.writer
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
	unheard := 0
	return retry(ctx, l.log, "writing the journal of "+l.node, func(ctx context.Context) error {
		err := l.publish(ctx, entry)
		if !errors.Is(err, jetstream.ErrNoStreamResponse) || !l.onLoneServer() {
			unheard = 0
		} else if unheard++; unheard == maxUnheard {
			return fmt.Errorf("%w: it was deleted, or the broker has lost its store", errDamaged)
		}
		if code, _ := errorCode(err); code != jetstream.JSErrCodeStreamWrongLastSequence && code != wrongLastSequenceInCluster {
			return err
		}
		if landed, lookErr := l.catchUp(ctx); landed || lookErr != nil {
			return lookErr
		}
		return err
	})
}

// A lone server has its streams for as long as it has clients, but for a moment as it shuts down.
const maxUnheard = 100

func (l *Log) onLoneServer() bool { return l.conn.ConnectedClusterName() == "" && l.conn.IsConnected() }

// catchUp finds out what has been stored behind this writer's back: strays, the
// opening of a successor, or an attempt of its own whose answer was lost.
func (l *Log) catchUp(ctx context.Context) (landed bool, err error) {
	tail, err := l.Peek(ctx, l.node)
	switch {
	case err != nil:
		return false, err
	case tail.Sequence < l.last && l.onLoneServer():
		return false, fmt.Errorf("%w: the broker has lost entries that it had confirmed", errDamaged)
	case tail.Sequence <= l.last:
		return false, nil
	}
	for r := (&reader{Log: l, position: l.last, upTo: tail.Sequence}); tail.isStray(); {
		if err := r.fetch(ctx); err != nil {
			return false, err
		}
		if len(r.batch) > 0 {
			tail = r.batch[0]
		} else if l.last = r.position; r.position >= r.upTo {
			return false, nil
		}
	}
	if tail.writer != l.writer {
		return false, ErrFenced
	}
	l.last = tail.Sequence
	return true, nil
}

const wrongLastSequenceInCluster = 10164

func (l *Log) publish(ctx context.Context, entry []byte) error {
	message := &nats.Msg{
		Subject: transport.JournalSubject(l.run, l.node), Data: entry,
		Header: nats.Header{writerHeader: {l.writer}, previousHeader: {strconv.FormatUint(l.last, 10)}},
	}
	message.Header.Set(sealHeader, l.seal(l.node, message.Header, entry))
	ack, err := l.js.PublishMsg(ctx, message, jetstream.WithExpectLastSequencePerSubject(l.last), jetstream.WithRetryAttempts(0))
	if err == nil {
		l.last = ack.Sequence
	}
	return err
}
