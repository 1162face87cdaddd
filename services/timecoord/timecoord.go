// Package timecoord is the time coordinator: it admits the processes of a run,
// grants them time from their reports, and tells them when the run is over.
// It is "tandem timecoord". See [github.com/tandem-sim/tandem/services] for its errors.
package timecoord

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

	// NoJournal runs without a journal even if the broker has JetStream. No
	// process can then be started again, and no replica can join late.
	NoJournal bool
	// JournalCopies is how many servers of a NATS cluster hold the journal: by default three.
	JournalCopies int
	// Closed refuses replicas that the file does not give a time to join.
	Closed bool
	// Hold keeps a new run from beginning until "tandem start", so that observers miss nothing.
	Hold bool
}

// Run returns when the run is over: with nil if it is complete.
func Run(ctx context.Context, config Config) error {
	options := host.Options{
		File: config.File, Set: config.Set, NATS: config.NATS, Run: config.Run,
		Linger: config.Linger, Metrics: config.Metrics, Log: config.Log, CheckpointEvery: config.CheckpointEvery,
	}
	return host.Serve(ctx, options, nil, func(session *host.Session) error {
		return session.Coordinate(ctx, host.CoordinatorOptions{
			Journal: !config.NoJournal, JournalCopies: config.JournalCopies, Open: !config.Closed, Hold: config.Hold, Linger: config.Linger,
		})
	})
}
