package host

import (
	"context"
	"fmt"
	"runtime"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/tandem-sim/tandem/internal/bus/journal"
	"github.com/tandem-sim/tandem/internal/bus/transport"
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/core/protocol/node"
	"github.com/tandem-sim/tandem/internal/host/pace"
	"github.com/tandem-sim/tandem/internal/observe/metrics"
	"github.com/tandem-sim/tandem/internal/observe/telemetry"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

const pulsePeriod = 2 * time.Millisecond

// nodeRunner drives one life of one node, from joining to leaving.
type nodeRunner struct {
	*Session
	node     *node.Node
	title    string
	kind     plan.NodeKind
	endpoint *transport.Endpoint
	journal  *journalIO
	admitted func() error

	pacer     *pace.Pacer
	stopwatch stopwatch
	figures   *metrics.Part
	tracer    *telemetry.Tracer
	wait      wait
	notes     throttledLog
	ignored   ignoredPackets

	pulse, resume *time.Timer
	pulsing       bool
	// sinceLong and sinceWait count steps.
	sinceLong, sinceWait int
	// mayRestart says that the loss of the model ends this life, and not the run.
	mayRestart bool
}

// nodeOptions is what a kind of node adds to a life.
type nodeOptions struct {
	config node.Config
	// model starts a federate's model, which must give up when the context ends.
	model func(context.Context) (port.Model, error)
	// admitted is called once the coordinator has accepted the node.
	admitted   func() error
	mayRestart bool
}

func (s *Session) runNode(ctx context.Context, part *plan.Node, options nodeOptions) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	endpoint, err := s.connect(ctx, part.Name, node.InboxRoom(part))
	if err != nil {
		return err
	}
	defer endpoint.Close()

	r := &nodeRunner{
		Session: s, title: s.Plan.Title(part), kind: part.Kind, endpoint: endpoint,
		admitted: options.admitted, mayRestart: options.mayRestart, sinceLong: recentSteps, figures: s.Metrics.Part(part.Name),
		notes: throttledLog{log: s.Log}, ignored: ignoredPackets{log: s.Log, name: s.Plan.Title(part)},
		pulse: time.NewTimer(time.Hour), resume: time.NewTimer(time.Hour), tracer: s.Traces.Tracer(s.Plan, s.Run, part),
	}
	config := options.config
	config.Plan, config.Node, config.Instance, config.Effort = s.Plan, part, newInstance(), r.stopwatch.report
	config.MaxData = transport.MaxData(endpoint.Conn)
	if config.Tracer = r.tracer.Kernel(); r.tracer != nil {
		r.tracer.Muted = func() bool { return !r.node.Live() }
	}
	if options.model != nil {
		modelCtx, interrupt := context.WithCancelCause(ctx)
		defer interrupt(nil)
		if err := r.interruptOnFailure(part, config.Instance, interrupt); err != nil {
			return err
		}
		if config.Model, err = options.model(modelCtx); err != nil {
			return err
		}
	}
	r.node = node.New(config)
	defer r.node.Close()
	r.journal = &journalIO{
		node: r.node, title: r.title, run: s.Run, period: s.tickPeriod(), logger: s.Log, figures: r.figures, events: make(chan func() error, 4),
		newLog: func(domain string) *journal.Log {
			return journal.NewLog(endpoint.Conn, s.Run, part.Name, domain, config.Instance, s.waiter(part.Name))
		},
	}
	err = r.run(ctx)
	r.tracer.End(r.node.Standing().Time, err)
	return err
}

// interruptOnFailure ends the context of a model in another program when the
// run fails, since the node cannot read its inbox while that model has its turn.
func (r *nodeRunner) interruptOnFailure(node *plan.Node, instance int64, interrupt context.CancelCauseFunc) error {
	if r.Plan.Federates[node.Index].Model != nil {
		return nil
	}
	_, err := r.endpoint.Conn.Subscribe(transport.PacketSubject(r.Run, node.Name, protocol.CoordinatorName), func(message *nats.Msg) {
		if err := protocol.Interruption(transport.Packet(message), instance); err != nil {
			interrupt(err)
		}
	})
	return err
}

func (r *nodeRunner) run(ctx context.Context) error {
	ticker := time.NewTicker(r.tickPeriod())
	defer ticker.Stop()
	always := make(chan struct{})
	close(always)
	for {
		busy, paced, err := r.work(ctx)
		if err != nil {
			return err
		}
		if busy && r.reportsEachStep() {
			r.node.Pulse()
		}
		if err := r.endpoint.Send(r.node.Flush(paced)); r.endpoint.Conn.IsClosed() && err != nil {
			return err
		} else if err != nil {
			r.node.Fail(err)
		}
		r.showFigures(paced)
		if done, outcome := r.node.Done(); done {
			return Outcome(outcome)
		}
		if r.node.EntryIsUrgent() {
			r.journal.store(ctx)
		}
		if !r.pulsing && r.node.NeedsPulse() {
			r.pulsing = true
			r.pulse.Reset(pulsePeriod)
		}
		var more <-chan struct{}
		if busy {
			more = always
			runtime.Gosched() // the connection's goroutines may share this processor
		}
		r.stopwatch.stop(r.node, paced)
		r.noteWait()

		select {
		case <-more:
		case <-r.resume.C:
		case message := <-r.endpoint.Inbox:
			r.receive(message)
		case <-r.pulse.C:
			r.pulsing = false
			r.node.Pulse()
		case <-ticker.C:
			r.tick(ctx)
		case event := <-r.journal.events:
			if err := event(); err != nil {
				return err
			}
		case <-ctx.Done():
			return r.leave(context.Cause(ctx))
		}
		for n := len(r.endpoint.Inbox); n > 0; n-- {
			r.receive(<-r.endpoint.Inbox)
		}
	}
}

func (r *nodeRunner) receive(message *nats.Msg) {
	packet := transport.Packet(message)
	r.ignored.note(packet, r.node.Receive(packet))
}

func (r *nodeRunner) tick(ctx context.Context) {
	r.node.Tick()
	silence := r.node.Silence()
	if silence > 2 || !r.node.Admitted() {
		r.journal.lookForOutcome(ctx)
	}
	switch {
	case r.Quiet:
	case silence > 10:
		r.notes.say(fmt.Sprintf("%s is waiting for the time coordinator of run %s", r.title, r.Run))
	default:
		r.notes.say(r.node.Note())
	}
}

// leave ends the run too if nobody could take this life's place.
func (r *nodeRunner) leave(cause error) error {
	if r.node.Admitted() && !r.node.Journaled() {
		r.node.Fail(fmt.Errorf("%s was stopped: %w", r.title, cause))
		_ = r.endpoint.Send(r.node.Flush(false)) // the cause is the error to report
	}
	return cause
}
