// Package federate runs one federate of a federation file.
// It is "tandem federate". See [github.com/tandem-sim/tandem/services] for its errors.
package federate

import (
	"context"
	"log/slog"
	"time"

	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/host/gateway"
	"github.com/tandem-sim/tandem/internal/run/launch"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

// Config is how the service runs.
type Config struct {
	// File is the federation file, and Set holds overrides such as "seed=2".
	// Every process of a run must be given the same.
	File string
	Set  []string
	// NATS is the broker's URL: by default NATS_URL, or else loopback.
	// Credentials come from the environment.
	NATS string
	// Run is the run's ID: by default the federation's name.
	Run string
	// Linger keeps Run from returning once the run is complete or has failed, until its context ends.
	Linger bool
	// Metrics, if set, is the HOST:PORT that serves /metrics, /healthz and /readyz.
	Metrics string
	// Log is slog.Default if nil.
	Log *slog.Logger

	// Name is the federate's, with its index if it is a replica: "hospital-12".
	Name string
	// Granularity is the processor time that a block model burns at each start
	// of an activity or assembly, to stand in for a costlier model.
	Granularity time.Duration
	// Listen is the HOST:PORT of the gateway, which an external federate needs
	// and no other can have. If TANDEM_GATEWAY_TOKEN is set, a client must give it.
	Listen string
	// Insecure allows a gateway with no token on an address other than loopback.
	Insecure bool
}

// Run returns when the run is over: with nil if it is complete. It reads no
// model file but the federate's own.
func Run(ctx context.Context, config Config) error {
	options := host.Options{File: config.File, Set: config.Set, NATS: config.NATS, Run: config.Run, Linger: config.Linger, Metrics: config.Metrics, Log: config.Log}
	return host.Serve(ctx, options, []string{config.Name}, func(session *host.Session) error {
		node, err := host.FindFederate(session.Plan, config.Name)
		if err != nil {
			return err
		}
		launcher := &launch.Launcher{Plan: session.Plan, Granularity: config.Granularity, Log: session.Log}
		defer launcher.Close()
		if err := config.openGateway(launcher, node); err != nil {
			return err
		}
		return session.Federate(ctx, node, launcher.For(node))
	})
}

func (c Config) openGateway(launcher *launch.Launcher, node *plan.Node) error {
	switch external := launcher.Plan.Federates[node.Index].External; {
	case !external && c.Listen == "":
		return nil
	case !external:
		return host.Usagef("--listen is for an external federate, and %s has a model of its own", node.Name)
	case c.Listen == "":
		return host.Usagef("%s is external, so it needs --listen HOST:PORT for its model to connect to", node.Name)
	}
	if err := gateway.CheckAddress(c.Listen, c.Insecure); err != nil {
		return host.Usagef("%w", err)
	}
	return launcher.Listen(node, c.Listen)
}
