package host

import (
	"context"
	"errors"
	"fmt"
	"log/slog"

	"github.com/tandem-sim/tandem/internal/bus/journal"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/core/protocol/node"
	"github.com/tandem-sim/tandem/internal/observe/metrics"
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
	figures *metrics.Part
	events  chan func() error

	storing bool
	entries chan []byte // nil until the log is opened, and closed after the last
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
	if j.entries == nil && j.node.NeedsJournal() {
		j.log, j.entries = j.newLog(), make(chan []byte, 8)
		go j.replay(ctx)
	}
}

func (j *journalIO) replay(ctx context.Context) {
	opened, earlier, err := j.log.Open(ctx)
	if err != nil {
		j.failed(ctx, err)
		return
	}
	j.post(ctx, func() error {
		if j.node.Open(int64(opened)); earlier > 0 {
			j.logger.Info(j.title + " is running again from its journal")
		}
		return nil
	})
	wake := func() error { return nil }
	for entry, err := range j.log.Entries(ctx, earlier) {
		if err != nil {
			j.failed(ctx, err)
			return
		}
		select {
		case j.entries <- entry:
			j.post(ctx, wake)
		case <-ctx.Done():
			return
		}
	}
	close(j.entries)
	j.post(ctx, wake)
}

// feed gives a replaying node what it needs next, if that has come.
func (j *journalIO) feed() (fed bool, err error) {
	if !j.node.NeedsEntry() {
		return false, nil
	}
	select {
	case entry, more := <-j.entries:
		if !more {
			return true, j.node.EndReplay()
		}
		return true, j.node.Replay(entry)
	default:
		return false, nil
	}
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
		if err := j.log.Append(ctx, entry); err != nil {
			j.failed(ctx, err)
			return
		}
		j.post(ctx, func() error {
			j.storing = false
			j.figures.Add(metrics.JournalBytes, float64(len(entry)))
			j.node.Stored()
			return nil
		})
	}()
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
	return "run " + run + " is already complete; to run the federation again, choose another --run or delete this one"
}
