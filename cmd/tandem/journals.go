package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"

	"github.com/tandem-sim/tandem/internal/bus/journal"
	"github.com/tandem-sim/tandem/internal/bus/transport"
	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/observe/results"
)

// connect reaches a broker that should already be there.
func (a *app) connect(command *cobra.Command) (*nats.Conn, error) {
	ctx, cancel := context.WithTimeoutCause(command.Context(), time.Second, errors.New(`start one with "tandem broker", or name another with --nats`))
	defer cancel()
	return transport.Broker{URL: a.nats}.Connect(ctx, command.Name(), a.log)
}

func (a *app) runsCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "runs",
		Short:   "List the runs whose journals a broker holds",
		Example: "  tandem runs --nats nats://broker:4222",
		Args:    noArguments,
		RunE: func(command *cobra.Command, _ []string) error {
			conn, err := a.connect(command)
			if err != nil {
				return err
			}
			defer conn.Close()
			sizes, err := journal.List(command.Context(), conn)
			if err != nil {
				return err
			}
			fmt.Fprintln(command.OutOrStdout(), "The broker holds", counted(len(sizes), "journal"))
			table := results.Table{Header: []string{"RUN", "ENTRIES", "BYTES"}}
			for _, size := range sizes {
				table.Add(size.Run, fmt.Sprint(size.Entries), fmt.Sprint(size.Bytes))
			}
			table.Print(command.OutOrStdout(), 0)
			return nil
		},
	}
	addNATSFlag(command, &a.nats)
	return command
}

func (a *app) deleteCommand() *cobra.Command {
	var run string
	var force bool
	command := &cobra.Command{
		Use:     "delete --run ID",
		Short:   "Delete the journal of a run that is not running",
		Example: "  tandem delete --run monday --nats nats://broker:4222",
		Args:    noArguments,
		RunE: func(command *cobra.Command, _ []string) error {
			if err := host.CheckRun(run); err != nil {
				return err
			}
			conn, err := a.connect(command)
			if err != nil {
				return err
			}
			defer conn.Close()
			if !force {
				if err := host.CheckOver(command.Context(), conn, run); err != nil {
					return err
				}
			}
			if journal.IsExperiment(command.Context(), conn, run) {
				if err := journal.DeleteQueue(command.Context(), conn, run); err != nil {
					return err
				}
			}
			if err = journal.Delete(command.Context(), conn, run); err == nil {
				fmt.Fprintln(command.OutOrStdout(), "Deleted the journal of run", run)
			}
			return err
		},
	}
	addNATSFlag(command, &a.nats)
	command.Flags().StringVar(&run, "run", "", "the run's `ID`")
	command.Flags().BoolVar(&force, "force", false, "delete it even if the run may be going on")
	_ = command.MarkFlagRequired("run")
	return command
}
