package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/tandem-sim/tandem/internal/broker"
)

func (a *app) brokerCommand() *cobra.Command {
	config := broker.Config{Log: a.log}
	command := &cobra.Command{
		Use:     "broker",
		Short:   "Run the NATS server, with JetStream",
		Example: "  tandem broker --store journals",
		Args:    cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) (err error) {
			if config.Store == "" {
				if config.Store, err = os.MkdirTemp("", "tandem-"); err != nil {
					return err
				}
				defer os.RemoveAll(config.Store)
				a.log.Info("with no --store, journals last only as long as this broker")
			}
			server, err := broker.Start(command.Context(), config)
			if err != nil {
				return err
			}
			defer server.Stop()
			a.log.Info("the broker is listening on " + server.ClientURL())
			<-command.Context().Done()
			return nil
		},
	}
	command.Flags().StringVar(&config.Listen, "listen", "127.0.0.1:4222", "listen on `HOST:PORT`")
	command.Flags().StringVar(&config.Store, "store", "", "keep the journals in `DIR`")
	return command
}
