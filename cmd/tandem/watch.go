package main

import (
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
			if follower.Start && follower.Subject.Run == "" {
				return host.Usagef("--start needs --run")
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
	flags.BoolVar(&follower.Start, "start", false, "once subscribed, let the run begin if it is held")
	return command
}
