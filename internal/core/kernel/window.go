package kernel

import (
	"cmp"
	"slices"

	"github.com/tandem-sim/tandem/internal/base/traceparent"
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// A window is the stretch of time whose inputs a federate already holds. Looking
// into it changes nothing: each input is still taken in the step at its tag.

// pacedSeconds is how far a window lets a model get ahead of time.pace.
const pacedSeconds = 0.01

func (f *federate) Foresee(yield func(*port.Inputs) bool) ets.Time {
	until, inbox := f.windowEnd(), &f.process.inbox
	var seen []*Message
	var inputs port.Inputs
	for inbox.Len() > 0 && inbox.First().Due.Ticks < int64(until) {
		due, first := inbox.First().Due, len(seen)
		for inbox.Len() > 0 && inbox.First().Due == due {
			seen = append(seen, inbox.Pop())
		}
		if due.Microstep > 0 || !f.foretell(seen[first:], &inputs) || !yield(&inputs) {
			until = firstTickFrom(due)
			break
		}
	}
	for _, m := range seen {
		inbox.Push(m)
	}
	return max(until, f.Now())
}

// firstTickFrom returns the first time whose microstep 0 is not before a tag.
func firstTickFrom(t lbts.Tag) ets.Time { return ets.Time(t.Ticks).Add(ets.Time(min(t.Microstep, 1))) }

// windowEnd returns the first time at which anything may be due that is not in the inbox.
func (f *federate) windowEnd() ets.Time {
	until := min(firstTickFrom(f.process.host.Horizon(f.node)), f.plan.End, f.roster.NextJoin(f.node.Index, f.Now()))
	if f.plan.Pace > 0 {
		until = min(until, f.Now().Add(f.plan.Clock.Ticks(f.plan.Pace*pacedSeconds)))
	}
	for _, edge := range f.node.In {
		if edge.From == f.node { // no horizon allows for these
			until = min(until, f.Now().Add(ets.Time(edge.Delay.Ticks)))
		}
	}
	return until
}

// foretell fills in what the messages of one tag will be to the model, and
// reports whether that can be known before their step.
func (f *federate) foretell(messages []*Message, inputs *port.Inputs) bool {
	*inputs = port.Inputs{Time: ets.Time(messages[0].Due.Ticks), Events: inputs.Events[:0], Arrivals: inputs.Arrivals[:0]}
	for ; len(messages) > 0 && messages[0].Edge.Kind == plan.Firing; messages = messages[1:] {
		inputs.Events = append(inputs.Events, f.plan.Events[messages[0].Edge.Index].Name)
	}
	for _, m := range messages {
		switch {
		case m.Edge.Kind != plan.Transfer:
			return false
		case f.tracer != nil && traceparent.IfSampled(m.Entity.Trace) != "":
			return false // its next span is made as it is taken
		case len(messages) > 1 && f.inlets[m.Edge.Index].varies:
			return false
		}
	}
	slices.SortStableFunc(messages, func(a, b *Message) int {
		return cmp.Compare(f.inlets[a.Edge.Index].fixedPriority(), f.inlets[b.Edge.Index].fixedPriority())
	})
	for _, m := range messages {
		entity := m.Entity
		if f.traces(entity) {
			unsampled := *entity
			unsampled.Trace, entity = ets.NotSampled, &unsampled
		}
		inputs.Arrivals = append(inputs.Arrivals, port.Arrival{Entry: f.inlets[m.Edge.Index].entry.name, From: m.Edge.From.Name, Entity: entity})
	}
	return true
}

// Awaits reports whether an answer about room or resources may come without another request.
func (p *Process) Awaits() bool {
	f, ok := p.machine.(*federate)
	if !ok {
		return false
	}
	// An answer that crosses a withdrawal is due in the same instant.
	return len(f.offers) > 0 || f.unanswered > 0 || f.withdrewAt == f.Now()
}

// AwaitsModel reports whether the next step is likely to wait for a model that runs ahead in another program.
func (p *Process) AwaitsModel() bool { return p.follower != nil && p.follower.CaughtUp() }
