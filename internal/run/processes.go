package run

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/tandem-sim/tandem/internal/bus/transport"
	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/host/child"
	"github.com/tandem-sim/tandem/internal/host/gateway/program"
	"github.com/tandem-sim/tandem/internal/observe/metrics"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/observe/telemetry"
)

// Supervised is set in the environment of a child of processes mode. It then
// leaves the talking to its parent: its last error goes to standard output, and
// it exits when its standard input closes.
const Supervised = "TANDEM_SUPERVISED"

// Interrupted is what a child says when a signal has asked it to go.
const Interrupted = "interrupted"

// A child that has been told to go first waits a few seconds for a step to end. If it were killed
// before that, its model's own children would be left behind.
const stopPatience, lastCheckpointPatience = 10 * time.Second, 30 * time.Second

type supervisor struct {
	*runner
	session *host.Session
	scratch string
}

func (r *runner) processes(ctx context.Context, session *host.Session, scratch string) (*results.Results, error) {
	if err := r.fixPorts(); err != nil {
		return nil, err
	}
	r.board.Part(ownPart).Set(metrics.Restarts, 0)
	s := supervisor{r, session, scratch}
	out := cmp.Or(r.Out, filepath.Join(scratch, "out"))
	group, running := errgroup.WithContext(ctx)
	start := func(title string, args ...string) {
		group.Go(func() error { return s.keepRunning(running, title, args) })
	}
	start("the time coordinator", "timecoord", "--closed", fmt.Sprint("--no-journal=", r.NoJournal))
	start("the monitor", "monitor", "--out="+out)
	if len(r.ungroupedShared()) > 0 {
		start("the shared-state service", "sharedstate")
	}
	for _, members := range r.groups {
		list := r.plan.FormatGroup(members)
		start(list, append([]string{"federate", "--name=" + list, "--granularity=" + r.Granularity.String()}, r.gatewayArgs(members)...)...)
	}
	if err := group.Wait(); err != nil {
		return nil, cmp.Or(context.Cause(ctx), err)
	}
	r.showComplete()
	file, err := os.Open(filepath.Join(out, results.ResultsFile))
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return results.ReadJSON(file)
}

// keepRunning starts a child again if it is killed. Its own errors would only recur.
func (s supervisor) keepRunning(ctx context.Context, title string, args []string) error {
	args = append(append(args, "--run="+s.session.Run), host.CheckpointArgs(s.CheckpointEvery)...)
	for _, override := range s.Set {
		args = append(args, "--set="+override)
	}
	args = append(args, "--", s.File)
	for restarts := 0; ; restarts++ {
		killed, err := s.runChild(ctx, title, args)
		switch {
		case !killed || ctx.Err() != nil:
			return err
		case s.NoJournal:
			return fmt.Errorf("%s was killed, and with --no-journal cannot be started again", title)
		case restarts == host.MaxRestarts:
			return fmt.Errorf("%s was killed %d times, and is not started again", title, restarts+1)
		}
		s.board.Part(ownPart).Add(metrics.Restarts, 1)
		s.Log.Warn(fmt.Sprintf("%s was killed; starting it again (%d of %d)", title, restarts+1, host.MaxRestarts))
	}
}

func (s supervisor) runChild(ctx context.Context, title string, args []string) (killed bool, err error) {
	var said bytes.Buffer
	cmd := child.Command(ctx, s.Executable, args...)
	cmd.Env, cmd.Stdout, cmd.Stderr = s.environment(), &said, os.Stderr
	if args[0] != "timecoord" {
		cmd.Env = append(cmd.Env, telemetry.Silent) // they share a collector, so one warning is enough
	}
	cmd.Cancel = func() error { return child.Interrupt(cmd) } // it has children of its own to stop
	if cmd.WaitDelay = stopPatience; s.resumable() {
		cmd.WaitDelay = lastCheckpointPatience
	}
	if _, err := cmd.StdinPipe(); err != nil {
		return false, err
	}
	if err = cmd.Run(); err == nil || cmd.ProcessState == nil {
		return false, err
	}
	switch reason := strings.TrimSpace(said.String()); {
	case reason == Interrupted || child.WasKilled(cmd.ProcessState, reason != ""):
		return true, err
	case reason != "":
		return false, errors.New(reason)
	default:
		return false, fmt.Errorf("%s: %w", title, err)
	}
}

// environment carries the broker's address and secrets, which arguments would show to every user.
func (s supervisor) environment() []string {
	env := os.Environ()
	if token := s.session.Broker.Token; token != "" {
		env = append(transport.WithoutCredentials(env), "NATS_TOKEN="+token)
	}
	return append(env, "NATS_URL="+s.session.Broker.Address(), Supervised+"=1", program.ScratchVariable+"="+s.scratch)
}
