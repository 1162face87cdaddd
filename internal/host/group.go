package host

import (
	"cmp"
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
	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/host/pace"
	"github.com/tandem-sim/tandem/internal/observe/metrics"
	"github.com/tandem-sim/tandem/internal/observe/telemetry"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

// groupRunner drives one life of one group, from joining to leaving.
type groupRunner struct {
	*Session
	options  groupOptions
	group    *node.Group
	members  []*member // by place
	title    string
	endpoint *transport.Endpoint
	// events come from the goroutines that serve the journals.
	events      chan func() error
	hasPrograms bool  // some member's model is in another program
	looking     bool  // for the outcome
	unsent      error // why packets could not be sent in a lull

	notice      *notice
	checkpoints *checkpointTimer
	pacer       *pace.Pacer
	stopwatch   stopwatch
	strides     strides
	wait        wait
	notes       throttledLog
	ignored     ignoredPackets

	pulse, resume *time.Timer
	pulsing       bool
	// leisure stretches the slices and pulses of a group that nobody waits for.
	leisure time.Duration
	// sinceLong and sinceWait count steps.
	sinceLong, sinceWait int
}

// member is what a host keeps for each node.
type member struct {
	*node.Node
	part    *plan.Node
	journal *journalIO
	figures *metrics.Part
	tracer  *telemetry.Tracer
}

// Models starts a federate's model, which must give up when the context ends.
type Models func(context.Context, *plan.Node) (port.Model, error)

// groupOptions is what a kind of group adds to a life.
type groupOptions struct {
	// monitor has the Collector and Publish of the group that is the monitor.
	monitor node.Member
	models  Models
	// admitted is called once the coordinator has accepted the first member.
	admitted func() error
	// mayRestart says that the loss of a model ends this life, and not the run.
	mayRestart bool
	standby    bool
	// wholeJournal has a replay pass over the checkpoints.
	wholeJournal bool
}

func (s *Session) runGroup(ctx context.Context, parts plan.Group, options groupOptions) error {
	notice, ctx, end := newNotice(ctx)
	defer end()
	names := make([]string, len(parts))
	for place, part := range parts {
		names[place] = part.Name
	}
	name, title := names[0], s.Plan.Title(parts[0])
	if len(parts.Federates()) > 1 {
		title = fmt.Sprintf("the group %.200s", s.Plan.FormatGroup(parts))
		name = title
	}
	endpoint, err := s.connect(ctx, name, names, node.InboxRoom(parts))
	if err != nil {
		return err
	}
	defer endpoint.Close()

	r := &groupRunner{
		Session: s, options: options, title: title, endpoint: endpoint, events: make(chan func() error, 4*len(parts)),
		stopwatch: newStopwatch(len(parts)), sinceLong: recentSteps,
		notes: throttledLog{log: s.Log}, ignored: ignoredPackets{log: s.Log, name: title},
		pulse: time.NewTimer(time.Hour), resume: time.NewTimer(time.Hour), notice: notice, checkpoints: newCheckpointTimer(s.CheckpointEvery),
	}
	config := node.Config{
		Plan: s.Plan, Instance: newInstance(), MaxData: transport.MaxData(endpoint.Conn),
		Unobserved: s.Broker.InProcess != nil, Standby: options.standby, Lull: r.lull, Saving: r.checkpoints.timeSaving,
	}
	modelCtx, interrupt := context.WithCancelCause(ctx)
	defer interrupt(nil)
	if err := r.interruptOnFailure(parts, config.Instance, interrupt); err != nil {
		return err
	}
	if config.Members, err = r.startMembers(modelCtx, parts); err != nil {
		return err
	}
	r.group = node.New(config)
	defer r.group.Close()
	if r.leisure = 1; r.group.IsSelfContained() {
		r.leisure = 8
	}
	for place, m := range r.members {
		m.Node = r.group.Members()[place]
		m.journal = &journalIO{
			node: m.Node, fail: r.group.Fail, title: s.Plan.Title(m.part), logger: s.Log, clock: s.Plan.Clock,
			figures: m.figures, events: r.events, whole: options.wholeJournal,
			newLog: func() *journal.Log {
				return journal.NewLog(endpoint.Conn, s.Run, m.part.Name, m.JournalDomain(), config.Instance, s.waiter(m.part.Name))
			},
		}
	}
	err = r.run(ctx)
	for _, m := range r.members {
		m.tracer.End(m.Time(), err)
	}
	return err
}

func (r *groupRunner) startMembers(ctx context.Context, parts plan.Group) (configs []node.Member, err error) {
	for place, part := range parts {
		m := &member{part: part, figures: r.Metrics.Part(part.Name), tracer: r.Traces.Tracer(r.Plan, r.Run, part)}
		config := r.options.monitor
		config.Node, config.Effort = part, func(effort *record.Effort) { r.stopwatch.report(place, effort) }
		if config.Tracer = m.tracer.Kernel(); m.tracer != nil {
			m.tracer.Muted = func() bool { return !m.Live() }
		}
		if part.Kind == plan.Federate {
			config.Model, err = r.options.models(ctx, part)
		}
		if err != nil {
			for _, started := range configs {
				started.Model.Close()
			}
			return nil, err
		}
		r.members, configs = append(r.members, m), append(configs, config)
	}
	return configs, nil
}

// interruptOnFailure ends the context of the models in other programs when the
// run fails, since the group cannot read its inbox while one of them has its turn.
func (r *groupRunner) interruptOnFailure(parts plan.Group, instance int64, interrupt context.CancelCauseFunc) error {
	for _, part := range parts.Federates() {
		if r.Plan.Federates[part.Index].Model != nil {
			continue
		}
		r.hasPrograms = true
		_, err := r.endpoint.Conn.Subscribe(transport.PacketSubject(r.Run, part.Name, protocol.CoordinatorName), func(message *nats.Msg) {
			if err := protocol.Interruption(transport.Packet(message), instance); err != nil {
				interrupt(err)
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// pulsePeriod grows with the group, as each pulse may bring a report from every member.
func (r *groupRunner) pulsePeriod() time.Duration {
	return (2*time.Millisecond + time.Duration(len(r.members)-1)*50*time.Microsecond) * r.leisure
}

func (r *groupRunner) run(ctx context.Context) error {
	ticker := time.NewTicker(r.tickPeriod())
	defer ticker.Stop()
	always := make(chan struct{})
	close(always)
	for {
		if r.isReadyToStop() {
			return r.stop(ctx)
		}
		if first := r.members[0]; !r.notice.isWanted.Load() && first.Journaled() && first.Live() {
			r.notice.isWanted.Store(true)
		}
		busy, paced, err := r.work(ctx)
		if err != nil {
			return err
		}
		if busy && r.reportsEachStep() {
			r.group.Pulse()
		}
		if err := cmp.Or(r.endpoint.Send(r.group.Flush(paced)), r.unsent); r.endpoint.Conn.IsClosed() && err != nil {
			return err
		} else if err != nil {
			r.group.Fail(err)
		}
		r.showFigures(paced)
		if done, outcome := r.group.Done(); done {
			return Outcome(outcome)
		}
		for _, m := range r.members {
			if m.EntryIsUrgent() {
				m.journal.store(ctx)
			}
		}
		if !r.pulsing && r.group.NeedsPulse() {
			r.pulsing = true
			r.pulse.Reset(r.pulsePeriod())
		}
		var more <-chan struct{}
		if busy {
			more = always
			runtime.Gosched() // the connection's goroutines may share this processor
		}
		r.stopwatch.stop(r.group, paced)
		r.noteWait()

		select {
		case <-more:
		case <-r.resume.C:
		case message := <-r.endpoint.Inbox:
			r.receive(message)
		case <-r.pulse.C:
			r.pulsing = false
			r.group.Pulse()
		case <-ticker.C:
			r.tick(ctx)
		case event := <-r.events:
			err = event()
		case <-r.checkpoints.C:
			err = r.checkpointIfDue(ctx)
		case <-r.notice.given:
			err = r.takeNotice(ctx)
		case <-ctx.Done():
			return r.leave(context.Cause(ctx))
		}
		for n := len(r.events); n > 0 && err == nil; n-- {
			err = (<-r.events)()
		}
		if err != nil {
			return err
		}
		for n := len(r.endpoint.Inbox); n > 0; n-- {
			r.receive(<-r.endpoint.Inbox)
		}
	}
}

// lull tells the others where the group stands, in the middle of a step.
func (r *groupRunner) lull() { r.unsent = cmp.Or(r.unsent, r.endpoint.Send(r.group.Flush(false))) }

func (r *groupRunner) receive(message *nats.Msg) {
	packet := transport.Packet(message)
	r.ignored.note(packet, r.group.Receive(packet))
}

func (r *groupRunner) tick(ctx context.Context) {
	r.group.Tick()
	for _, m := range r.members {
		m.journal.store(ctx)
	}
	first := r.members[0]
	if first.Silence() > 2 || !first.Admitted() {
		r.lookForOutcome(ctx)
	}
	switch {
	case r.Quiet:
	case first.Silence() > 10:
		r.notes.say(fmt.Sprintf("%s is waiting for the time coordinator of run %s", r.title, r.Run))
	default:
		r.notes.say(first.Note())
	}
}
