package main

import (
	"log/slog"
	"os"
	"runtime"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/services/federate"
	"github.com/tandem-sim/tandem/services/monitor"
	"github.com/tandem-sim/tandem/services/sharedstate"
	"github.com/tandem-sim/tandem/services/timecoord"
)

// addServiceFlags adds those that every service takes.
func addServiceFlags(command *cobra.Command, file *string, set *[]string, nats, run, metrics *string, linger *bool, checkpointEvery *time.Duration) {
	takeFile(command, file, set)
	command.PreRun = func(*cobra.Command, []string) { useOneProcessor() }
	addNATSFlag(command, nats)
	addMetricsFlag(command, metrics)
	command.Flags().StringVar(run, "run", "", "the run's `ID` (default: the federation's name)")
	command.Flags().BoolVar(linger, "linger", false, "stay up once the run is complete or has failed, until stopped")
	host.AddCheckpointFlag(command.Flags(), checkpointEvery)
}

// useOneProcessor suits a process that does one thing at a time: passing each
// message between threads would cost more than handling it.
func useOneProcessor() {
	if os.Getenv("GOMAXPROCS") == "" {
		runtime.GOMAXPROCS(1)
	}
}

// serviceLog leaves it to the coordinator to say whom a supervised run waits for.
func (a *app) serviceLog() *slog.Logger {
	if a.supervised {
		return slog.New(warningsOnly{a.console})
	}
	return a.log
}

func (a *app) timecoordCommand() *cobra.Command {
	c := timecoord.Config{Log: a.log}
	command := &cobra.Command{
		Use:     "timecoord FILE",
		Short:   "Run the time coordinator",
		Example: "  tandem timecoord federation.yaml --nats nats://broker:4222 --run monday",
		RunE: func(command *cobra.Command, _ []string) error {
			if command.Flags().Changed("journal-copies") && (c.JournalCopies < 1 || c.NoJournal) {
				return host.Usagef("--journal-copies must be at least 1, and does not go with --no-journal")
			}
			return timecoord.Run(command.Context(), c)
		},
	}
	addServiceFlags(command, &c.File, &c.Set, &c.NATS, &c.Run, &c.Metrics, &c.Linger, &c.CheckpointEvery)
	command.Flags().BoolVar(&c.NoJournal, "no-journal", false, noJournalHelp)
	command.Flags().IntVar(&c.JournalCopies, "journal-copies", 0, "keep the journal on `N` servers of a NATS cluster (default 3)")
	command.Flags().BoolVar(&c.Closed, "closed", false, "refuse replicas that the file does not give a time to join")
	command.Flags().BoolVar(&c.Hold, "hold", false, `keep a new run from beginning until "tandem start" or "tandem watch --start"`)
	return command
}

func (a *app) sharedstateCommand() *cobra.Command {
	c := sharedstate.Config{Log: a.serviceLog()}
	command := &cobra.Command{
		Use:     "sharedstate FILE",
		Short:   "Run the service for shared resources and variables",
		Example: "  tandem sharedstate federation.yaml --nats nats://broker:4222 --run monday",
		RunE:    func(command *cobra.Command, _ []string) error { return sharedstate.Run(command.Context(), c) },
	}
	addServiceFlags(command, &c.File, &c.Set, &c.NATS, &c.Run, &c.Metrics, &c.Linger, &c.CheckpointEvery)
	return command
}

func (a *app) monitorCommand() *cobra.Command {
	c := monitor.Config{Log: a.serviceLog(), NoWarnings: a.supervised}
	command := &cobra.Command{
		Use:     "monitor FILE",
		Short:   "Run the monitor, which gathers the results",
		Example: "  tandem monitor federation.yaml --nats nats://broker:4222 --run monday --out results",
		RunE: func(command *cobra.Command, _ []string) error {
			if !a.supervised {
				c.Summary = command.OutOrStdout()
			}
			return monitor.Run(command.Context(), c)
		},
	}
	addServiceFlags(command, &c.File, &c.Set, &c.NATS, &c.Run, &c.Metrics, &c.Linger, &c.CheckpointEvery)
	command.Flags().StringVar(&c.Out, "out", "", outHelp)
	command.Flags().StringVar(&c.Listen, "listen", "", listenHelp)
	return command
}

func (a *app) federateCommand() *cobra.Command {
	var names []string
	c := federate.Config{Log: a.serviceLog()}
	command := &cobra.Command{
		Use:     "federate FILE --name F",
		Short:   "Run one federate, or a group of them",
		Example: "  tandem federate federation.yaml --name Press --nats nats://broker:4222 --run monday",
		RunE: func(command *cobra.Command, _ []string) error {
			c.Name = strings.Join(names, ",")
			return federate.Run(command.Context(), c)
		},
	}
	addServiceFlags(command, &c.File, &c.Set, &c.NATS, &c.Run, &c.Metrics, &c.Linger, &c.CheckpointEvery)
	command.Flags().StringArrayVar(&names, "name", nil, "run federate `F`, as in hospital-12, or a group, as in centre,hospital-0..9 (may be repeated)")
	command.Flags().DurationVar(&c.Granularity, "granularity", 0, granularityHelp)
	command.Flags().StringVar(&c.Listen, "listen", "", "serve an external federate's model on `HOST:PORT`")
	command.Flags().StringVar(&c.HLA, "hla", "", "serve an external federate that is an HLA federate on `HOST:PORT`, in place of --listen")
	command.Flags().BoolVar(&c.Insecure, "insecure", false, insecureHelp)
	_ = command.MarkFlagRequired("name")
	return command
}
