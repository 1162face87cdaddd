// Package host gives the protocol's state machines what they lack: a NATS
// connection, a journal and a clock. The services and the run modes are made of it.
package host

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/tandem-sim/tandem/internal/bus/journal"
	"github.com/tandem-sim/tandem/internal/bus/transport"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/observe/metrics"
	"github.com/tandem-sim/tandem/internal/observe/telemetry"
	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Session is what the parts of a run that live in one process share.
type Session struct {
	Plan   *plan.Plan
	Run    string
	Broker transport.Broker
	Log    *slog.Logger
	// Quiet leaves it to the coordinator to say whom the run waits for, where they share a log.
	Quiet bool
	// Metrics is nil if nobody can ask for them.
	Metrics *metrics.Board
	// Traces is nil if the run is not traced.
	Traces *telemetry.Exporter
	// CheckpointEvery is as in Options.
	CheckpointEvery time.Duration

	cleanups []func()
}

// UsageError is a mistake in what the user asked for, found before anything starts.
type UsageError struct{ error }

func (e UsageError) Unwrap() error { return e.error }

// Is matches config.ErrBadInput.
func (UsageError) Is(target error) bool { return target == config.ErrBadInput }

// Usagef returns a UsageError.
func Usagef(format string, args ...any) error { return UsageError{fmt.Errorf(format, args...)} }

// Options is what every service is told. The services' own Config documents the fields.
type Options struct {
	File    string
	Set     []string
	NATS    string
	Run     string
	Linger  bool
	Metrics string
	Log     *slog.Logger
	// CheckpointEvery is 0 for the default, and negative for never.
	CheckpointEvery time.Duration
}

// Serve is the life of a service: it opens a session, runs the service in it, lingers
// if it is asked to, and closes it. Of the model files it reads only those of the named federates.
func Serve(ctx context.Context, options Options, models []string, service func(*Session) error) error {
	p, err := plan.Load(options.File, config.Options{Set: options.Set, OnlyModels: append([]string{}, models...)})
	if err != nil {
		return err
	}
	s := &Session{
		Plan: p, Run: cmp.Or(options.Run, Token(p.Name)), CheckpointEvery: options.CheckpointEvery,
		Broker: transport.Broker{URL: options.NATS}, Log: cmp.Or(options.Log, slog.Default()),
	}
	if err := CheckRun(s.Run); err != nil {
		return err
	}
	if s.Metrics, err = metrics.Listen(options.Metrics, s.Log); err != nil {
		return UsageError{err}
	}
	defer s.Metrics.Close()
	s.Traces = telemetry.Start(s.Log)
	defer s.Traces.Close()
	err = service(s)
	for _, cleanup := range s.cleanups {
		defer cleanup()
	}
	if options.Linger && IsRunFailure(err) {
		var cancel context.CancelFunc
		ctx, cancel = s.whileFailed(ctx)
		defer cancel()
	}
	return Linger(ctx, options.Linger, s.Metrics, s.Log, err)
}

// Cleanup is defer for what must last while Serve lingers.
func (s *Session) Cleanup(cleanup func()) { s.cleanups = append(s.cleanups, cleanup) }

// connect opens the endpoint of a group's parts, on which their readiness then depends.
func (s *Session) connect(ctx context.Context, name string, nodes []string, room int) (*transport.Endpoint, error) {
	broker := s.Broker
	broker.Watch = s.Metrics.Part(nodes[0]).SetConnected
	return broker.Open(ctx, s.Run, name, nodes, room, s.Log)
}

// waiter makes the process unready while a part waits long for its journal.
func (s *Session) waiter(name string) journal.Waiter {
	return journal.Waiter{Log: s.Log, Stalled: s.Metrics.Part(name).SetStalled}
}

// CheckRun fails if an ID cannot be part of a subject.
func CheckRun(id string) error {
	if !ets.ValidToken(id) {
		return Usagef("the run ID %q must be 1 to 128 ASCII letters, digits, _ or -", id)
	}
	return nil
}

// Token makes a run ID of a federation's name.
func Token(name string) string {
	token := strings.Map(func(r rune) rune {
		if ets.ValidToken(string(r)) {
			return r
		}
		return '_'
	}, name)
	return cmp.Or(token[:min(len(token), 100)], "run")
}

// tickPeriod grows with the federation, as every idle node sends a heartbeat each tick.
func (s *Session) tickPeriod() time.Duration {
	return 200*time.Millisecond + time.Duration(len(s.Plan.Nodes))*time.Millisecond/2
}

// newInstance tells one life of a part from the others. It is never 0.
func newInstance() int64 { return rand.Int64() | 1 }

// throttledLog logs a message when it changes, and repeats it now and then.
type throttledLog struct {
	log  *slog.Logger
	last string
	at   time.Time
}

func (t *throttledLog) say(message string) {
	if since := time.Since(t.at); message != "" && (message != t.last && since > time.Second || since > 30*time.Second) {
		t.log.Info(message)
		t.last, t.at = message, time.Now()
	}
}

// Remarks returns what a loop that waits may call at each turn, to say why.
func Remarks(log *slog.Logger) func(string) { return (&throttledLog{log: log}).say }

// ignoredPackets reports packets that make no sense, without letting a flood of them fill the log.
type ignoredPackets struct {
	log   *slog.Logger
	name  string
	count int
}

func (p *ignoredPackets) note(packet protocol.Packet, err error) {
	if err == nil || transport.IsKnock(packet) {
		return
	}
	if p.count++; p.count&(p.count-1) == 0 {
		p.log.Warn(fmt.Sprintf("%s ignored a message from %.140q (%d so far): %.200q", p.name, packet.From, p.count, err.Error()))
	}
}
