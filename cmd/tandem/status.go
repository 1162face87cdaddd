package main

import (
	"context"
	"fmt"
	"io"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"

	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/run/watch"
)

func (a *app) statusCommand() *cobra.Command {
	var run string
	var asJSON, exitCode bool
	command := &cobra.Command{
		Use:     "status",
		Short:   "Print each federate's time, and who is holding whom back",
		Example: "  tandem status\n  tandem status --run monday --json --nats nats://broker:4222",
		Args:    noArguments,
		RunE: func(command *cobra.Command, _ []string) error {
			ctx, out := command.Context(), command.OutOrStdout()
			if exitCode && run == "" {
				return host.Usagef("--exit-code needs --run")
			}
			if err := host.CheckRun(run); err != nil && command.Flags().Changed("run") {
				return err
			}
			conn, err := a.connect(command)
			if err != nil && exitCode {
				return verdict(nil, err)
			} else if err != nil {
				return err
			}
			defer conn.Close()
			if run == "" {
				return printAll(ctx, conn, out, asJSON)
			}
			status, err := host.AskStatus(ctx, conn, run)
			switch {
			case err != nil && exitCode:
				status, err = host.AskOutcome(ctx, conn, run)
			case err != nil:
			case asJSON:
				err = watch.WriteJSON(out, watch.Explain(status))
			default:
				watch.Explain(status).Print(out)
			}
			if exitCode {
				return verdict(status, err)
			}
			return err
		},
	}
	addNATSFlag(command, &a.nats)
	command.Flags().StringVar(&run, "run", "", "the run's `ID` (default: every run on the broker)")
	command.Flags().BoolVar(&asJSON, "json", false, "print JSON: an object with --run, and otherwise a list of them")
	command.Flags().BoolVar(&exitCode, "exit-code", false, "exit with 0 if the run is complete, 1 if it has failed, and otherwise 3")
	return command
}

func printAll(ctx context.Context, conn *nats.Conn, out io.Writer, asJSON bool) error {
	all, err := watch.AskAll(ctx, conn)
	switch {
	case err != nil:
		return err
	case asJSON:
		return watch.WriteJSON(out, all)
	}
	fmt.Fprintln(out, "The broker has", counted(len(all), "run"), "with a time coordinator")
	for _, status := range all {
		fmt.Fprintln(out)
		status.Print(out)
	}
	return nil
}
