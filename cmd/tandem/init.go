package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tandem-sim/tandem/examples"
	"github.com/tandem-sim/tandem/internal/config"
	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/suggest"
)

// Outside the repository they would need a module file, with versions that only the go command can work out.
const goExamples = "The Go examples, bicycle-mixed and ef-pel, run from the folder examples of Tandem's repository."

func initCommand() *cobra.Command {
	var names []string
	folders, _ := fs.ReadDir(examples.Files(), ".") // it is embedded
	help := "Write a working example into a new folder, which is NAME unless DIR is given.\nThe examples are:\n"
	for _, folder := range folders {
		names, help = append(names, folder.Name()), help+"\n  "+folder.Name()
	}
	help += "\n\n" + goExamples
	return &cobra.Command{
		Use:       "init NAME [DIR]",
		Short:     "Write a working example into a new folder",
		Long:      help,
		Example:   "  tandem init bicycle\n  tandem init simpy my-factory",
		ValidArgs: names,
		RunE: func(command *cobra.Command, args []string) error {
			if len(args) < 1 || len(args) > 2 {
				return host.Usagef("init takes an example and perhaps a folder, as in \"tandem init bicycle\"; \"tandem init --help\" lists the examples")
			}
			name, dir := args[0], args[len(args)-1]
			if !slices.Contains(names, name) {
				return host.Usagef("there is no example %q; %s\nThe examples are %s.\n%s", name, suggest.Hint(name, names), strings.Join(names, ", "), goExamples)
			}
			if present, err := os.ReadDir(dir); len(present) > 0 || err != nil && !errors.Is(err, fs.ErrNotExist) {
				return host.Usagef("%s is there already; name another folder after the example", dir)
			}
			example, err := fs.Sub(examples.Files(), name)
			if err == nil {
				err = os.CopyFS(dir, example)
			}
			if err == nil {
				fmt.Fprintf(command.OutOrStdout(), "Wrote the example. %s\n", howToRun(name, dir))
			}
			return err
		},
	}
}

func howToRun(example, dir string) string {
	run := "tandem run " + filepath.Join(dir, config.FileInFolder)
	if example == "node" {
		const gateway = "127.0.0.1:7400"
		return fmt.Sprintf("To run it, in two terminals:\n\n  %s --gateway Oven=%s\n  node %s %[2]s", run, gateway, filepath.Join(dir, "oven.js"))
	}
	return "To run it:\n\n  " + run
}
