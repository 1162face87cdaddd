package host

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/tandem-sim/tandem/internal/bus/journal"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/core/protocol/node"
	"github.com/tandem-sim/tandem/internal/observe/metrics"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// journalIO reads and writes a node's journal beside its steps, so that neither
// waits for the other. Its goroutines touch the node only through events.
type journalIO struct {
	newLog  func() *journal.Log
	log     *journal.Log // nil until the node is admitted
	node    *node.Node
	fail    func(error)
	title   string
	logger  *slog.Logger
	clock   ets.Clock
	figures *metrics.Part
	events  chan func() error

	// whole has a replay begin with the oldest entry, and not at the last checkpoint.
	whole       bool
	earlier     uint64
	entries     chan fetched // nil until the log is opened, and closed after the last
	stopReading context.CancelFunc

	storing   bool
	pieceTime time.Duration // spent on storing checkpoints
}

type fetched struct {
	entry []byte
	err   error
}

func (j *journalIO) post(ctx context.Context, event func() error) {
	select {
	case j.events <- event:
	case <-ctx.Done():
	}
}

// failed turns an error of the journal into the end of this life, or of the run.
func (j *journalIO) failed(ctx context.Context, err error) {
	j.post(ctx, func() error {
		switch {
		case errors.Is(err, journal.ErrFenced):
			return fmt.Errorf("%s was %w: %w", j.title, protocol.ErrRefused, err)
		case ctx.Err() == nil:
			j.fail(fmt.Errorf("the journal of %s: %w", j.title, err))
		}
		return nil
	})
}

func (j *journalIO) openIfNeeded(ctx context.Context) {
	if j.log != nil || !j.node.NeedsJournal() {
		return
	}
	j.log = j.newLog()
	go func() {
		opened, earlier, err := j.log.Open(ctx)
		if err != nil {
			j.failed(ctx, err)
			return
		}
		j.post(ctx, func() error {
			if j.node.Open(int64(opened)); earlier > 0 {
				j.logger.Info(j.title + " is running again from its journal")
			}
			j.earlier, j.whole = earlier, j.whole || j.log.Trail().Start == 0
			j.read(ctx)
			return nil
		})
	}()
}

// read starts on the entries, once any earlier reader has ended.
func (j *journalIO) read(ctx context.Context) {
	from, earlierReader, entries := j.log.Trail().Start, j.entries, make(chan fetched, 8)
	if j.whole {
		from = 0
	}
	j.entries = entries
	ctx, j.stopReading = context.WithCancel(ctx)
	go func() {
		wake := func() error { return nil }
		defer j.post(ctx, wake)
		defer close(entries)
		for open := earlierReader != nil; open; {
			_, open = <-earlierReader
		}
		for entry, err := range j.log.Entries(ctx, from, j.earlier) {
			select {
			case entries <- fetched{entry, err}:
				j.post(ctx, wake)
			case <-ctx.Done():
				return
			}
		}
	}()
}

// feed gives a replaying node what it needs next, if that has come.
func (j *journalIO) feed(ctx context.Context) (fed bool, err error) {
	if !j.node.NeedsEntry() {
		return false, nil
	}
	wasRestored := j.node.Restored()
	select {
	case next, more := <-j.entries:
		switch {
		case ctx.Err() != nil:
			return false, nil //nolint:nilerr // the reader has given up, which is not the end of the journal
		case !more:
			err = j.node.EndReplay()
		case next.err == nil:
			err = j.node.Replay(next.entry)
		case errors.Is(next.err, protocol.ErrDamagedCheckpoint):
			err = next.err
		default:
			err = fmt.Errorf("the journal of %s: %w", j.title, next.err)
		}
	default:
		return false, nil
	}
	if err == nil && j.node.Restored() && !wasRestored {
		when := ""
		if j.node.Time() > 0 { // the monitor has no time of its own
			when = " at " + j.clock.Format(j.node.Time())
		}
		j.logger.Info(j.title + " goes on from its checkpoint" + when)
	}
	if errors.Is(err, protocol.ErrDamagedCheckpoint) {
		return true, j.goBack(ctx, err)
	}
	return true, err
}

func (j *journalIO) goBack(ctx context.Context, damage error) error {
	if j.whole {
		return protocol.NoWayBack(j.title, damage)
	}
	j.logger.Warn("the last checkpoint of " + j.title + " is damaged, so it goes further back")
	j.stopReading()
	j.whole = true
	j.read(ctx)
	return nil
}

func (j *journalIO) store(ctx context.Context) {
	if j.storing {
		return
	}
	entry := j.node.Entry()
	if j.storing = entry != nil; !j.storing {
		return
	}
	go func() {
		began := time.Now()
		if err := j.log.Append(ctx, entry); err != nil {
			j.failed(ctx, err)
			return
		}
		took, piece := time.Since(began), protocol.PieceIn(entry)
		j.post(ctx, func() error {
			j.storing = false
			j.figures.Add(metrics.JournalBytes, float64(len(entry)))
			if j.node.Stored(); piece != nil {
				j.notePiece(piece, took)
			}
			return nil
		})
	}()
}

func (j *journalIO) notePiece(piece *protocol.Piece, took time.Duration) {
	if j.pieceTime += took; piece.IsLast() {
		j.figures.Add(metrics.Checkpoints, 1)
		j.node.AllowTrim(j.log.Trail().Spare)
	}
}

// lookForOutcome asks the journal whether the coordinator is silent because the run is over.
func (r *groupRunner) lookForOutcome(ctx context.Context) {
	if r.looking {
		return
	}
	r.looking = true
	first := r.members[0]
	log := first.journal.newLog()
	go func() {
		tail, _ := log.Peek(ctx, protocol.CoordinatorName) // there may be no journal, or no broker for now
		first.journal.post(ctx, func() error {
			isNew := !first.Admitted()
			if r.looking = false; r.group.Conclude(tail.Entry) && isNew {
				r.Log.Info(alreadyComplete(r.Run))
			}
			return nil
		})
	}()
}

func alreadyComplete(run string) string {
	return "run " + run + " is already complete, so no model has run, and a change to a program has no effect; to run again, choose another --run or --store, or delete this run"
}
