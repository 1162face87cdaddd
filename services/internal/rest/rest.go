// Package rest runs the rest of a federation around the one service that an example shows.
package rest

import (
	"context"
	"log"
	"log/slog"
	"os"

	"golang.org/x/sync/errgroup"

	"github.com/tandem-sim/tandem/internal/bus/broker"
	"github.com/tandem-sim/tandem/services/federate"
	"github.com/tandem-sim/tandem/services/monitor"
	"github.com/tandem-sim/tandem/services/sharedstate"
	"github.com/tandem-sim/tandem/services/timecoord"
)

// Start starts a broker and all but one of the parts of a federation of North and South.
// It returns the broker's URL, and the function that waits for those parts.
func Start(file, without string) (url string, wait func() error) {
	silent := slog.New(slog.DiscardHandler)
	store, err := os.MkdirTemp("", "tandem-example-")
	if err != nil {
		log.Fatal(err)
	}
	server, err := broker.Start(context.Background(), broker.Config{Listen: "127.0.0.1:0", Store: store, Log: silent})
	if err != nil {
		log.Fatal(err)
	}
	url = server.ClientURL()
	group, ctx := errgroup.WithContext(context.Background())
	for name, run := range map[string]func() error{
		"timecoord":   func() error { return timecoord.Run(ctx, timecoord.Config{File: file, NATS: url, Log: silent}) },
		"sharedstate": func() error { return sharedstate.Run(ctx, sharedstate.Config{File: file, NATS: url, Log: silent}) },
		"monitor":     func() error { return monitor.Run(ctx, monitor.Config{File: file, NATS: url, Log: silent}) },
		"North": func() error {
			return federate.Run(ctx, federate.Config{File: file, NATS: url, Name: "North", Log: silent})
		},
		"South": func() error {
			return federate.Run(ctx, federate.Config{File: file, NATS: url, Name: "South", Log: silent})
		},
	} {
		if name != without {
			group.Go(run)
		}
	}
	return url, func() error {
		defer os.RemoveAll(store)
		defer server.Stop()
		return group.Wait()
	}
}
