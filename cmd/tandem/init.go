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
	"github.com/tandem-sim/tandem/internal/base/suggest"
	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/spec/config"
)

// Outside the repository they would need a module file, with versions that only the go command can work out.
const goExamples = "The Go examples, bicycle-mixed and ef-pel, run from the folder examples of Tandem's repository."

var exampleSubjects = map[string]string{
	"bicycle":         "three lines of a factory, with rework; start here",
	"blood-supply":    "a supply chain of 331 federates, as replicas",
	"bounded-buffer":  "two lines feed a buffer that can be full",
	"conveyor":        "two lines share an accumulating conveyor",
	"emergency":       "an emergency department fed by a log, with shifts and a ward",
	"jaamsim":         "the bicycle factory in blocks, SimPy and JaamSim",
	"jackson":         "a queueing network whose answer is known",
	"java":            "blocks feed a model in Java",
	"node":            "an external model in Node.js",
	"phold":           "the PHOLD benchmark",
	"priorities":      "simultaneous arrivals, in order of priority",
	"ring":            "a benchmark that passes one token round",
	"shared-event":    "two plants share an alarm",
	"shared-resource": "two shops share a fitter",
	"shared-state":    "a benchmark of the ways to read a shared variable",
	"shared-variable": "two writers change the same variables",
	"simpy":           "blocks feed a model in SimPy",
	"simpy-hospital":  "a SimPy model in two federates, and its undivided twin",
}

func initCommand() *cobra.Command {
	var names, described []string
	folders, _ := fs.ReadDir(examples.Files(), ".") // it is embedded
	help := "Write a working example into a new folder, which is NAME unless DIR is given.\nThe examples are:\n"
	for _, folder := range folders {
		name := folder.Name()
		names, described = append(names, name), append(described, cobra.CompletionWithDesc(name, exampleSubjects[name]))
		help += fmt.Sprintf("\n  %-16s %s", name, exampleSubjects[name])
	}
	help += "\n\n" + goExamples
	return &cobra.Command{
		Use:     "init NAME [DIR]",
		Short:   "Write a working example into a new folder",
		Long:    help,
		Example: "  tandem init bicycle\n  tandem init simpy my-factory",
		ValidArgsFunction: func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
			if len(args) > 0 {
				return nil, cobra.ShellCompDirectiveFilterDirs
			}
			return described, cobra.ShellCompDirectiveNoFileComp
		},
		RunE: func(command *cobra.Command, args []string) error {
			if len(args) < 1 || len(args) > 2 {
				return host.Usagef("init takes an example and perhaps a folder, as in \"tandem init bicycle\"; \"tandem init --help\" lists the examples")
			}
			name, dir := args[0], args[len(args)-1]
			if !slices.Contains(names, name) {
				hint := ""
				if closest, ok := suggest.Closest(name, names); ok {
					hint = "; did you mean " + closest + "?"
				}
				return host.Usagef("init cannot write %q%s\nIt writes %s.\n%s", name, hint, strings.Join(names, ", "), goExamples)
			}
			if present, err := os.ReadDir(dir); len(present) > 0 || err != nil && !errors.Is(err, fs.ErrNotExist) {
				return host.Usagef("%s is there already; name a new folder, as in \"tandem init %s my-%[2]s\"", dir, name)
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
