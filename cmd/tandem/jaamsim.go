package main

import (
	"os"
	"os/exec"

	"github.com/spf13/cobra"

	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/host/gateway/program/jvm"
)

func jaamSimCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "jaamsim [MODEL.cfg]",
		Short: "Open JaamSim's editor, with Tandem's objects in its palette",
		Long: "Open a model, or a new one, in JaamSim's editor, with Tandem's objects in its palette.\n" +
			"It needs a JDK, and the path of JaamSim's jar in " + jvm.JaamSimVariable + ".",
		Example: "  tandem jaamsim\n  tandem jaamsim assembly.cfg",
		RunE: func(command *cobra.Command, files []string) error {
			if len(files) > 1 {
				return host.Usagef("jaamsim takes one model, as in \"tandem jaamsim assembly.cfg\"")
			}
			for _, file := range files {
				if _, err := os.Stat(file); err != nil {
					return host.Usagef("%w; for a new model, give no file", err)
				}
			}
			args := append([]string{"java", "--add-opens=java.desktop/sun.awt=ALL-UNNAMED", jvm.JaamSimMain, "--edit"}, files...)
			loan, err := jvm.Lend(command.Context(), args, "", "")
			if err != nil {
				return host.Usagef("%w", err)
			}
			defer loan.GiveBack()
			editor := exec.CommandContext(command.Context(), loan.Args[0], loan.Args[1:]...)
			editor.Env, editor.Stdout, editor.Stderr = append(os.Environ(), loan.Env...), command.OutOrStdout(), command.ErrOrStderr()
			return editor.Run()
		},
	}
}
