package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/tandem-sim/tandem/internal/base/suggest"
	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/value/datum"
)

// takeFile makes a command take a federation file, and the flags that change it.
// It fills in file and set before the command runs.
func takeFile(command *cobra.Command, file *string, set *[]string) {
	command.Args = oneFile
	command.ValidArgsFunction = cobra.FixedCompletions([]string{"yaml", "yml", "json"}, cobra.ShellCompDirectiveFilterFileExt)
	var changes config.Flags
	changes.AddTo(command.Flags())
	action := command.RunE
	command.RunE = func(command *cobra.Command, args []string) error {
		*file, *set = args[0], changes.Overrides()
		return changes.Blame(action(command, args))
	}
}

func oneFile(command *cobra.Command, args []string) error {
	if len(args) != 1 {
		return fmt.Errorf("%s takes one federation file, and was given %d; see %q", command.Name(), len(args), command.CommandPath()+" --help")
	}
	return nil
}

// noArguments is for cobra.NoArgs, which would call the argument an unknown command.
func noArguments(command *cobra.Command, args []string) error {
	if len(args) > 0 {
		return fmt.Errorf("%s takes only flags, and was given %q; see %q", command.Name(), args[0], command.CommandPath()+" --help")
	}
	return nil
}

func addNATSFlag(command *cobra.Command, url *string) {
	command.Flags().StringVar(url, "nats", "", "the broker's `URL` (default $NATS_URL, or nats://127.0.0.1:4222)")
}

func explainFlag(command *cobra.Command, err error) error {
	if name, unknown := strings.CutPrefix(err.Error(), "unknown flag: "); unknown {
		var known []string
		command.Flags().VisitAll(func(flag *pflag.Flag) { known = append(known, "--"+flag.Name) })
		return fmt.Errorf("%s has no flag %s; %s", command.Name(), name, suggest.Hint(name, known))
	}
	if bad, ok := errors.AsType[*pflag.InvalidValueError](err); ok && bad.GetFlag().Value.Type() == "int" && errors.Is(err, strconv.ErrRange) {
		err = fmt.Errorf("--%s %.60s%s", bad.GetFlag().Name, bad.GetValue(), datum.OutsideWholeNumbers)
	}
	return fmt.Errorf("%w; see %q", err, command.CommandPath()+" --help")
}

func addMetricsFlag(command *cobra.Command, address *string) {
	command.Flags().StringVar(address, "metrics", "", "serve /metrics, /healthz and /readyz on `HOST:PORT`; port 0 picks a free one")
}
