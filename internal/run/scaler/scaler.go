// Package scaler gives a federate's StatefulSet a pod for each replica that its run has.
//
// The chart cannot hold that number: Helm would set it back at a rollback, and
// forget it at an uninstall. The coordinator has it from the journal.
package scaler

import (
	"context"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/tandem-sim/tandem/internal/host"
)

// Restore scales up, once, the StatefulSet of each federate. It waits for the coordinator and the API server.
func (api *API) Restore(ctx context.Context, conn *nats.Conn, run string, sets map[string]string, log *slog.Logger) error {
	for say := host.Remarks(log); ; {
		err := api.attempt(ctx, conn, run, sets, log)
		if err == nil {
			return nil
		}
		say("waiting, as " + err.Error())
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(500 * time.Millisecond):
		}
	}
}

func (api *API) attempt(ctx context.Context, conn *nats.Conn, run string, sets map[string]string, log *slog.Logger) error {
	status, err := host.AskStatus(ctx, conn, run)
	if err != nil {
		return err
	}
	inRun := map[string]bool{}
	for _, node := range status.Nodes {
		inRun[node.Name] = true
	}
	for _, federate := range slices.Sorted(maps.Keys(sets)) {
		replicas := 0
		for inRun[fmt.Sprint(federate, "-", replicas)] {
			replicas++
		}
		if err := api.scaleUp(ctx, sets[federate], replicas); err != nil {
			return err
		}
		log.Info(fmt.Sprintf("%s has pods for the %d of its replicas that are in the run", federate, replicas))
	}
	return nil
}
