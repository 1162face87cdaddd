// Package sharedstate is the shared-state service: it arbitrates a run's shared
// resources, and keeps the history of its shared variables for their readers.
// It is "tandem sharedstate". See [github.com/tandem-sim/tandem/services] for its errors.
package sharedstate

import (
	"context"
	"log/slog"
	"time"

	"github.com/tandem-sim/tandem/internal/host"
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
}

// Run returns when the run is over: with nil if it is complete. If the
// federation shares no resource or variable, it returns at once.
func Run(ctx context.Context, config Config) error {
	return host.Serve(ctx, host.Options(config), nil, func(session *host.Session) error {
		if !host.HasSharedState(session.Plan) {
			session.Log.Info("this federation shares no resource or variable, so the service has nothing to do")
		}
		return session.SharedState(ctx)
	})
}
