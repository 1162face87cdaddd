// Package broker runs the real NATS server inside this process.
package broker

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"regexp"
	"time"

	"github.com/gofrs/flock"
	"github.com/nats-io/nats-server/v2/server"
)

// Config is one server.
type Config struct {
	// Listen is HOST:PORT, where port 0 picks a free one. If it is empty, only
	// this process can connect.
	Listen string
	// Store is JetStream's folder. If it is empty there is no JetStream.
	Store string
	// MaxStore, if set, is the most bytes that the store may hold.
	MaxStore int64
	// Sync has every entry on disk before it is confirmed.
	Sync bool
	// Token, if set, is what clients must give.
	Token string

	// Standalone is for a broker that serves other commands. It always listens
	// and has a store, and takes credentials and TLS from the environment.
	Standalone bool
	// File is a nats-server configuration, which the fields above override.
	File string
	// Insecure allows ports off loopback that ask for no credentials.
	Insecure bool

	Log *slog.Logger
}

// ConfigError is a mistake in a Config, or in the files and variables that go with it.
type ConfigError struct{ error }

// Broker is a running server.
type Broker struct {
	*server.Server
	config  Config
	options *server.Options
	lock    *flock.Flock
	scratch string
	// writing ends when the store can no longer be written.
	writing context.Context
}

// Start returns when the server takes connections.
func Start(ctx context.Context, config Config) (*Broker, error) {
	s, options, err := config.newServer()
	if err != nil {
		return nil, ConfigError{err}
	}
	b := &Broker{Server: s, config: config, options: options}
	if options.JetStream {
		err = b.claimStore(ctx, options, config.Log)
	}
	if options.JetStream && err == nil {
		err = checkLayout(options)
	}
	if err == nil {
		err = b.serve(ctx, config.Log)
	}
	if err != nil {
		b.Stop()
		return nil, fmt.Errorf("starting the broker: %w", err)
	}
	return b, nil
}

// newServer opens no socket and no store.
func (c Config) newServer() (*server.Server, *server.Options, error) {
	options, err := c.options()
	if err != nil {
		return nil, nil, err
	}
	s, err := server.NewServer(options)
	if err == nil && !c.Insecure {
		err = checkExposure(options)
	}
	return s, options, err
}

func (b *Broker) serve(ctx context.Context, log *slog.Logger) error {
	logger := &logger{log: log, fatal: make(chan error, 1)}
	b.writing, logger.stopWriting = context.WithCancelCause(context.Background())
	b.SetLogger(logger, false, false)
	for b.Start(); ; {
		select {
		case err := <-logger.fatal:
			return err
		case <-ctx.Done():
			return context.Cause(ctx)
		default:
		}
		if b.ReadyForConnections(50 * time.Millisecond) {
			return nil
		}
	}
}

// WhileItWrites returns a context that also ends if a write to the store fails. The
// server tells no client of that, and takes no more until it is started again.
func (b *Broker) WhileItWrites(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancelCause(ctx)
	stop := context.AfterFunc(b.writing, func() { cancel(context.Cause(b.writing)) })
	return ctx, func() {
		stop()
		cancel(nil)
	}
}

// Reload reads the configuration file and the certificates again. After an error, nothing has changed.
func (b *Broker) Reload() error {
	if _, _, err := b.config.newServer(); err != nil {
		return err
	}
	options, err := b.config.options()
	if err != nil {
		return err
	}
	options.StoreDir = b.options.StoreDir
	return b.ReloadOptions(options)
}

// Stop returns when the server has closed its store.
func (b *Broker) Stop() {
	b.Shutdown()
	b.WaitForShutdown()
	if b.lock != nil {
		_ = b.lock.Unlock() // the end of the process also does that
	}
	if b.scratch != "" {
		_ = os.RemoveAll(b.scratch) // the system clears its temporary folder
	}
}

// The server's log is the only place where it tells of these.
var (
	fullDisk    = regexp.MustCompile(`no space left|not enough space|quota exceeded|JetStream out of .*resources`)
	failedWrite = regexp.MustCompile(`(?i)critical write error|permission denied.*disabling JetStream`)
)

// logger passes on the server's errors, and keeps a fatal one for Start.
type logger struct {
	log         *slog.Logger
	fatal       chan error
	stopWriting context.CancelCauseFunc
}

func (*logger) Noticef(string, ...any) {}
func (*logger) Debugf(string, ...any)  {}
func (*logger) Tracef(string, ...any)  {}

func (l *logger) Warnf(format string, args ...any) {
	if failedWrite.MatchString(format) {
		l.Errorf(format, args...)
	}
}

func (l *logger) Errorf(format string, args ...any) {
	message := fmt.Sprintf(format, args...)
	l.log.Warn("broker: " + message)
	switch {
	case fullDisk.MatchString(message):
		l.stopWriting(fmt.Errorf("the broker's disk is full (%s); nothing is lost, so make room and give the same command again", message))
	case failedWrite.MatchString(message):
		l.stopWriting(fmt.Errorf("the broker cannot write its store (%s); mend that, and give the same command again", message))
	}
}

func (l *logger) Fatalf(format string, args ...any) {
	select {
	case l.fatal <- fmt.Errorf(format, args...):
	default:
	}
}
