package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/tandem-sim/tandem/internal/base/suggest"
)

// checkHelpTopics refuses the words that cobra would answer with some help and status 0.
// Its help function cannot return an error, so that one is left in stray.
func checkHelpTopics(root *cobra.Command, stray *error) {
	// Until cobra knows these flags, it takes the word after one for its value.
	root.InitDefaultHelpFlag()
	root.InitDefaultVersionFlag()

	root.InitDefaultHelpCmd()
	help, _, _ := root.Find([]string{"help"})
	help.Args = func(_ *cobra.Command, args []string) error {
		topic, rest, _ := root.Find(args)
		return strayWord(topic, rest)
	}

	show := root.HelpFunc()
	root.SetHelpFunc(func(command *cobra.Command, args []string) {
		if command.HasSubCommands() {
			*stray = strayWord(command, command.Flags().Args())
		}
		if *stray == nil {
			show(command, args)
		}
	})
}

// strayWord returns the mistake in any words that are left where only a command's name could follow.
func strayWord(parent *cobra.Command, words []string) error {
	if len(words) == 0 {
		return nil
	}
	var names []string
	for _, command := range parent.Commands() {
		if !command.Hidden {
			names = append(names, command.Name())
		}
	}
	hint := fmt.Sprintf("see %q", parent.CommandPath()+" --help")
	if len(names) > 0 {
		hint = suggest.Hint(words[0], names)
	}
	return fmt.Errorf("unknown command %q for %q; %s", words[0], parent.CommandPath(), hint)
}
