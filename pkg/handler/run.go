package handler

import (
	"cmp"
	"context"
	"log/slog"
	"net"
	"os"
	"time"

	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/host/gateway"
	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

// ErrBadInput matches, by errors.Is, a mistake in a federation file or a Config,
// which is found before anything starts. [Run], the services and package
// handlertest all return such errors, for which the commands exit with 2.
var ErrBadInput = config.ErrBadInput

// Config says how a model joins a federation.
type Config struct {
	// Gateway is the HOST:PORT of a gateway: by default TANDEM_GATEWAY, which a
	// federate's command is given. Its token, if any, is TANDEM_GATEWAY_TOKEN.
	// With a gateway, which knows them already, File to CheckpointEvery are not used.
	Gateway string

	// File is the federation file, and Set holds overrides such as "seed=2".
	// Every process of a run must be given the same.
	File string
	Set  []string
	// Name is that of an external federate, with its index if it is a replica: "hospital-12".
	Name string
	// NATS is the broker's URL: by default NATS_URL, or else loopback.
	// Credentials come from the environment.
	NATS string
	// Run is the run's ID: by default the federation's name.
	Run string
	// CheckpointEvery is how often a [Saver] is saved in the journal. The default is ten
	// seconds, or longer where that would cost more than 2%. A negative value means never.
	CheckpointEvery time.Duration

	// Log is slog.Default if nil.
	Log *slog.Logger
}

// Run joins a federation and steps the model until the run is over. It returns
// nil if the run is complete. It waits for a broker or gateway that is not yet there.
// If the context ends first, the error wraps its cause.
func Run(ctx context.Context, config Config, model Model) error {
	adapted := port.Adapt[State](model, func(h *port.Handle) *Federate { return (*Federate)(h) })
	defer adapted.Close()
	log := cmp.Or(config.Log, slog.Default())
	if address := cmp.Or(config.Gateway, os.Getenv(gateway.AddressVariable)); address != "" {
		if _, _, err := net.SplitHostPort(address); err != nil {
			return host.Usagef("the gateway needs HOST:PORT: %w", err)
		}
		return gateway.Join(ctx, address, os.Getenv(gateway.TokenVariable), adapted, log)
	}
	if config.File == "" || config.Name == "" {
		return host.Usagef("a model needs a federation file and a federate's name, or else a gateway")
	}
	options := host.Options{File: config.File, Set: config.Set, NATS: config.NATS, Run: config.Run, Log: log, CheckpointEvery: config.CheckpointEvery}
	return host.Serve(ctx, options, nil, func(session *host.Session) error {
		node, err := host.FindFederate(session.Plan, config.Name)
		if err != nil {
			return err
		}
		if !session.Plan.Federates[node.Index].External {
			return host.Usagef("%s has a model of its own in %s; to join in its place, give it \"external: true\"", node.Name, config.File)
		}
		return session.Group(ctx, plan.Group{node}, func(context.Context, *plan.Node) (port.Model, error) { return nopCloser{adapted}, nil })
	})
}

// nopCloser is a model that Run closes itself, since the host may never get to it.
type nopCloser struct{ port.Model }

func (nopCloser) Close() {}
