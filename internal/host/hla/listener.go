// Package hla seats an HLA federate as an external one, by serving part of the
// Federate Protocol of IEEE 1516.1-2025. docs/hla.md says which part.
//
// Calls are answered as they come, on their connection's goroutine, and none touches
// the kernel. What a federate does between a grant and its next request is one turn,
// which the model carries out in the step of that grant. So nothing depends on when a call comes.
package hla

import (
	"context"
	"crypto/tls"
	"fmt"
	"log/slog"
	"os"
	"sync"
	"time"

	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/host/hla/fedpro"
	"github.com/tandem-sim/tandem/internal/host/lobby"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

// The environment that turns on TLS.
const (
	CertVariable = "TANDEM_HLA_CERT"
	KeyVariable  = "TANDEM_HLA_KEY"
)

const (
	// resumePatience is how long a federate whose connection has closed has to resume. It may have been killed.
	resumePatience = time.Minute
	// grace is how long clients get to disconnect once the run is over. One that is cut off would try to resume.
	grace = 5 * time.Second
	// handOver is how long a join waits for the end of the federate that it may replace.
	handOver = 3 * time.Second
)

// Config is the port of one federate.
type Config struct {
	Plan    *plan.Plan
	Node    *plan.Node
	Address string
	// Token, if not empty, is the password that a client must give.
	Token string
	// TLS is nil for plain TCP.
	TLS *tls.Config
	Log *slog.Logger
}

// LoadTLS reads the certificate that the environment names. It returns nil if there is none.
func LoadTLS() (*tls.Config, error) {
	cert, key := os.Getenv(CertVariable), os.Getenv(KeyVariable)
	if cert == "" && key == "" {
		return nil, nil
	}
	pair, err := tls.LoadX509KeyPair(cert, key)
	if err != nil {
		return nil, fmt.Errorf("%s and %s must name a certificate and its key: %w", CertVariable, KeyVariable, err)
	}
	return &tls.Config{Certificates: []tls.Certificate{pair}}, nil
}

// Listener takes the connections for one federate. It outlives the federate's
// lives, each of which takes the next to join.
type Listener struct {
	Config
	som    *som
	server *fedpro.Server

	// mutex guards the rest, with every connection and federate. Nobody waits or calls the kernel under it.
	mutex sync.Mutex
	// changed is closed and replaced when a turn ends, or a client comes or goes.
	changed chan struct{}
	// connected has the clients that have connected, and have a socket now.
	connected map[*connection]bool
	// joined is the federate of this life, or of the next.
	joined *federate
}

// Listen opens a federate's port, unless HLA cannot express its couplings.
func Listen(config Config) (*Listener, error) { return listen(config, resumePatience) }

func listen(config Config, patience time.Duration) (*Listener, error) {
	if err := Check(config.Plan, config.Node); err != nil {
		return nil, err
	}
	entrance, err := lobby.Listen("the HLA port of "+config.Node.Name, config.Address, config.Log)
	if err != nil {
		return nil, err
	}
	l := &Listener{Config: config, som: newSOM(config.Plan, config.Node), changed: make(chan struct{}), connected: map[*connection]bool{}}
	l.server = fedpro.Serve(fedpro.Config{Lobby: entrance, TLS: config.TLS, Patience: patience, NewHandler: func(session *fedpro.Session) fedpro.Handler {
		return &connection{listener: l, session: session, lobby: entrance, clock: clock{Clock: config.Plan.Clock}}
	}})
	return l, nil
}

// Address returns HOST:PORT, with the real port.
func (l *Listener) Address() string { return l.server.Lobby.Address() }

// Model returns a model whose steps are taken by the next federate to join.
// It gives up whatever it waits for when the context ends.
func (l *Listener) Model(ctx context.Context) port.Model { return &model{ctx: ctx, listener: l} }

// Close lets the clients disconnect, and then cuts off the rest.
func (l *Listener) Close() {
	l.mutex.Lock()
	defer l.server.Close()
	defer l.mutex.Unlock()
	if l.joined != nil {
		l.joined.dismiss(errRunOver)
	}
	l.awaitFor(grace, func() bool { return len(l.connected) == 0 })
}

func (l *Listener) announceChange() {
	close(l.changed)
	l.changed = make(chan struct{})
}

// await gives up the mutex until a condition holds, and reports false if the context ends or the timer fires first.
func (l *Listener) await(ctx context.Context, timer <-chan time.Time, holds func() bool) bool {
	for patient := true; !holds(); {
		if !patient {
			return false
		}
		changed := l.changed
		l.mutex.Unlock()
		select {
		case <-changed:
		case <-timer:
			patient = false
		case <-ctx.Done():
			patient = false
		}
		l.mutex.Lock()
	}
	return true
}

func (l *Listener) awaitFor(patience time.Duration, holds func() bool) bool {
	return l.await(context.Background(), time.After(patience), holds)
}

func (l *Listener) warnf(format string, args ...any) {
	l.Log.Warn("the HLA federate " + l.Node.Name + " " + fmt.Sprintf(format, args...))
}
