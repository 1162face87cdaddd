// Package monitor gathers the results of a run. Every run needs one.
// It is "tandem monitor". See [github.com/tandem-sim/tandem/services] for its errors.
package monitor

import (
	"context"
	"io"
	"log/slog"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/tandem-sim/tandem/internal/bus/transport"
	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/observe/metrics"
	"github.com/tandem-sim/tandem/internal/observe/report"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/run/livepage"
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

	// Out, if set, is the folder that gets the results.
	Out string
	// Listen, if set, is the HOST:PORT of the live page, which has the endpoints of Metrics too.
	// With Linger, it also serves the results.
	Listen string
	// Summary, if set, gets the summary for people to read.
	Summary io.Writer
	// NoWarnings keeps the warnings about the results out of Log, for a caller that gives them itself.
	NoWarnings bool
}

// Run returns when the run is over: with nil if it is complete. Started after a
// complete run whose journal is still there, it gives the results again.
func Run(ctx context.Context, config Config) error {
	options := host.Options{
		File: config.File, Set: config.Set, NATS: config.NATS, Run: config.Run,
		Linger: config.Linger, Metrics: config.Metrics, Log: config.Log, CheckpointEvery: config.CheckpointEvery,
	}
	return host.Serve(ctx, options, nil, func(session *host.Session) error { return gather(ctx, config, session) })
}

func gather(ctx context.Context, config Config, session *host.Session) error {
	page, err := livepage.Listen(config.Listen, session.Plan, session.Log)
	if err != nil {
		return err
	}
	session.Cleanup(page.Close)
	if page != nil {
		if session.Metrics == nil {
			session.Metrics = metrics.New()
		}
		session.Metrics.Mount(page.Mux)
		follow(ctx, session, page)
	}
	if config.Linger {
		if config.Out, err = page.Folder(config.Out); err != nil {
			return err
		}
	}
	out, err := results.OpenOutput(config.Out)
	if err != nil {
		return host.Usagef("%w", err)
	}
	defer out.Close()
	gathered, err := session.Monitor(ctx, out, "processes", report.Save)
	if err == nil && config.Linger {
		err = page.Offer(config.Out)
	}
	page.Finish(gathered, err)
	if gathered != nil && config.Summary != nil {
		gathered.Print(config.Summary)
	}
	if gathered != nil && !config.NoWarnings {
		for _, warning := range gathered.Warnings() {
			session.Log.Warn(warning)
		}
	}
	return err
}

// follow gives the page a connection of its own once the broker is there.
func follow(ctx context.Context, session *host.Session, page *livepage.Server) {
	ctx, cancel := context.WithCancel(ctx)
	var following sync.WaitGroup
	session.Cleanup(following.Wait)
	session.Cleanup(cancel)
	following.Go(func() {
		inbox := nats.CustomInboxPrefix(transport.InboxPrefix(session.Run, session.Plan.Monitor.Name))
		// The monitor's own connection reports any trouble with the broker.
		if conn, err := session.Broker.Connect(ctx, "live page", slog.New(slog.DiscardHandler), inbox); err == nil {
			defer conn.Close()
			page.Follow(livepage.Coordinator(ctx, conn, session.Run))
			<-ctx.Done()
		}
	})
}
