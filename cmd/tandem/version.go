package main

import (
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/host/gateway"
	"github.com/tandem-sim/tandem/internal/observe/results"
)

// release is the version of a binary that was built with none from its module or repository.
const release = "v0.2.0"

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return release
}

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "version",
		Short:   "Print the version, and those of the protocols and formats",
		Example: "  tandem version",
		Args:    noArguments,
		Run: func(command *cobra.Command, _ []string) {
			fmt.Fprintf(command.OutOrStdout(), "tandem %s (%s, %s/%s)\nprotocol %d, gateway %d, journal %d, results %d\n",
				version(), runtime.Version(), runtime.GOOS, runtime.GOARCH, protocol.Version, gateway.Version, protocol.JournalFormat, results.Format)
		},
	}
}
