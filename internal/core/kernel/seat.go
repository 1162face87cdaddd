package kernel

import (
	"errors"
	"fmt"
	"maps"
	"runtime/debug"
	"slices"

	"github.com/tandem-sim/tandem/internal/base/suggest"
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// seat is what all the parts of a federate share: its mail, its phase, and its first fault.
type seat struct {
	*mailbox
	roster *plan.Roster
	setup  port.Setup
	scope  value.Scope

	started, stepping, finished bool
	saving                      bool // or restoring
	fault                       error
	tickets                     port.Ticket
}

func (s *seat) Setup() *port.Setup { return &s.setup }
func (s *seat) Now() ets.Time      { return s.Time() }
func (s *seat) Microstep() int64   { return s.now.Microstep }
func (s *seat) Replicas() int      { return s.roster.Replicas(s.node.Index, s.Now()) }
func (s *seat) JournalFormat() int { return s.host.JournalFormat() }
func (s *seat) Lull()              { s.host.Lull() }

func (s *seat) isBetweenSteps() bool { return s.started && !s.stepping && !s.finished }

// part returns a block's name in the results.
func (s *seat) part(block string) string { return s.node.Name + "." + block }

func (s *seat) Fail(err error) error {
	if s.fault == nil {
		s.fault = err
	}
	return err
}

func (s *seat) failf(format string, args ...any) error {
	return s.Fail(fmt.Errorf(format, args...))
}

// lookup finds one of the federate's exits, entries or shared things.
func lookup[T any](s *seat, things map[string]T, name, what string) (T, error) {
	thing, ok := things[name]
	switch {
	case ok:
		return thing, nil
	case len(things) == 0:
		return thing, s.failf("it has no %s %q, nor any other", what, name)
	default:
		return thing, s.failf("it has no %s %q; %s", what, name, suggest.Hint(name, slices.Sorted(maps.Keys(things))))
	}
}

// use finds a shared thing in which the federate has a role, while the run lasts.
func use[T any](s *seat, things map[string]T, name, role string) (T, error) {
	thing, err := lookup(s, things, name, role)
	if err == nil {
		err = s.running()
	}
	return thing, err
}

// running refuses what would change the run outside a step.
func (s *seat) running() error {
	switch {
	case s.finished:
		return s.Fail(errors.New("the run is over, so the model can only report"))
	case s.saving:
		return s.Fail(errors.New("it is not in a step, so it cannot send, read or change anything"))
	default:
		return nil
	}
}

func (s *seat) newTicket() port.Ticket {
	s.tickets++
	return s.tickets
}

func (s *seat) scopeOf(entity *ets.Entity, count int) *value.Scope {
	s.scope.Entity, s.scope.Count = entity, count
	s.scope.Now, s.scope.Replicas = s.plan.Clock.Units(s.Now()), s.Replicas()
	return &s.scope
}

// cause prefers the model's own account of a fault, which has more context.
func (s *seat) cause(err error) error {
	if s.fault == nil || errors.Is(err, s.fault) {
		return err
	}
	return errors.Join(s.fault, err)
}

func (s *seat) checkEntity(entity *ets.Entity) error {
	if entity == nil || !slices.Contains(s.plan.Entities, entity.Type()) {
		return s.failf("an entity must come from NewEntity or from an arrival")
	}
	return s.running()
}

// guard keeps a panic between steps for the next step to fail with.
func (s *seat) guard(ask func()) {
	var err error
	defer func() {
		if err != nil {
			_ = s.failf("asked for a forecast: %w", err)
		}
	}()
	defer catch(&err)
	ask()
}

func catch(err *error) {
	if reason := recover(); reason != nil {
		*err = fmt.Errorf("panic: %v\n%s", reason, debug.Stack())
	}
}
