package run

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"golang.org/x/sync/errgroup"

	"github.com/tandem-sim/tandem/internal/bus/broker"
	"github.com/tandem-sim/tandem/internal/bus/journal"
	"github.com/tandem-sim/tandem/internal/bus/transport"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/observe/report"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/run/livepage"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

// brokerPatience is how long a run waits for a broker that the user has named.
const brokerPatience = 3 * time.Second

var errNoBroker = errors.New("start one with `tandem broker`")

// resumable reports whether a later command can find the run's journal.
func (r *runner) resumable() bool {
	return r.Store != "" || r.NATS != "" && r.Run != "" && !r.NoJournal
}

func (r *runner) distributed(ctx context.Context, out *results.Output) (*results.Results, error) {
	session := &host.Session{
		Plan: r.plan, Run: r.Run, Broker: transport.Broker{URL: r.NATS}, CheckpointEvery: r.CheckpointEvery,
		Log: r.Log, Quiet: true, Metrics: r.board, Traces: r.traces,
	}
	if r.Store != "" {
		session.Run = cmp.Or(r.Run, host.Token(r.plan.Name))
	}
	session.Run = cmp.Or(session.Run, r.freshID())

	var scratch string
	if r.Mode == Processes {
		var err error
		if scratch, err = os.MkdirTemp("", "tandem-"); err != nil {
			return nil, err
		}
		defer os.RemoveAll(scratch)
	}
	if r.NATS == "" {
		own, err := r.startBroker(ctx, session, scratch)
		if err != nil {
			return nil, err
		}
		defer own.Stop()
		var release context.CancelFunc
		ctx, release = own.WhileItWrites(ctx)
		defer release()
	}
	patient, cancel := context.WithTimeoutCause(ctx, brokerPatience, errNoBroker)
	defer cancel()
	peer := session.Broker
	peer.Watch = r.board.Part(ownPart).SetConnected
	conn, err := peer.Connect(patient, "run", r.Log)
	if err != nil {
		return nil, err
	}
	defer conn.Close()

	r.page.Follow(livepage.Coordinator(ctx, conn, session.Run))
	var watcher sync.WaitGroup
	defer watcher.Wait()
	watching, stop := context.WithCancel(ctx)
	defer stop()
	watcher.Go(func() { r.watch(watching, conn, session.Run) })
	if r.Mode == Embedded {
		if err := r.fitGroupsToBroker(ctx, conn); err != nil {
			return nil, err
		}
		return r.embedded(ctx, session, out)
	}
	if r.NATS != "" && r.Run == "" { // under an ID that was given, the journal may be another run's
		defer r.deleteJournal(conn, session.Run)
	}
	return r.processes(ctx, session, scratch)
}

// startBroker gives the run a broker that nothing else can use. Only processes
// mode, which restarts its children, has a use for a journal that is not kept.
func (r *runner) startBroker(ctx context.Context, session *host.Session, scratch string) (*broker.Broker, error) {
	config := broker.Config{Store: r.Store, Log: r.Log}
	if r.Mode == Processes {
		config.Listen, config.Token, config.Store = "127.0.0.1:0", rand.Text(), cmp.Or(r.Store, filepath.Join(scratch, "store"))
	}
	own, err := broker.Start(ctx, config)
	if err != nil {
		return nil, err
	}
	if session.Broker = (transport.Broker{InProcess: own}); r.Mode == Processes {
		session.Broker = transport.Broker{URL: own.ClientURL(), Token: config.Token}
	}
	return own, nil
}

func (r *runner) deleteJournal(conn *nats.Conn, run string) {
	ctx, cancel := context.WithTimeout(context.Background(), brokerPatience)
	defer cancel()
	if err := journal.Delete(ctx, conn, run); err != nil && !errors.Is(err, journal.ErrNoRun) {
		r.Log.Warn(fmt.Sprintf("the journal of run %s is still on the broker: %v", run, err))
	}
}

func (r *runner) watch(ctx context.Context, conn *nats.Conn, run string) {
	showsOthers, ask := r.board != nil && r.Mode == Processes, host.AskSummary
	if showsOthers {
		ask = host.AskStatus
	}
	for r.Progress != nil || showsOthers {
		select {
		case <-ctx.Done():
			return
		case <-time.After(200 * time.Millisecond):
		}
		status, err := ask(ctx, conn, run)
		if err == nil && r.Progress != nil {
			r.progress(status.Time)
		}
		if err == nil && showsOthers {
			r.showStatus(status)
		}
	}
}

// started returns the federates that the run starts itself.
func (r *runner) started() []*plan.Node {
	var nodes []*plan.Node
	for _, node := range r.plan.NewRoster().Nodes() {
		if node.Kind == plan.Federate && (r.serves(node) || !r.plan.Federates[node.Index].External) {
			nodes = append(nodes, node)
		}
	}
	return nodes
}

func (r *runner) embedded(ctx context.Context, session *host.Session, out *results.Output) (gathered *results.Results, err error) {
	launcher, err := r.openLauncher()
	if err != nil {
		return nil, err
	}
	defer launcher.Close()
	group, running := errgroup.WithContext(ctx)
	group.Go(func() error { return session.Coordinate(running, host.CoordinatorOptions{Journal: r.resumable()}) })
	for _, node := range r.ungroupedShared() {
		group.Go(func() error { return session.Group(running, plan.Group{node}, nil) })
	}
	group.Go(func() (err error) {
		gathered, err = session.Monitor(running, out, Embedded, report.Save)
		return err
	})
	for _, members := range r.groups {
		group.Go(func() error { return session.Group(running, members, launcher.Start) })
	}
	if err = group.Wait(); err == nil {
		return gathered, nil
	}
	// Whichever part noticed first, the reason is what matters.
	if failed := new(protocol.RunFailedError); errors.As(err, &failed) {
		err = errors.New(failed.Reason)
	}
	return nil, cmp.Or(context.Cause(ctx), err)
}
