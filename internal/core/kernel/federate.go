package kernel

import (
	"errors"
	"fmt"
	"runtime/debug"

	"github.com/tandem-sim/tandem/internal/base/suggest"
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// federate is the handler: the port through which a model takes part.
type federate struct {
	process *Process
	plan    *plan.Plan
	node    *plan.Node
	roster  *plan.Roster
	model   port.Model
	handle  *port.Handle
	setup   port.Setup

	started, finished bool
	own               lbts.Tag // the model's next event
	repeats           int64    // steps that it has asked for at this tag
	// A model with a lookahead of its own has promised to send nothing before quiet.
	reaction, quiet ets.Time
	fault           error
	tickets         port.Ticket
	withdrewAt      ets.Time // when it last gave up an offer or request that was unanswered
	scope           value.Scope

	exits
	entries
	shared
	forecasts
	record
	tracing
}

// NewFederate returns the process that runs a model. The roster may grow while it runs.
// The tracer is nil unless the run is traced.
func NewFederate(p *plan.Plan, node *plan.Node, roster *plan.Roster, model port.Model, host Host, tracer Tracer) *Process {
	process := newProcess(p, node, host)
	f := &federate{
		process: process, plan: p, node: node, roster: roster, model: model,
		reaction: p.Federates[node.Index].Lookahead, withdrewAt: -1, tracing: tracing{tracer: tracer},
		setup: port.Setup{
			Name: node.Name, Replica: node.Replica, Seed: p.Seed, Clock: p.Clock,
			Warmup: p.Warmup, End: p.End, MaxMicrosteps: p.MaxMicrosteps, Entities: p.Entities, Traced: tracer != nil,
		},
	}
	f.handle = port.NewHandle(f)
	f.scope = value.Scope{Replica: node.Replica, Read: f.read}
	f.openExits()
	f.openEntries()
	f.openShared()
	f.openForecasts()
	f.openRecord()
	process.machine = f
	process.follower, _ = model.(port.Follower)
	return process
}

func (f *federate) Setup() *port.Setup { return &f.setup }
func (f *federate) Now() ets.Time      { return f.process.Time() }
func (f *federate) Microstep() int64   { return f.process.now.Microstep }
func (f *federate) Replicas() int      { return f.roster.Replicas(f.node.Index, f.Now()) }
func (f *federate) JournalFormat() int { return f.process.host.JournalFormat() }

func (f *federate) Fail(err error) error {
	if f.fault == nil {
		f.fault = err
	}
	return err
}

func (f *federate) failf(format string, args ...any) error {
	return f.Fail(fmt.Errorf(format, args...))
}

func (f *federate) unknown(what, name string, known []string) error {
	if len(known) == 0 {
		return f.failf("it has no %s %q, nor any other", what, name)
	}
	return f.failf("it has no %s %q; %s", what, name, suggest.Hint(name, known))
}

// running refuses what would change the run after its end.
func (f *federate) running() error {
	if f.finished {
		return f.Fail(errors.New("the run is over, so the model can only report"))
	}
	return nil
}

func (f *federate) newTicket() port.Ticket {
	f.tickets++
	return f.tickets
}

func (f *federate) scopeOf(entity *ets.Entity, count int) *value.Scope {
	f.scope.Entity, f.scope.Count = entity, count
	f.scope.Now, f.scope.Replicas = f.plan.Clock.Units(f.Now()), f.Replicas()
	return &f.scope
}

func (f *federate) next() lbts.Tag {
	if !f.started {
		return lbts.Tag{Ticks: int64(f.roster.Start(f.node))}
	}
	return f.own
}

func (f *federate) step(inputs []*Message) (err error) {
	defer catch(&err)
	// A read in a link's expression can suspend it outside the model's own step, too.
	f.stepping, f.current = true, false
	defer f.endStep()
	if f.Microstep() > f.plan.MaxMicrosteps {
		cycle := f.plan.Components[f.node.Rank]
		return fmt.Errorf("time has stood still for more than %d microsteps (time.max_microsteps) in the zero-delay cycle of %s, made by %s",
			f.plan.MaxMicrosteps, f.plan.Titles(cycle.Nodes), plan.List(f.plan.Causes(cycle)))
	}
	if !f.started {
		f.started, f.setup.Start, f.quiet = true, f.Now(), f.Now()
		if err := f.stepModel(); err != nil || len(inputs) == 0 {
			return err
		}
	}
	if len(inputs) > 0 {
		f.noteInputs()
	}
	for _, m := range inputs {
		f.take(m)
	}
	f.departSent()
	return f.stepModel()
}

func (f *federate) take(m *Message) {
	switch m.Edge.Kind {
	case plan.Firing:
		f.happened.Push(f.plan.Events[m.Edge.Index].Name)
	case plan.Transfer:
		f.process.arrived++
		f.unranked = append(f.unranked, arrival{Message: m})
	case plan.RoomRequest:
		f.takeRoomRequest(m)
	case plan.RoomAnswer:
		f.takeRoomAnswer(m)
	case plan.Award:
		f.takeAward(m)
	}
}

func (f *federate) stepModel() error {
	f.visitor = ""
	next, err := f.model.Step(f.handle)
	if err == nil && f.fault == nil {
		f.departAccepted()
		f.rankArrivals()
		f.admitIntoRoom()
	}
	if err = f.cause(err); err != nil {
		return err
	}
	switch now := f.Now(); {
	case next < now:
		return fmt.Errorf("its next event, at %s, is in the past", f.plan.Clock.Format(next))
	case next > now:
		f.own, f.repeats = lbts.Tag{Ticks: int64(next)}, 0
	case f.repeats >= f.plan.MaxMicrosteps:
		return fmt.Errorf("it has asked for more than %d steps (time.max_microsteps) without letting time advance", f.repeats)
	default:
		f.own, f.repeats = f.process.now, f.repeats+1
	}
	if f.quiet = max(f.quiet, next); next > f.Now() {
		return f.checkCredits()
	}
	return nil
}

// cause prefers the model's own account of a fault, which has more context.
func (f *federate) cause(err error) error {
	if f.fault == nil || errors.Is(err, f.fault) {
		return err
	}
	return errors.Join(f.fault, err)
}

func (f *federate) finish(summary *results.Summary) (err error) {
	defer catch(&err)
	f.finished = true
	if err := f.cause(f.model.Finish(f.handle)); err != nil {
		return err
	}
	summary.Unreceived = f.unreceived
	f.summariseRecord(summary)
	f.summariseExits(summary)
	f.summariseShared(summary)
	return nil
}

func catch(err *error) {
	if reason := recover(); reason != nil {
		*err = fmt.Errorf("panic: %v\n%s", reason, debug.Stack())
	}
}
