// Package broker runs the real NATS server inside this process.
package broker

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"strconv"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

// Config is one server.
type Config struct {
	// Listen is HOST:PORT, where port 0 picks a free one. If it is empty, only
	// this process can connect.
	Listen string
	// Store is JetStream's folder. If it is empty there is no JetStream.
	Store string
	// Token, if set, is what clients must give.
	Token string
	Log   *slog.Logger
}

// Broker is a running server.
type Broker struct{ *server.Server }

// Start returns when the server takes connections.
func Start(ctx context.Context, config Config) (*Broker, error) {
	options := &server.Options{
		NoSigs: true, DontListen: config.Listen == "", Authorization: config.Token,
		JetStream: config.Store != "", StoreDir: config.Store,
	}
	if config.Listen != "" {
		host, port, err := net.SplitHostPort(config.Listen)
		if options.Host = host; err == nil {
			options.Port, err = strconv.Atoi(port)
		}
		if err != nil {
			return nil, fmt.Errorf("%q is not HOST:PORT", config.Listen)
		}
		if options.Port == 0 {
			options.Port = server.RANDOM_PORT
		}
	}
	s, err := server.NewServer(options)
	if err != nil {
		return nil, fmt.Errorf("starting the broker: %w", err)
	}
	logger := &logger{log: config.Log, fatal: make(chan error, 1)}
	s.SetLogger(logger, false, false)
	s.Start()
	for b := (&Broker{s}); ; {
		select {
		case err := <-logger.fatal:
			b.Stop()
			return nil, fmt.Errorf("starting the broker: %w", err)
		case <-ctx.Done():
			b.Stop()
			return nil, context.Cause(ctx)
		default:
		}
		if s.ReadyForConnections(50 * time.Millisecond) {
			return b, nil
		}
	}
}

// Stop returns when the server has closed its store.
func (b *Broker) Stop() {
	b.Shutdown()
	b.WaitForShutdown()
}

// logger passes on the server's errors, and keeps a fatal one for Start.
type logger struct {
	log   *slog.Logger
	fatal chan error
}

func (*logger) Noticef(string, ...any) {}
func (*logger) Warnf(string, ...any)   {}
func (*logger) Debugf(string, ...any)  {}
func (*logger) Tracef(string, ...any)  {}

func (l *logger) Errorf(format string, args ...any) {
	l.log.Warn("broker: " + fmt.Sprintf(format, args...))
}

func (l *logger) Fatalf(format string, args ...any) {
	select {
	case l.fatal <- errors.New(fmt.Sprintf(format, args...)):
	default:
	}
}
