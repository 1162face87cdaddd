package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/run/watch"
)

func (a *app) watchCommand() *cobra.Command {
	follower := watch.Follower{Log: a.log}
	command := &cobra.Command{
		Use:   "watch [SUBJECT]",
		Short: "Print transfers as they happen",
		Long: `Print transfers as they happen, until stopped.

SUBJECT is DESTINATION.SOURCE.ENTITY.RUN or any start of that, with * for any name.
The leading "transferEntity." may be left out.`,
		Example: `  tandem watch
  tandem watch WPL.BAL.wheel --nats nats://broker:4222
  tandem watch --from BAL --run monday --json --count 100`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(command *cobra.Command, args []string) (err error) {
			if follower.Subject, err = watch.Narrow(follower.Subject, strings.Join(args, "")); err != nil {
				return err
			}
			if command.Flags().Changed("count") && follower.Count < 1 {
				return host.Usagef("--count must be at least 1")
			}
			conn, err := a.connect(command)
			if err != nil {
				return err
			}
			defer conn.Close()
			follower.Out = command.OutOrStdout()
			return follower.Follow(command.Context(), conn)
		},
	}
	addNATSFlag(command, &a.nats)
	flags := command.Flags()
	flags.StringVar(&follower.Subject.Destination, "to", "", "only transfers to federate `F`")
	flags.StringVar(&follower.Subject.Source, "from", "", "only transfers from federate `F`")
	flags.StringVar(&follower.Subject.Entity, "entity", "", "only entities of this `TYPE`")
	flags.StringVar(&follower.Subject.Run, "run", "", "only the run with this `ID`")
	flags.BoolVar(&follower.JSON, "json", false, "print each transfer as a line of JSON")
	flags.IntVar(&follower.Count, "count", 0, "stop after `N` transfers")
	return command
}

func (a *app) statusCommand() *cobra.Command {
	var run string
	var asJSON bool
	command := &cobra.Command{
		Use:     "status",
		Short:   "Print each federate's time, and who is holding whom back",
		Example: "  tandem status\n  tandem status --run monday --json --nats nats://broker:4222",
		Args:    noArguments,
		RunE: func(command *cobra.Command, _ []string) error {
			ctx, out := command.Context(), command.OutOrStdout()
			if err := host.CheckRun(run); err != nil && command.Flags().Changed("run") {
				return err
			}
			conn, err := a.connect(command)
			if err != nil {
				return err
			}
			defer conn.Close()
			if run != "" {
				status, err := host.AskStatus(ctx, conn, run)
				switch {
				case err != nil:
					return err
				case asJSON:
					return watch.WriteJSON(out, watch.Explain(status))
				}
				watch.Explain(status).Print(out)
				return nil
			}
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
		},
	}
	addNATSFlag(command, &a.nats)
	command.Flags().StringVar(&run, "run", "", "the run's `ID` (default: every run on the broker)")
	command.Flags().BoolVar(&asJSON, "json", false, "print JSON: an object with --run, and otherwise a list of them")
	return command
}
