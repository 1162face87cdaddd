package main

import (
	"github.com/spf13/cobra"

	"github.com/tandem-sim/tandem/internal/observe/fom"
	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

func (a *app) fomCommand() *cobra.Command {
	var file, federate string
	options := config.Options{OnlyModels: []string{}} // all coupling is in the federation file, so no model file is read
	command := &cobra.Command{
		Use:   "fom FILE",
		Short: "Print the FOM, or a federate's SOM, as IEEE 1516.2-2010 XML",
		Example: `  tandem fom federation.yaml > fom.xml
  tandem fom federation.yaml --federate Paint > paint-som.xml`,
		RunE: func(command *cobra.Command, _ []string) error {
			p, err := plan.Load(file, options)
			if err != nil {
				return err
			}
			if !command.Flags().Changed("federate") {
				return fom.WriteFOM(command.OutOrStdout(), p)
			}
			if federate == p.Monitor.Name {
				return fom.WriteSOM(command.OutOrStdout(), p, federate, p.Monitor)
			}
			nodes, err := findReplicas(p, federate)
			if err != nil {
				return err
			}
			return fom.WriteSOM(command.OutOrStdout(), p, federate, nodes...)
		},
	}
	takeFile(command, &file, &options.Set)
	command.Flags().StringVar(&federate, "federate", "", "print the SOM of `F`: a federate, a replica, or @monitor")
	return command
}
