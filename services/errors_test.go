package services_test

import (
	"context"
	"errors"
	"log/slog"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/bus/broker"
	"github.com/tandem-sim/tandem/pkg/handler"
	"github.com/tandem-sim/tandem/services/federate"
	"github.com/tandem-sim/tandem/services/monitor"
	"github.com/tandem-sim/tandem/services/sharedstate"
	"github.com/tandem-sim/tandem/services/timecoord"
)

const file = "testdata/shops.yaml"

// parts calls each Run with the same settings.
var parts = map[string]func(context.Context, timecoord.Config) error{
	"timecoord": timecoord.Run,
	"sharedstate": func(ctx context.Context, c timecoord.Config) error {
		return sharedstate.Run(ctx, sharedstate.Config{File: c.File, Set: c.Set, NATS: c.NATS, Run: c.Run, Log: c.Log})
	},
	"monitor": func(ctx context.Context, c timecoord.Config) error {
		return monitor.Run(ctx, monitor.Config{File: c.File, Set: c.Set, NATS: c.NATS, Run: c.Run, Log: c.Log})
	},
	"federate": func(ctx context.Context, c timecoord.Config) error {
		return federate.Run(ctx, federate.Config{File: c.File, Set: c.Set, NATS: c.NATS, Run: c.Run, Log: c.Log, Name: "North"})
	},
	"handler": func(ctx context.Context, c timecoord.Config) error {
		set := append(c.Set, "federates.North={external: true}")
		return handler.Run(ctx, handler.Config{File: c.File, Set: set, NATS: c.NATS, Run: c.Run, Log: c.Log, Name: "North"}, handler.MainLoop(nil))
	},
}

func startBroker(t *testing.T) (url string) {
	server, err := broker.Start(t.Context(), broker.Config{Listen: "127.0.0.1:0", Store: t.TempDir(), Log: slog.New(slog.DiscardHandler)})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(server.Stop)
	return server.ClientURL()
}

func TestBadInputCanBeToldApart(t *testing.T) {
	url := startBroker(t)
	for name, run := range parts {
		for _, config := range []timecoord.Config{
			{NATS: url, File: "missing.yaml"},
			{NATS: url, File: file, Set: []string{"time.end=-1"}},
			{NATS: url, File: file, Run: "a b"},
		} {
			if err := run(t.Context(), config); !errors.Is(err, handler.ErrBadInput) {
				t.Errorf("%s gave %v for %+v", name, err, config)
			}
		}
	}
}

// onWaiting is a log that calls a function when a part says that it waits.
type onWaiting func()

func (f onWaiting) Write(line []byte) (int, error) {
	if strings.Contains(string(line), "waiting") {
		f()
	}
	return len(line), nil
}

func TestTheErrorOfAPartThatIsStoppedWrapsTheCause(t *testing.T) {
	url, cause := startBroker(t), errors.New("time to go")
	for name, run := range parts {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			ctx, cancel := context.WithCancelCause(t.Context())
			defer cancel(nil)
			log := slog.New(slog.NewTextHandler(onWaiting(func() { cancel(cause) }), nil))
			for _, when := range []string{"while it waits for the others", "before it connects"} {
				if err := run(ctx, timecoord.Config{File: file, NATS: url, Run: name, Log: log}); !errors.Is(err, cause) || errors.Is(err, handler.ErrBadInput) {
					t.Errorf("stopped %s, it gave %v", when, err)
				}
			}
		})
	}
}
