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
	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/suggest"
)

func initCommand() *cobra.Command {
	var names []string
	folders, _ := fs.ReadDir(examples.Files(), ".") // it is embedded
	help := "Write a working example into a new folder, which is NAME unless DIR is given.\nThe examples are:\n"
	for _, folder := range folders {
		names, help = append(names, folder.Name()), help+"\n  "+folder.Name()
	}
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
				return host.Usagef("there is no example %q; %s\nThe examples are %s.", name, suggest.Hint(name, names), strings.Join(names, ", "))
			}
			if present, err := os.ReadDir(dir); len(present) > 0 || err != nil && !errors.Is(err, fs.ErrNotExist) {
				return host.Usagef("%s is there already; name another folder after the example", dir)
			}
			example, err := fs.Sub(examples.Files(), name)
			if err == nil {
				err = os.CopyFS(dir, example)
			}
			if err == nil {
				fmt.Fprintf(command.OutOrStdout(), "Wrote the example. To run it:\n\n  tandem run %s\n", filepath.Join(dir, "federation.yaml"))
			}
			return err
		},
	}
}
