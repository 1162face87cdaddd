package main

import (
	"github.com/spf13/cobra"

	"github.com/tandem-sim/tandem/internal/run"
)

func (a *app) workerCommand() *cobra.Command {
	c := run.Config{Log: a.log}
	command := &cobra.Command{
		Use:   "worker FILE",
		Short: "Make runs for an experiment that was started with --workers",
		Long: `Make runs for an experiment that was started with --workers, one on each processor.

Give it the same files, --set, --seed, --end, --vary and --scenarios. Workers may come and go at any time.`,
		Example: "  tandem worker federation.yaml --scenarios forklifts.yaml --nats nats://broker:4222",
		RunE: func(command *cobra.Command, _ []string) error {
			collectSeldom()
			return run.Work(command.Context(), c)
		},
	}
	takeFile(command, &c.File, &c.Set)
	c.Scenarios.AddTo(command.Flags())
	addNATSFlag(command, &c.NATS)
	command.Flags().StringVar(&c.Run, "run", "", "the experiment's run `ID`, if it was given one")
	addMetricsFlag(command, &c.Metrics)
	command.Flags().BoolVar(&c.Linger, "linger", false, "stay up once the experiment is over, in case it is run again")
	return command
}
