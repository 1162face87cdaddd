package main

import (
	"context"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"

	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/observe/metrics"
	"github.com/tandem-sim/tandem/internal/run/scaler"
)

// scalerCommand is between the chart and the image of one release, and so is hidden.
func (a *app) scalerCommand() *cobra.Command {
	command := &cobra.Command{Use: "scaler --run ID", Short: "Give each StatefulSet the replicas that its run needs", Hidden: true}
	var metricsAddress string
	addMetricsFlag(command, &metricsAddress)
	sets := command.Flags().StringToString("statefulset", nil, "scale these, each as `FEDERATE=NAME`")
	var board *metrics.Board
	command.PreRunE = func(*cobra.Command, []string) (err error) {
		board, err = metrics.Listen(metricsAddress, a.log)
		return err
	}
	return a.onRun(command, func(ctx context.Context, conn *nats.Conn, run string) error {
		defer board.Close()
		api, err := scaler.InCluster()
		if err == nil {
			err = api.Restore(ctx, conn, run, *sets, a.log)
		}
		// It is ready only now, so that "helm --wait" sees the pods that it has added.
		return host.Linger(ctx, true, board, a.log, err)
	})
}
