// Package federate runs one federate of a federation file, or a group of them.
// It is "tandem federate". See [github.com/tandem-sim/tandem/services] for its errors.
package federate

import (
	"context"
	"log/slog"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/tandem-sim/tandem/internal/host"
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
	// CheckpointEvery is how often it saves its state in the journal. The default is ten
	// seconds, or longer where that would cost more than 2%. A negative value means never.
	CheckpointEvery time.Duration

	// Name is the federate's, with its index if it is a replica: "hospital-12". A list
	// such as "centre,hospital-0..9" runs as one group, with the arbiters and variables that only it uses.
	Name string
	// Granularity is the processor time that a block model burns at each start
	// of an activity or assembly, to stand in for a costlier model.
	Granularity time.Duration
	// Listen is the HOST:PORT of the gateway, which an external federate needs
	// and no other can have. If TANDEM_GATEWAY_TOKEN is set, a client must give it.
	// A group needs one for each of its external federates, in the file's order, with commas between them.
	Listen string
	// HLA takes the place of Listen for an HLA federate, which speaks the Federate Protocol.
	// In a group, give NAME=HOST:PORT for each of those, with commas between them.
	HLA string
	// Insecure allows a gateway with no token on an address other than loopback.
	Insecure bool
}

// Run returns when the run is over: with nil if it is complete. It reads no
// model file but those of its own federates.
func Run(ctx context.Context, config Config) error {
	options := host.Options{
		File: config.File, Set: config.Set, NATS: config.NATS, Run: config.Run,
		Linger: config.Linger, Metrics: config.Metrics, Log: config.Log, CheckpointEvery: config.CheckpointEvery,
	}
	return host.Serve(ctx, options, plan.ListedFederates(config.Name), func(session *host.Session) error {
		federates, err := session.Plan.ParseGroup(config.Name)
		if err != nil {
			return host.Usagef("%w", err)
		}
		launcher := &launch.Launcher{Plan: session.Plan, Granularity: config.Granularity, Log: session.Log}
		defer launcher.Close()
		if err := config.openGateways(launcher, federates); err != nil {
			return err
		}
		running, ctx := errgroup.WithContext(ctx)
		for _, group := range session.Plan.Place(federates) {
			running.Go(func() error { return session.Group(ctx, group, launcher.Start) })
		}
		return running.Wait()
	})
}
