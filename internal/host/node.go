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

// life is one life of one node, from joining to leaving.
type life struct {
	*Session
	node     *node.Node
	title    string
	kind     plan.NodeKind
	endpoint *transport.Endpoint
	keeper   *logKeeper
	admitted func() error

	pacer   *pace.Pacer
	clock   stopwatch
	figures *metrics.Part
	tracer  *telemetry.Tracer
	wait    wait
	remarks remarks
	strays  strays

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

func inboxRoom(node *plan.Node) int { return min(1<<16, 2048+4096*len(node.In)) }

func (s *Session) runNode(ctx context.Context, part *plan.Node, options nodeOptions) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	endpoint, err := s.connect(ctx, part.Name, inboxRoom(part))
	if err != nil {
		return err
	}
	defer endpoint.Close()

	l := &life{
		Session: s, title: s.Plan.Title(part), kind: part.Kind, endpoint: endpoint,
		admitted: options.admitted, mayRestart: options.mayRestart, sinceLong: warySteps, figures: s.Metrics.Part(part.Name),
		remarks: remarks{log: s.Log}, strays: strays{log: s.Log, name: s.Plan.Title(part)},
		pulse: time.NewTimer(time.Hour), resume: time.NewTimer(time.Hour), tracer: s.Traces.Tracer(s.Plan, s.Run, part),
	}
	config := options.config
	config.Plan, config.Node, config.Instance, config.Effort = s.Plan, part, newInstance(), l.clock.report
	if config.Tracer = l.tracer.Kernel(); l.tracer != nil {
		l.tracer.Muted = func() bool { return !l.node.Live() }
	}
	if options.model != nil {
		modelCtx, interrupt := context.WithCancelCause(ctx)
		defer interrupt(nil)
		if err := l.interruptOnFailure(part, config.Instance, interrupt); err != nil {
			return err
		}
		if config.Model, err = options.model(modelCtx); err != nil {
			return err
		}
	}
	l.node = node.New(config)
	defer l.node.Close()
	log, err := journal.NewLog(endpoint.Conn, s.Run, part.Name, config.Instance, s.Log)
	if err != nil {
		return err
	}
	l.keeper = newLogKeeper(log, s.tickPeriod())
	err = l.run(ctx)
	l.tracer.End(l.node.Standing().Time, err)
	return err
}

// interruptOnFailure ends the context of a model in another program when the
// run fails, since the node cannot read its inbox while that model has its turn.
func (l *life) interruptOnFailure(node *plan.Node, instance int64, interrupt context.CancelCauseFunc) error {
	if l.Plan.Federates[node.Index].Model != nil {
		return nil
	}
	_, err := l.endpoint.Conn.Subscribe(transport.PacketSubject(l.Run, node.Name, protocol.CoordinatorName), func(message *nats.Msg) {
		if err := protocol.Interruption(transport.Packet(message), instance); err != nil {
			interrupt(err)
		}
	})
	return err
}

func (l *life) run(ctx context.Context) error {
	ticker := time.NewTicker(l.tickPeriod())
	defer ticker.Stop()
	always := make(chan struct{})
	close(always)
	for {
		busy, paced, err := l.work(ctx)
		if err != nil {
			return err
		}
		if busy && l.isWary() {
			l.node.Pulse()
		}
		if err := l.endpoint.Send(l.node.Flush(paced)); err != nil {
			return err
		}
		l.showFigures(paced)
		if done, outcome := l.node.Done(); done {
			return Outcome(outcome)
		}
		l.keeper.storeIfUrgent(ctx, l.node)
		if !l.pulsing && l.node.NeedsPulse() {
			l.pulsing = true
			l.pulse.Reset(pulsePeriod)
		}
		var more <-chan struct{}
		if busy {
			more = always
			runtime.Gosched() // the connection's goroutines may share this processor
		}
		l.clock.stop(l.node, paced)
		l.noteWait()

		select {
		case <-more:
		case <-l.resume.C:
		case message := <-l.endpoint.Inbox:
			l.receive(message)
		case <-l.pulse.C:
			l.pulsing = false
			l.node.Pulse()
		case <-ticker.C:
			l.tick(ctx)
		case event := <-l.keeper.events:
			if err := event(l); err != nil {
				return err
			}
		case <-ctx.Done():
			return l.leave(context.Cause(ctx))
		}
		for n := len(l.endpoint.Inbox); n > 0; n-- {
			l.receive(<-l.endpoint.Inbox)
		}
	}
}

func (l *life) receive(message *nats.Msg) {
	packet := transport.Packet(message)
	l.strays.note(packet.From, l.node.Receive(packet))
}

func (l *life) tick(ctx context.Context) {
	l.node.Tick()
	silence := l.node.Silence()
	if silence > 2 || !l.node.Admitted() {
		l.keeper.lookForOutcome(ctx)
	}
	switch {
	case l.Quiet:
	case silence > 10:
		l.remarks.say(fmt.Sprintf("%s is waiting for the time coordinator of run %s", l.title, l.Run))
	default:
		l.remarks.say(l.node.Note())
	}
}

// leave ends the run too if nobody could take this life's place.
func (l *life) leave(cause error) error {
	if l.node.Admitted() && !l.node.Journaled() {
		l.node.Fail(fmt.Errorf("%s was stopped: %w", l.title, cause))
		_ = l.endpoint.Send(l.node.Flush(false)) // the cause is the error to report
	}
	return cause
}
