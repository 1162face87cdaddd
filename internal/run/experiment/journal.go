package experiment

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/tandem-sim/tandem/internal/bus/journal"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/spec/scenario"
)

// Journal keeps an experiment's runs on a broker.
type Journal struct {
	Conn *nats.Conn
	// ID is the experiment's run ID. By default it is made from the identity and the first seed, so that the same command finds it.
	ID string
	// Lasts says that the user has asked for it, so it is never deleted or done without.
	Lasts bool
	// Workers leaves the runs to them.
	Workers bool
	journal.Waiter

	identity string
	shelf    *journal.Shelf
	givenUp  atomic.Bool
	resumes  atomic.Bool
}

func (k *Journal) identify(all []scenario.Scenario) {
	if k.identity = scenario.Identity(all); k.ID == "" {
		k.ID = fmt.Sprintf("%.90s-%.12s-%d", host.Token(all[0].Plan.Name), k.identity, all[0].Plan.Seed)
	}
	k.shelf = journal.NewShelf(k.Conn, k.ID, k.Waiter)
}

// Open makes the journal, or checks that the one that is there is of these scenarios.
func (k *Journal) Open(ctx context.Context, all []scenario.Scenario) error {
	k.identify(all)
	if status, err := host.AskSummary(ctx, k.Conn, k.ID); err == nil && !status.IsOver() {
		return k.giveUpOn(ctx, host.Usagef("run %s is going on in another process; wait for it, or choose another --run", k.ID))
	}
	err := journal.Create(ctx, k.Conn, k.ID, 0, k.Waiter)
	if err == nil {
		err = k.claim(ctx)
	}
	if err == nil {
		err = k.shelf.MarkComplete(ctx, false)
	}
	return k.giveUpOn(ctx, err)
}

func (k *Journal) claim(ctx context.Context) error {
	other := host.Usagef("the journal of run %s is not of this experiment, as its files or flags differ; choose another --run, or delete that one", k.ID)
	single, _ := journal.NewLog(k.Conn, k.ID, protocol.CoordinatorName, "", 0, k.Waiter).Peek(ctx, protocol.CoordinatorName)
	for {
		switch identity, err := k.shelf.Get(ctx, journal.IdentityKey); {
		case err != nil || string(identity) == k.identity:
			return err
		case identity != nil || single.Sequence > 0:
			return other
		}
		if err := k.shelf.Put(ctx, journal.IdentityKey, []byte(k.identity)); err != nil {
			return err
		}
	}
}

// giveUpOn passes on an error, unless the experiment can do without its journal.
func (k *Journal) giveUpOn(ctx context.Context, err error) error {
	if err == nil || k.Lasts || k.Workers || ctx.Err() != nil {
		return err
	}
	if !k.givenUp.Swap(true) {
		k.Log.Warn(fmt.Sprintf("if this is interrupted, it will have to start afresh: %v", err))
	}
	return nil
}

// Close takes how the experiment has ended, and returns it with any advice.
func (k *Journal) Close(ctx context.Context, outcome error) error {
	if k == nil || k.givenUp.Load() {
		return outcome
	}
	if outcome != nil && ctx.Err() != nil {
		return host.StoppedError{Cause: outcome}
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 10*time.Second)
	defer cancel()
	var err error
	if k.Workers {
		err = journal.DeleteQueue(ctx, k.Conn, k.ID)
	}
	if !k.Lasts && err == nil {
		err = journal.Delete(ctx, k.Conn, k.ID)
	} else if outcome == nil && err == nil {
		err = k.shelf.MarkComplete(ctx, true)
	}
	if err != nil && !errors.Is(err, journal.ErrNoRun) {
		k.Log.Warn(fmt.Sprintf("the journal of run %s could not be closed: %v", k.ID, err))
	}
	return outcome
}

// find returns a stored run, or nil. One that has its files serves a job that does not want them.
func (k *Journal) find(ctx context.Context, j job) (packed []byte, err error) {
	if packed, err = k.shelf.Get(ctx, j.key()); packed == nil && err == nil && j.out == nil {
		return k.shelf.Get(ctx, j.key()+withFiles)
	}
	return packed, err
}

func (k *Journal) noteResume() {
	if !k.resumes.Swap(true) {
		k.Log.Info("going on from the runs that the journal of " + k.ID + " has; if a program or what it imports has changed, choose another --store or --run")
	}
}

// perform makes a run unless the journal has it. The journal may be nil.
func (k *Journal) perform(ctx context.Context, j job, perform Performer) (got outcome, err error) {
	keeps := func() bool { return k != nil && !k.givenUp.Load() }
	if keeps() {
		packed, err := k.find(ctx, j)
		if packed != nil {
			k.noteResume()
			got.Results, err = unpack(packed, j)
			return outcome{got.Results, true}, err
		} else if err = k.giveUpOn(ctx, err); err != nil {
			return got, err
		}
	}
	if got.Results, err = perform(ctx, j.scenario, j.seed, j.out.Path()); err == nil && keeps() {
		err = k.giveUpOn(ctx, k.store(ctx, j, got.Results))
	}
	return got, err
}

func (k *Journal) store(ctx context.Context, j job, r *results.Results) error {
	packed, err := pack(r, j.out)
	if err != nil {
		return err
	}
	return k.shelf.Put(ctx, j.key(), packed)
}

// NewJournal returns one that has yet to be opened.
func NewJournal(conn *nats.Conn, id string, log *slog.Logger, stalled func(bool)) *Journal {
	return &Journal{Conn: conn, ID: id, Waiter: journal.Waiter{Log: log, Stalled: stalled}}
}
