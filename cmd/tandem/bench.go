package main

import (
	"fmt"
	"os"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/tandem-sim/tandem/internal/base/suggest"
	"github.com/tandem-sim/tandem/internal/bus/transport"
	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/run/bench"
)

func benchCommand() *cobra.Command {
	var config bench.Config
	var names []string
	help := "Time Tandem on this machine. With no SUITE it runs the first two.\n"
	for _, suite := range bench.Suites() {
		names, help = append(names, suite.Name), help+fmt.Sprintf("\n  %-13s %s", suite.Name, suite.About)
	}
	command := &cobra.Command{
		Use:       "bench [SUITE...]",
		Short:     "Time Tandem on this machine",
		Long:      help,
		Example:   "  tandem bench\n  tandem bench growth overhead --repeat 5",
		ValidArgs: names,
		RunE: func(command *cobra.Command, args []string) (err error) {
			if len(args) == 0 {
				args = names[:2]
			}
			var suites []bench.Suite
			for _, name := range args {
				if !slices.Contains(names, name) {
					return host.Usagef("there is no suite %q; %s", name, suggest.Hint(name, names))
				}
				suites = append(suites, bench.Suites()[slices.Index(names, name)])
			}
			if config.Repeat < 1 || !(config.Scale > 0) {
				return host.Usagef("--repeat and --scale must be positive")
			}
			if config.Executable, err = os.Executable(); err != nil {
				return err
			}
			config.Out = command.OutOrStdout()
			return bench.Run(command.Context(), config, suites...)
		},
	}
	command.Flags().IntVar(&config.Repeat, "repeat", 3, "give the median of `N` runs")
	command.Flags().Float64Var(&config.Scale, "scale", 1, "multiply the length of every run by `X`")
	return command
}

func relayCommand() *cobra.Command {
	return &cobra.Command{
		Use: bench.RelayCommand, Hidden: true, Args: cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			place, err := strconv.Atoi(args[0])
			if err != nil {
				return err
			}
			useOneProcessor()
			return bench.Relay(command.Context(), transport.Broker{}, place)
		},
	}
}
