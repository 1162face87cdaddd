package main

import (
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/tandem-sim/tandem/internal/base/suggest"
	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

// addCompletions goes by the placeholder in each flag's help. Left alone, a shell offers files for everything.
func addCompletions(root *cobra.Command) {
	root.CompletionOptions.SetDefaultShellCompDirective(cobra.ShellCompDirectiveNoFileComp)
	byPlaceholder := map[string]cobra.CompletionFunc{
		"DIR":  cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs),
		"FILE": cobra.FixedCompletions(nil, cobra.ShellCompDirectiveDefault),
		"F":    completeFederate,
		"LIST": completeFederate,
	}
	for _, command := range root.Commands() {
		command.Flags().VisitAll(func(flag *pflag.Flag) {
			if placeholder, _ := pflag.UnquoteUsage(flag); byPlaceholder[placeholder] != nil {
				_ = command.RegisterFlagCompletionFunc(flag.Name, byPlaceholder[placeholder])
			}
		})
	}
}

// completeFederate offers the federates of the file on the command line, if there is one.
func completeFederate(command *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
	set, err := command.Flags().GetStringArray("set")
	if err != nil || len(args) != 1 {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	var names []string
	if p, err := plan.Load(args[0], config.Options{Set: set, OnlyModels: []string{}}); err == nil {
		for _, replicas := range p.Replicas {
			for _, node := range replicas {
				names = append(names, node.Name)
			}
		}
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}

// addCompletionCommand adds cobra's, which by itself answers an unknown shell with
// its help and status 0, and so lets that be saved as the script.
func addCompletionCommand(root *cobra.Command) {
	root.InitDefaultCompletionCmd()
	command, _, _ := root.Find([]string{"completion"})
	command.Args = cobra.ArbitraryArgs
	command.RunE = func(command *cobra.Command, args []string) error {
		if len(args) == 0 {
			return command.Help()
		}
		var shells []string
		for _, shell := range command.Commands() {
			shells = append(shells, shell.Name())
		}
		return host.Usagef("there is no completion for %q; %s", args[0], suggest.Hint(args[0], shells))
	}
}
