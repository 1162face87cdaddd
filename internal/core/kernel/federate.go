package kernel

import (
	"fmt"
	"slices"

	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// federate is the machine that runs a model. It decides what happens when in a
// step, and its parts hold the rules of each kind of coupling.
type federate struct {
	model    port.Model
	follower port.Follower // the model, if it is one
	handle   *port.Handle

	own     lbts.Tag // the model's next event
	repeats int64    // steps that it has asked for at this tag
	// feedsItself says that its own steps can bring it inputs, which no horizon allows for.
	feedsItself bool

	seat      *seat
	tracing   *tracing
	recorder  *recorder
	forecasts *forecasts
	exits     *exits
	entries   *entries
	events    *events
	claims    *claims
	variables *variables
}

// modelPort gathers the parts' exported methods into the port.Kernel that a model calls.
type modelPort struct {
	*seat
	*tracing
	*recorder
	*exits
	*entries
	*events
	*claims
	*variables
	window
}

var _ port.Kernel = (*modelPort)(nil)

// NewFederate returns the process that runs a model. The roster may grow while it runs.
// The tracer is nil unless the run is traced.
func NewFederate(p *plan.Plan, node *plan.Node, roster *plan.Roster, model port.Model, host Host, tracer Tracer) *Process {
	process := newProcess(p, node, host)
	s := &seat{mailbox: &process.mailbox, roster: roster, setup: port.Setup{
		Name: node.Name, Replica: node.Replica, Seed: p.Seed, Clock: p.Clock,
		Warmup: p.Warmup, End: p.End, MaxMicrosteps: p.MaxMicrosteps, Entities: p.Entities, Traced: tracer != nil,
	}}
	f := &federate{model: model, seat: s, tracing: &tracing{seat: s, tracer: tracer}, forecasts: newForecasts(s, model), events: newEvents(s)}
	f.recorder, f.entries, f.claims = newRecorder(s, f.tracing), newEntries(s, f.tracing), newClaims(s, f.tracing)
	f.exits, f.variables = newExits(s, f.tracing, f.recorder, f.forecasts), newVariables(s, f.recorder)
	s.scope = value.Scope{Replica: node.Replica, Read: f.variables.read}
	f.handle = port.NewHandle(&modelPort{s, f.tracing, f.recorder, f.exits, f.entries, f.events, f.claims, f.variables, window{s, f.tracing, f.entries}})
	f.follower, _ = model.(port.Follower)
	f.feedsItself = slices.ContainsFunc(node.In, func(edge *plan.Edge) bool { return edge.From == node || edge.Answers() })
	process.machine, process.federate = f, f
	return process
}

func (f *federate) next() lbts.Tag {
	if s := f.seat; !s.started {
		return lbts.Tag{Ticks: int64(s.roster.Start(s.node))}
	}
	return f.own
}

func (f *federate) step(inputs []*Message) (err error) {
	defer catch(&err)
	// A read in a link's expression can suspend it outside the model's own step, too.
	s := f.seat
	s.stepping = true
	defer f.endStep()
	if s.Microstep() > s.plan.MaxMicrosteps {
		cycle := s.plan.Components[s.node.Rank]
		return fmt.Errorf("time has stood still for more than %d microsteps (time.max_microsteps) in the zero-delay cycle of %s, made by %s",
			s.plan.MaxMicrosteps, s.plan.Titles(cycle.Nodes), plan.List(s.plan.Causes(cycle)))
	}
	if !s.started {
		s.started, s.setup.Start = true, s.Now()
		f.forecasts.noteOwnEvent(s.Now())
		if err := f.stepModel(); err != nil || len(inputs) == 0 {
			return err
		}
	}
	if len(inputs) > 0 {
		f.forecasts.noteInputs()
	}
	for _, m := range inputs {
		f.take(m)
	}
	f.exits.departSent()
	return f.stepModel()
}

func (f *federate) endStep() {
	f.seat.stepping = false
	f.forecasts.noteStep()
}

func (f *federate) take(m *Message) {
	switch m.Edge.Kind {
	case plan.Firing:
		f.events.takeFiring(m)
	case plan.Transfer:
		f.entries.takeTransfer(m)
	case plan.RoomRequest:
		f.entries.takeRoomRequest(m)
	case plan.RoomAnswer:
		f.exits.takeRoomAnswer(m)
	case plan.Award:
		f.claims.takeAward(m)
	}
}

func (f *federate) stepModel() error {
	s := f.seat
	f.tracing.forgetVisitor()
	next, err := f.model.Step(f.handle)
	if err == nil && s.fault == nil {
		f.exits.departAccepted()
		f.entries.rankArrivals()
		f.entries.admitIntoRoom()
	}
	if err = s.cause(err); err != nil {
		return err
	}
	switch now := s.Now(); {
	case next < now:
		return fmt.Errorf("its next event, at %s, is in the past", s.plan.Clock.Format(next))
	case next > now:
		f.own, f.repeats = lbts.Tag{Ticks: int64(next)}, 0
	case f.model.AwaitsAnswers() && slices.ContainsFunc(s.node.In, closesACycle):
		f.own, f.repeats = lbts.Tag{Ticks: s.now.Ticks, Microstep: s.now.Microstep + 1}, 0
	case f.repeats >= s.plan.MaxMicrosteps:
		return fmt.Errorf("it has asked for more than %d steps (time.max_microsteps) without letting time advance", f.repeats)
	default:
		f.own, f.repeats = s.now, f.repeats+1
	}
	if f.forecasts.noteOwnEvent(next); s.now.Before(f.own) {
		return f.entries.checkCredits()
	}
	return nil
}

// closesACycle reports whether an edge is of a kind that always does, and so gives its node microsteps.
func closesACycle(edge *plan.Edge) bool {
	return edge.Kind == plan.RoomAnswer || edge.Kind == plan.Award
}

// forecast returns how soon an exit may be used, apart from the inputs in the inbox.
func (f *federate) forecast(exitSlot int) forecast {
	x := f.exits.all[exitSlot]
	if f.forecasts.isDeclaredFor(x.link) {
		return f.forecasts.declared
	}
	latest := f.forecasts.latest(exitSlot)
	if x.blocked > 0 {
		latest.reaction = 0 // an entity that waits there leaves with the answer
	}
	if f.feedsItself {
		latest.quiet = latest.given(ets.Time(f.own.Ticks))
	}
	return latest
}

func (f *federate) finish(summary *record.Summary) (err error) {
	defer catch(&err)
	f.seat.finished = true
	if err := f.seat.cause(f.model.Finish(f.handle)); err != nil {
		return err
	}
	summary.Unreceived, summary.Fired = f.entries.unreceived, f.events.fired
	f.recorder.summarise(summary)
	f.exits.summarise(summary)
	f.claims.summarise(summary, !f.own.IsNever())
	return nil
}
