package journal

import (
	"bytes"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/tandem-sim/tandem/internal/bus/broker"
	"github.com/tandem-sim/tandem/internal/bus/transport"
	"github.com/tandem-sim/tandem/internal/core/protocol"
)

var quiet = slog.New(slog.DiscardHandler)

type fixture struct {
	*testing.T
	conn  *nats.Conn
	lives int64
}

func newFixture(t *testing.T) *fixture {
	f := &fixture{T: t}
	server, err := broker.Start(t.Context(), broker.Config{Store: t.TempDir(), Log: quiet})
	f.check(err)
	t.Cleanup(server.Stop)
	f.conn, err = transport.Broker{InProcess: server}.Connect(t.Context(), "test", quiet)
	f.check(err)
	t.Cleanup(f.conn.Close)
	f.check(Create(t.Context(), f.conn, "r", 0, Waiter{Log: quiet}))
	return f
}

func (f *fixture) check(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

// open starts a new life of node A, and returns what the earlier ones stored.
func (f *fixture) open() (log *Log, entries []string, err error) {
	f.lives++
	log = NewLog(f.conn, "r", "A", "", f.lives, Waiter{Log: quiet})
	_, earlier, err := log.Open(f.Context())
	f.check(err)
	for entry, err := range log.Entries(f.Context(), log.Trail().Start, earlier) {
		if err != nil {
			return log, entries, err
		}
		entries = append(entries, string(entry))
	}
	return log, entries, nil
}

func (f *fixture) reopen(want ...string) *Log {
	f.Helper()
	log, got, err := f.open()
	if f.check(err); !slices.Equal(got, want) {
		f.Fatalf("the journal has %q, want %q", got, want)
	}
	return log
}

func (f *fixture) strays(n int) {
	for range n {
		_, err := f.conn.RequestWithContext(f.Context(), transport.JournalSubject("r", "A"), []byte("stray"))
		f.check(err)
	}
}

func TestEntriesComeBackOnceAndInOrder(t *testing.T) {
	f := newFixture(t)
	var want []string
	for _, strays := range []int{0, 1, maxBatch + 1} {
		log := f.reopen(want...)
		for range maxBatch {
			want = append(want, fmt.Sprint(len(want)))
			f.check(log.Append(t.Context(), []byte(want[len(want)-1])))
		}
		f.strays(strays)

		// An append is stored, and its answer is lost.
		want = append(want, "unanswered")
		unaware := *log
		f.check(log.Append(t.Context(), []byte("unanswered")))
		f.strays(strays)
		f.check(unaware.Append(t.Context(), []byte("unanswered")))
		want = append(want, "next")
		f.check(unaware.Append(t.Context(), []byte("next")))
		f.strays(strays)
	}
	f.reopen(want...)
}

func TestANewLifeFencesOffTheOld(t *testing.T) {
	for _, strays := range []int{0, maxBatch + 1} {
		f := newFixture(t)
		old := f.reopen()
		f.strays(strays)
		f.reopen()
		f.strays(strays)
		if err := old.Append(t.Context(), []byte("late")); !errors.Is(err, ErrFenced) {
			t.Errorf("among %d strays the old life got %v", strays, err)
		}
		f.reopen()
	}
}

func TestAMissingEntryIsNoticed(t *testing.T) {
	f := newFixture(t)
	log := f.reopen()
	for _, entry := range []string{"a", "b", "c"} {
		f.check(log.Append(t.Context(), []byte(entry)))
	}
	stream, err := log.js.Stream(t.Context(), StreamName("r"))
	f.check(err)
	f.check(stream.DeleteMsg(t.Context(), log.last-1))
	if _, entries, err := f.open(); !errors.Is(err, errDamaged) || slices.Contains(entries, "c") {
		t.Errorf("got %q and %v", entries, err)
	}
}

// checkpoint appends the first so many of the pieces of one, and returns them.
func (f *fixture) checkpoint(log *Log, text string, pieces, stored int) (entries []string) {
	for _, piece := range protocol.Pieces([]byte(strings.Repeat(text, pieces)), 32+len(text))[:stored] {
		f.check(log.Append(f.Context(), piece))
		entries = append(entries, string(piece))
	}
	return entries
}

func TestAReplayBeginsAtTheLastWholeCheckpoint(t *testing.T) {
	for _, pieces := range []int{1, 3} {
		f := newFixture(t)
		log := f.reopen()
		f.check(log.Append(t.Context(), []byte("a")))
		older := f.checkpoint(log, "older", pieces, pieces)
		log = f.reopen(older...)
		want := f.checkpoint(log, "newer", pieces, pieces)
		f.check(NewTrimmer(f.conn, "r").Trim(t.Context(), "A", log.Trail().Spare))
		f.check(log.Append(t.Context(), []byte("b")))
		want = append(append(want, "b"), f.checkpoint(log, "torn", 3, 2)...)
		f.reopen(want...)
		f.reopen(want...)

		f.strays(1) // which hides where that is
		f.reopen(append(older, want...)...)
	}
}

func TestAReplayThatATrimOvertakesSaysToStartAgain(t *testing.T) {
	f := newFixture(t)
	log := f.reopen()
	const size = 1 << 19
	for range turnBytes/size + 2*maxBatch { // so that it takes more than one turn
		f.check(log.Append(t.Context(), bytes.Repeat([]byte("a"), size)))
	}
	want := slices.Concat(f.checkpoint(log, "older", 2, 2), f.checkpoint(log, "newer", 2, 2))
	trim := sync.OnceValue(func() error { return NewTrimmer(f.conn, "r").Trim(t.Context(), "A", log.Trail().Spare) })
	var err error
	for _, err = range log.Entries(t.Context(), 0, log.last) {
		f.check(trim())
	}
	if err == nil || !strings.Contains(err.Error(), "start them all again with the same run ID") {
		t.Errorf("got %v", err)
	}
	f.strays(1) // so that this replay too begins with the oldest entry
	f.reopen(want...)
}

func TestAReplayCanPassOverACheckpointThatHasLostAPiece(t *testing.T) {
	for lost := range 3 {
		f := newFixture(t)
		log := f.reopen()
		f.check(log.Append(t.Context(), []byte("a")))
		pieces := f.checkpoint(log, "state", 3, 3)
		f.check(log.Append(t.Context(), []byte("b")))
		stream, err := log.js.Stream(t.Context(), StreamName("r"))
		f.check(err)
		f.check(stream.DeleteMsg(t.Context(), log.Trail().Start+uint64(lost)))
		left := append(slices.Delete(pieces, lost, lost+1), "b")
		if _, got, err := f.open(); lost == 0 && !errors.Is(err, protocol.ErrDamagedCheckpoint) || lost > 0 && !slices.Equal(got, left) {
			t.Errorf("without piece %d, got %q and %v", lost, got, err)
		}
		f.strays(1)
		f.reopen(append([]string{"a"}, left...)...)
	}
}
