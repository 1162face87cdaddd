package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"

	"github.com/tandem-sim/tandem/internal/bus/transport"
	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/run/livepage"
	"github.com/tandem-sim/tandem/internal/spec/config"
)

// undecided is the error of a command that could not say how a run ended, so that no script takes it for a failed run.
type undecided struct{ error }

func verdict(status *host.Status, err error) error {
	switch {
	case errors.Is(err, config.ErrBadInput):
		return err
	case err != nil:
		return undecided{err}
	case !status.IsOver():
		return undecided{fmt.Errorf("run %s is still %s", status.Run, status.State)}
	case status.State == "failed":
		return fmt.Errorf("run %s has failed: %s", status.Run, status.Note)
	default:
		return nil
	}
}

// patiently gives a command that waits its --timeout.
func patiently(command *cobra.Command, do func(context.Context) error) {
	timeout := command.Flags().Duration("timeout", 0, "give up after `DURATION`, as in 90s or 2h (default: never)")
	command.RunE = func(command *cobra.Command, _ []string) error {
		ctx := command.Context()
		if *timeout < 0 {
			return host.Usagef("--timeout cannot be negative")
		} else if *timeout > 0 {
			var cancel context.CancelFunc
			ctx, cancel = context.WithTimeoutCause(ctx, *timeout, fmt.Errorf("gave up waiting after %v", timeout.Round(time.Millisecond)))
			defer cancel()
		}
		return do(ctx)
	}
}

// onRun makes a command that waits for the broker, and then acts on one run.
func (a *app) onRun(command *cobra.Command, do func(ctx context.Context, conn *nats.Conn, run string) error) *cobra.Command {
	run := command.Flags().String("run", "", "the run's `ID`")
	_ = command.MarkFlagRequired("run")
	addNATSFlag(command, &a.nats)
	command.Args = noArguments
	patiently(command, func(ctx context.Context) error {
		if err := host.CheckRun(*run); err != nil {
			return err
		}
		conn, err := transport.Broker{URL: a.nats}.Connect(ctx, command.Name(), a.log)
		if err != nil {
			return undecided{err}
		}
		defer conn.Close()
		return do(ctx, conn, *run)
	})
	return command
}

func (a *app) startCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "start --run ID",
		Short:   "Let a run begin that timecoord --hold has held",
		Example: "  tandem start --run monday --nats nats://broker:4222",
	}
	return a.onRun(command, func(ctx context.Context, conn *nats.Conn, run string) error {
		if err := host.Release(ctx, conn, run, a.log); err != nil {
			return undecided{err}
		}
		fmt.Fprintln(command.OutOrStdout(), "Run", run, "is not held")
		return nil
	})
}

func (a *app) waitCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "wait --run ID",
		Short: "Wait until a run is over",
		Long: `Wait until a run is over.

Exit status: 0 it is complete, 1 it has failed, 2 bad usage, 3 neither is known.`,
		Example: "  tandem wait --run monday --timeout 2h --nats nats://broker:4222",
	}
	return a.onRun(command, func(ctx context.Context, conn *nats.Conn, run string) error {
		err := verdict(host.AwaitEnd(ctx, conn, run, a.log))
		if err == nil {
			fmt.Fprintln(command.OutOrStdout(), "Run", run, "is complete")
		}
		return err
	})
}

func (a *app) resultsCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "results URL --out DIR",
		Short: "Wait for a run's results, and fetch them from its live page",
		Long: `Wait for a run's results, and fetch them from a live page that has --linger.

Exit status: 0 they are written, 1 the run has failed, 2 bad usage, 3 any other trouble.`,
		Example: "  tandem results http://localhost:8080 --out results\n  tandem results localhost:8080 --out - > results.tar",
		Args:    cobra.ExactArgs(1),
	}
	out := command.Flags().String("out", "", "write them into `DIR`, or with - as a tar archive to standard output")
	_ = command.MarkFlagRequired("out")
	patiently(command, func(ctx context.Context) (err error) {
		client := livepage.Client{URL: command.Flags().Arg(0), Log: a.log}
		if *out == "-" {
			err = client.Archive(ctx, command.OutOrStdout())
		} else {
			err = client.Save(ctx, *out)
		}
		if err == nil || errors.Is(err, livepage.ErrRunFailed) {
			return err
		}
		return verdict(nil, err)
	})
	return command
}
