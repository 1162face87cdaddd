package host

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/tandem-sim/tandem/internal/bus/journal"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/core/protocol/node"
	"github.com/tandem-sim/tandem/internal/observe/metrics"
)

// logKeeper does a node's journal I/O beside its steps, so that neither waits
// for the other. Its goroutines touch the node only through events.
type logKeeper struct {
	log    *journal.Log
	period time.Duration
	events chan func(*life) error

	opening, storing, looking bool
	entries                   chan []byte // closed after the last
}

func newLogKeeper(log *journal.Log, period time.Duration) *logKeeper {
	return &logKeeper{log: log, period: period, events: make(chan func(*life) error, 4)}
}

func (k *logKeeper) post(ctx context.Context, event func(*life) error) {
	select {
	case k.events <- event:
	case <-ctx.Done():
	}
}

// failed turns an error of the journal into the end of this life, or of the run.
func (k *logKeeper) failed(ctx context.Context, err error) {
	k.post(ctx, func(l *life) error {
		switch {
		case errors.Is(err, journal.ErrFenced):
			return fmt.Errorf("%s was %w: %w", l.title, protocol.ErrRefused, err)
		case ctx.Err() == nil:
			l.node.Fail(fmt.Errorf("the journal of %s: %w", l.title, err))
		}
		return nil
	})
}

func (k *logKeeper) openIfNeeded(ctx context.Context, node *node.Node) {
	if !k.opening && node.NeedsJournal() {
		k.opening, k.entries = true, make(chan []byte, 8)
		go k.replay(ctx)
	}
}

func (k *logKeeper) replay(ctx context.Context) {
	opened, earlier, err := k.log.Open(ctx)
	if err != nil {
		k.failed(ctx, err)
		return
	}
	k.post(ctx, func(l *life) error {
		if l.node.Open(int64(opened)); earlier > 0 {
			l.Log.Info(l.title + " is running again from its journal")
		}
		return nil
	})
	wake := func(*life) error { return nil }
	for entry, err := range k.log.Entries(ctx, earlier) {
		if err != nil {
			k.failed(ctx, err)
			return
		}
		select {
		case k.entries <- entry:
			k.post(ctx, wake)
		case <-ctx.Done():
			return
		}
	}
	close(k.entries)

	ticker := time.NewTicker(k.period)
	defer ticker.Stop()
	for ctx.Err() == nil {
		k.post(ctx, func(l *life) error {
			k.store(ctx, l.node)
			return nil
		})
		select {
		case <-ticker.C:
		case <-ctx.Done():
		}
	}
}

// feed gives a replaying node what it needs next, if that has come.
func (k *logKeeper) feed(node *node.Node) (fed bool, err error) {
	if !node.NeedsEntry() {
		return false, nil
	}
	select {
	case entry, more := <-k.entries:
		if !more {
			return true, node.EndReplay()
		}
		return true, node.Replay(entry)
	default:
		return false, nil
	}
}

func (k *logKeeper) storeIfUrgent(ctx context.Context, node *node.Node) {
	if node.EntryIsUrgent() {
		k.store(ctx, node)
	}
}

func (k *logKeeper) store(ctx context.Context, node *node.Node) {
	if k.storing {
		return
	}
	entry := node.Entry()
	if k.storing = entry != nil; !k.storing {
		return
	}
	go func() {
		if err := k.log.Append(ctx, entry); err != nil {
			k.failed(ctx, err)
			return
		}
		k.post(ctx, func(l *life) error {
			k.storing = false
			l.figures.Add(metrics.JournalBytes, float64(len(entry)))
			node.Stored()
			return nil
		})
	}()
}

// lookForOutcome asks the journal whether the coordinator is silent because the run is over.
func (k *logKeeper) lookForOutcome(ctx context.Context) {
	if k.looking {
		return
	}
	k.looking = true
	go func() {
		tail, _ := k.log.Peek(ctx, protocol.CoordinatorName) // there may be no journal, or no broker for now
		k.post(ctx, func(l *life) error {
			if k.looking = false; !l.node.Admitted() && l.node.Conclude(tail.Entry) {
				l.Log.Info(alreadyComplete(l.Run))
			}
			l.node.Conclude(tail.Entry)
			return nil
		})
	}()
}

func alreadyComplete(run string) string {
	return "run " + run + " is already complete; to run the federation again, choose another --run or delete this one"
}
