package journal

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"strconv"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/tandem-sim/tandem/internal/bus/transport"
	"github.com/tandem-sim/tandem/internal/core/protocol"
)

// Every message says who wrote it, and the stream sequence of the one before it
// on its subject. One with no body opens a new life. The stream stores whatever
// is published on its subjects, so a seal tells a log's own messages from strays.
// From the first piece of a checkpoint on, they also have Tail's Start and needs.
const (
	writerHeader   = "Tandem-Writer"
	previousHeader = "Tandem-Previous"
	sealHeader     = "Tandem-Seal"
	trailHeader    = "Tandem-Trail"
)

// ErrFenced is the end of a life that another has replaced.
var ErrFenced = &transport.Refusal{Err: errors.New("a newer process has joined under the same name, and has taken its place")}

var errDamaged = errors.New("the journal is damaged")

// Log is one process's hold on one node's journal.
type Log struct {
	client
	node, writer string
	last         uint64 // the last message on the subject that it has accounted for
	trail        protocol.Trail
	// lastNeeded is the last of its messages that is not a piece, and afterPieces whether any has come since.
	lastNeeded  uint64
	afterPieces bool
}

// NewLog returns a log that has not been opened. Instance tells this process from
// others. Domain is that of the JetStream with the run's stream, if it is known.
func NewLog(conn *nats.Conn, run, node, domain string, instance int64, waiter Waiter) *Log {
	if domain == conn.ConnectedDomain() {
		domain = "" // so that a partner's permissions need not name it
	}
	l := &Log{client: newClient(conn, run, domain, waiter), node: node, writer: strconv.FormatInt(instance, 36)}
	l.probe, l.needs = l.appendInVain, append(l.needs, transport.JournalSubject(run, node), l.directGet(node))
	return l
}

// appendInVain names a predecessor that cannot be, so the stream answers it and stores nothing.
func (l *Log) appendInVain(ctx context.Context) error {
	_, err := l.js.Publish(ctx, transport.JournalSubject(l.run, l.node), nil, jetstream.WithExpectLastSequencePerSubject(math.MaxInt64), jetstream.WithRetryAttempts(0))
	if isOutOfTurn(err) {
		return nil
	}
	return err
}

func isOutOfTurn(err error) bool {
	return transport.Code(err) == jetstream.JSErrCodeStreamWrongLastSequence || transport.Code(err) == transport.WrongLastInCluster
}

// persist is retry, which also finds out whether a stream that does not answer is still there.
func (l *Log) persist(ctx context.Context, doing string, attempt func(context.Context) error) error {
	return l.retry(ctx, doing+" the journal of "+l.node, func(ctx context.Context) error {
		err := attempt(ctx)
		if isUnheard(err) {
			// Of the requests that would say, a partner may make only this.
			if gone := l.deleteConsumer(ctx); errors.Is(gone, jetstream.ErrStreamNotFound) {
				return gone
			}
		}
		return err
	})
}

// Tail is the last message of a node's journal. A stray has only a Sequence.
type Tail struct {
	Sequence uint64 // 0 if there is none
	Entry    []byte
	// Start is that of the journal's trail, with this message. It is 0 if that is not known.
	Start    uint64
	writer   string
	previous string
	// needs, unless 0, says that there are only pieces between that message and this one.
	needs uint64
}

func (l *Log) seal(node string, header nats.Header, entry []byte) string {
	sum := crc32.ChecksumIEEE(fmt.Appendln(nil, l.run, node, header.Get(writerHeader), header.Get(previousHeader)))
	sum = crc32.Update(sum, crc32.IEEETable, []byte(header.Get(trailHeader)))
	return strconv.FormatUint(uint64(crc32.Update(sum, crc32.IEEETable, entry)), 36)
}

func (l *Log) unseal(node string, sequence uint64, header nats.Header, entry []byte) Tail {
	if header.Get(sealHeader) != l.seal(node, header, entry) {
		return Tail{Sequence: sequence}
	}
	t := Tail{Sequence: sequence, Entry: entry, writer: header.Get(writerHeader), previous: header.Get(previousHeader)}
	_, _ = fmt.Sscan(header.Get(trailHeader), &t.Start, &t.needs) // both stay 0 without one
	if piece := protocol.PieceIn(entry); piece != nil && piece.Count == 1 {
		t.Start = sequence // which its writer could not know
	}
	return t
}

func (t Tail) isStray() bool { return t.writer == "" }

func (t Tail) previousSequence() uint64 {
	sequence, _ := strconv.ParseUint(t.previous, 10, 64) // a stray has none
	return sequence
}

// Trail returns where the checkpoints lie, as of the last Open or Append.
func (l *Log) Trail() protocol.Trail { return l.trail }

func (l *Log) directGet(node string) string {
	return l.client.directGet(StreamName(l.run), transport.JournalSubject(l.run, node))
}

// Peek makes one attempt to get the tail of any node's journal. In a cluster
// the answer may be out of date.
func (l *Log) Peek(ctx context.Context, node string) (Tail, error) {
	ctx, cancel := context.WithTimeout(ctx, 2*probePeriod)
	defer cancel()
	return l.get(ctx, node)
}

func (l *Log) ownTail(ctx context.Context) (tail Tail, err error) {
	err = l.ask(ctx, func(ctx context.Context) (err error) {
		tail, err = l.get(ctx, l.node)
		return err
	})
	return tail, err
}

func (l *Log) get(ctx context.Context, node string) (Tail, error) {
	reply, err := l.conn.RequestWithContext(ctx, l.directGet(node), nil)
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
	err = l.persist(ctx, "reading", func(ctx context.Context) (err error) {
		tail, err = l.ownTail(ctx)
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
	err = l.persist(ctx, "opening", func(ctx context.Context) error {
		tail, err := l.ownTail(ctx)
		if l.last = tail.Sequence; err != nil {
			return err
		}
		if tail.writer == l.writer { // an earlier attempt landed
			earlier = tail.previousSequence()
			l.noteStored(nil, tail.Sequence)
			return nil
		}
		earlier, l.trail.Start = tail.Sequence, tail.Start
		l.lastNeeded, l.afterPieces = cmp.Or(tail.needs, tail.previousSequence()), protocol.PieceIn(tail.Entry) != nil
		return l.publish(ctx, nil)
	})
	return l.last, earlier, err
}

// Append returns when the entry is stored.
func (l *Log) Append(ctx context.Context, entry []byte) error {
	return l.persist(ctx, "writing", func(ctx context.Context) error {
		err := l.publish(ctx, entry)
		switch {
		case errors.Is(err, errUnanswered) && l.conn.ConnectedClusterName() == "":
			// That is how a server fails to write. In a cluster, another takes over.
			return &transport.Refusal{Err: errors.New("the broker does not confirm writes"), Patience: transport.LongPatience,
				Advice: "its disk may be full; nothing is lost, so see its log, make room, restart it, and start the run again with the same run ID"}
		case !isOutOfTurn(err):
			return err
		case l.isAheadOfStream(err):
			return &transport.Refusal{Err: fmt.Errorf("%w: the broker has lost entries that it had confirmed", errDamaged), Advice: protocol.AfterLoss, Patience: firstRemark}
		}
		if landed, lookErr := l.catchUp(ctx); landed || lookErr != nil {
			return lookErr
		}
		return err
	})
}

// isAheadOfStream takes the stream's word on its last sequence, which unlike a tail is never out of date.
func (l *Log) isAheadOfStream(outOfTurn error) bool {
	_, number, _ := strings.Cut(outOfTurn.Error(), "wrong last sequence: ")
	last, err := strconv.ParseUint(number, 10, 64)
	return err == nil && last < l.last
}

// catchUp finds out what has been stored behind this writer's back: strays, the
// opening of a successor, or an attempt of its own whose answer was lost.
func (l *Log) catchUp(ctx context.Context) (landed bool, err error) {
	tail, err := l.ownTail(ctx)
	if err != nil || tail.Sequence <= l.last {
		return false, err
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
	l.noteStored(tail.Entry, tail.Sequence)
	return true, nil
}

func (l *Log) publish(ctx context.Context, entry []byte) error {
	message := &nats.Msg{
		Subject: transport.JournalSubject(l.run, l.node), Data: entry,
		Header: nats.Header{writerHeader: {l.writer}, previousHeader: {strconv.FormatUint(l.last, 10)}},
	}
	l.addTrail(message.Header, entry)
	message.Header.Set(sealHeader, l.seal(l.node, message.Header, entry))
	return l.ask(ctx, func(ctx context.Context) error {
		ack, err := l.js.PublishMsg(ctx, message, jetstream.WithExpectLastSequencePerSubject(l.last), jetstream.WithRetryAttempts(0))
		if err == nil {
			l.noteStored(entry, ack.Sequence)
		}
		return err
	})
}

func (l *Log) addTrail(header nats.Header, entry []byte) {
	trail, needs := l.trail, uint64(0)
	if trail.Note(entry, 0); l.afterPieces {
		needs = l.lastNeeded
	}
	if trail.Start+needs > 0 {
		header.Set(trailHeader, fmt.Sprint(trail.Start, needs))
	}
}

func (l *Log) noteStored(entry []byte, sequence uint64) {
	l.trail.Note(entry, sequence)
	if l.last, l.afterPieces = sequence, protocol.PieceIn(entry) != nil; !l.afterPieces {
		l.lastNeeded = sequence
	}
}
