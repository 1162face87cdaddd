package experiment

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"time"

	"github.com/nats-io/nats.go"
	"golang.org/x/sync/errgroup"

	"github.com/tandem-sim/tandem/internal/bus/journal"
	"github.com/tandem-sim/tandem/internal/bus/transport"
	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/observe/results"
)

// maxTries stops a run that takes its worker with it, as by using up the memory, from doing so for ever.
const maxTries = 20

var errOver = errors.New("the experiment is over")

// Worker makes the runs of one experiment. A job names only a scenario and a seed, so the broker cannot choose what it runs.
type Worker struct {
	Design
	Perform Performer
	Journal *Journal
	// Linger has it wait for the experiment to be run again, once that is over.
	Linger bool
	// Done is told of each run that it has stored.
	Done func()
}

// Run returns when the experiment is over, or the context ends.
func (w *Worker) Run(ctx context.Context) error {
	w.Journal.identify(w.Scenarios)
	for {
		switch err := w.serve(ctx); {
		case ctx.Err() != nil:
			return nil //nolint:nilerr // its jobs have gone back, so nothing is lost
		case errors.Is(err, journal.ErrOtherExperiment):
			return host.Usagef("%w; give it the same file, models, --set, --vary and --scenarios", err)
		case !errors.Is(err, errOver):
			return err
		}
		if w.Journal.Log.Info("run " + w.Journal.ID + " is over"); !w.Linger {
			return nil
		}
	}
}

// serve waits for the queue, and works until that has gone.
func (w *Worker) serve(ctx context.Context) error {
	k := w.Journal
	group, ctx := errgroup.WithContext(ctx)
	ends := make(chan *nats.Msg, 1)
	subscription, err := k.Conn.ChanSubscribe(transport.EndSubject(k.ID), ends)
	if err != nil {
		return err
	}
	defer func() { _ = subscription.Unsubscribe() }() // it fails only if the connection has gone
	group.Go(func() error {
		queue, say := journal.NewQueue(k.Conn, k.ID, k.identity, k.Waiter), host.Remarks(k.Log)
		for period, working := lookPeriod, false; ; {
			switch found, err := queue.Find(ctx); {
			case err != nil:
				return err
			case found && !working:
				k.Log.Info("taking the runs of " + k.ID)
				for range runtime.GOMAXPROCS(0) {
					group.Go(func() error { return w.work(ctx, queue) })
				}
				period, working = checkPeriod, true
			case !found && working:
				return errOver
			case !found:
				say("waiting for run " + k.ID + `, which "tandem run --workers" starts if it has the same file and flags`)
			}
			select {
			case <-ctx.Done():
				return nil
			case <-ends:
				return errOver
			case <-time.After(period):
			}
		}
	})
	return group.Wait()
}

func (w *Worker) work(ctx context.Context, queue *journal.Queue) error {
	for ctx.Err() == nil {
		taken := queue.Take(ctx)
		if taken == nil {
			continue
		}
		if err := w.do(ctx, taken); err != nil {
			taken.Return()
			return err
		}
		taken.Finish()
	}
	return nil
}

// do stores a job's results, or why it has failed. Its own error is this worker's trouble, and not the run's.
func (w *Worker) do(ctx context.Context, taken *journal.Job) error {
	holding, release := context.WithCancel(ctx)
	defer release()
	go keepRenewing(holding, taken)
	j, wantsFiles, err := parseKey(taken.Key)
	switch {
	case err != nil || j.scenario < 0 || j.scenario >= len(w.Scenarios):
		return taken.Fail(ctx, "a worker does not know this job, and may be of another version")
	case taken.Tries > maxTries:
		return taken.Fail(ctx, fmt.Sprintf("%d workers were lost while they ran it; they may lack memory", maxTries))
	case wantsFiles:
		scratch, err := os.MkdirTemp("", "tandem-")
		if err != nil {
			return err
		}
		defer os.RemoveAll(scratch)
		if j.out, err = results.OpenOutput(scratch); err != nil {
			return err
		}
		defer j.out.Close()
	}
	r, err := w.Perform(ctx, j.scenario, j.seed, j.out.Path())
	switch {
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case errors.Is(err, exec.ErrNotFound):
		return err
	case err != nil:
		w.Journal.Log.Warn(fmt.Sprintf("%s: %v", w.title(j.scenario, j.seed), err))
		machine, _ := os.Hostname() // it only helps to find the log
		return taken.Fail(ctx, fmt.Sprintf("%.7000v\nThat was in a worker on %s.", err, machine))
	}
	if err = w.Journal.store(ctx, j, r); err == nil {
		w.Done()
	} else if ctx.Err() == nil { // the next worker would fare no better
		return errors.Join(err, taken.Fail(ctx, err.Error()))
	}
	return err
}

func keepRenewing(ctx context.Context, taken *journal.Job) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(journal.RenewPeriod):
			taken.Renew()
		}
	}
}
