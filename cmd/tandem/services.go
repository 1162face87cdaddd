package main

import (
	"log/slog"
	"os"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/services/federate"
	"github.com/tandem-sim/tandem/services/monitor"
	"github.com/tandem-sim/tandem/services/sharedstate"
	"github.com/tandem-sim/tandem/services/timecoord"
)

// serviceFlags are those that every service takes.
type serviceFlags struct {
	file               config.Flags
	nats, run, metrics string
	linger             bool
}

func (s *serviceFlags) addTo(command *cobra.Command) {
	takeFile(command, &s.file)
	command.PreRun = func(*cobra.Command, []string) { useOneProcessor() }
	addNATSFlag(command, &s.nats)
	addMetricsFlag(command, &s.metrics)
	command.Flags().StringVar(&s.run, "run", "", "the run's `ID` (default: the federation's name)")
	command.Flags().BoolVar(&s.linger, "linger", false, "stay up once the run is complete or has failed, until stopped")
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
	var s serviceFlags
	c := timecoord.Config{Log: a.log}
	command := &cobra.Command{
		Use:     "timecoord FILE",
		Short:   "Run the time coordinator",
		Example: "  tandem timecoord federation.yaml --nats nats://broker:4222 --run monday",
		RunE: func(command *cobra.Command, args []string) error {
			if command.Flags().Changed("journal-copies") && (c.JournalCopies < 1 || c.NoJournal) {
				return host.Usagef("--journal-copies must be at least 1, and does not go with --no-journal")
			}
			c.File, c.Set, c.NATS, c.Run, c.Linger, c.Metrics = args[0], s.file.Overrides(), s.nats, s.run, s.linger, s.metrics
			return timecoord.Run(command.Context(), c)
		},
	}
	s.addTo(command)
	command.Flags().BoolVar(&c.NoJournal, "no-journal", false, "keep no journal, so that no process can be started again")
	command.Flags().IntVar(&c.JournalCopies, "journal-copies", 0, "keep the journal on `N` servers of a NATS cluster (default 3)")
	command.Flags().BoolVar(&c.Closed, "closed", false, "refuse replicas that the file does not give a time to join")
	return command
}

func (a *app) sharedstateCommand() *cobra.Command {
	var s serviceFlags
	command := &cobra.Command{
		Use:     "sharedstate FILE",
		Short:   "Run the service for shared resources and variables",
		Example: "  tandem sharedstate federation.yaml --nats nats://broker:4222 --run monday",
		RunE: func(command *cobra.Command, args []string) error {
			return sharedstate.Run(command.Context(), sharedstate.Config{
				File: args[0], Set: s.file.Overrides(), NATS: s.nats, Run: s.run, Linger: s.linger, Metrics: s.metrics, Log: a.serviceLog(),
			})
		},
	}
	s.addTo(command)
	return command
}

func (a *app) monitorCommand() *cobra.Command {
	var s serviceFlags
	c := monitor.Config{Log: a.serviceLog(), NoWarnings: a.supervised}
	command := &cobra.Command{
		Use:     "monitor FILE",
		Short:   "Run the monitor, which gathers the results",
		Example: "  tandem monitor federation.yaml --nats nats://broker:4222 --run monday --out results",
		RunE: func(command *cobra.Command, args []string) error {
			c.File, c.Set, c.NATS, c.Run, c.Linger, c.Metrics = args[0], s.file.Overrides(), s.nats, s.run, s.linger, s.metrics
			if !a.supervised {
				c.Summary = command.OutOrStdout()
			}
			return monitor.Run(command.Context(), c)
		},
	}
	s.addTo(command)
	command.Flags().StringVar(&c.Out, "out", "", "write results.json, entities.csv and report.html into `DIR`")
	command.Flags().StringVar(&c.Listen, "listen", "", listenHelp)
	return command
}

func (a *app) federateCommand() *cobra.Command {
	var s serviceFlags
	c := federate.Config{Log: a.serviceLog()}
	command := &cobra.Command{
		Use:     "federate FILE --name F",
		Short:   "Run one federate",
		Example: "  tandem federate federation.yaml --name Press --nats nats://broker:4222 --run monday",
		RunE: func(command *cobra.Command, args []string) error {
			c.File, c.Set, c.NATS, c.Run, c.Linger, c.Metrics = args[0], s.file.Overrides(), s.nats, s.run, s.linger, s.metrics
			return federate.Run(command.Context(), c)
		},
	}
	s.addTo(command)
	command.Flags().StringVar(&c.Name, "name", "", "run federate `F`, with its index if it is a replica: hospital-12")
	command.Flags().DurationVar(&c.Granularity, "granularity", 0, granularityHelp)
	command.Flags().StringVar(&c.Listen, "listen", "", "serve an external federate's model on `HOST:PORT`")
	command.Flags().BoolVar(&c.Insecure, "insecure", false, insecureHelp)
	_ = command.MarkFlagRequired("name")
	return command
}
