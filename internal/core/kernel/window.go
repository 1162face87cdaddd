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

// window is the stretch of time whose inputs a federate already holds. Looking
// into it changes nothing: each input is still taken in the step at its tag.
type window struct {
	*seat
	tracing *tracing
	entries *entries
}

// pacedSeconds is how far a window lets a model get ahead of time.pace.
const pacedSeconds = 0.01

func (w *window) Foresee(yield func(*port.Inputs) bool) ets.Time {
	until, inbox := w.end(), &w.inbox
	var seen []*Message
	var inputs port.Inputs
	for inbox.Len() > 0 && inbox.First().Due.Ticks < int64(until) {
		due, first := inbox.First().Due, len(seen)
		for inbox.Len() > 0 && inbox.First().Due == due {
			seen = append(seen, inbox.Pop())
		}
		if due.Microstep > 0 || !w.foretell(seen[first:], &inputs) || !yield(&inputs) {
			until = firstTickFrom(due)
			break
		}
	}
	for _, m := range seen {
		inbox.Push(m)
	}
	return max(until, w.Now())
}

// firstTickFrom returns the first time whose microstep 0 is not before a tag.
func firstTickFrom(t lbts.Tag) ets.Time { return ets.Time(t.Ticks).Add(ets.Time(min(t.Microstep, 1))) }

// end returns the first time at which anything may be due that is not in the inbox.
func (w *window) end() ets.Time {
	until := min(firstTickFrom(w.host.Horizon(w.node)), w.plan.End, w.roster.NextJoin(w.node.Index, w.Now()))
	if w.plan.Pace > 0 {
		until = min(until, w.Now().Add(w.plan.Clock.Ticks(w.plan.Pace*pacedSeconds)))
	}
	for _, edge := range w.node.In {
		if edge.From == w.node { // no horizon allows for these
			until = min(until, w.Now().Add(ets.Time(edge.Delay.Ticks)))
		}
	}
	return until
}

// foretell fills in what the messages of one tag will be to the model, and
// reports whether that can be known before their step.
func (w *window) foretell(messages []*Message, inputs *port.Inputs) bool {
	*inputs = port.Inputs{Time: ets.Time(messages[0].Due.Ticks), Events: inputs.Events[:0], Arrivals: inputs.Arrivals[:0]}
	for ; len(messages) > 0 && messages[0].Edge.Kind == plan.Firing; messages = messages[1:] {
		inputs.Events = append(inputs.Events, w.plan.Events[messages[0].Edge.Index].Name)
	}
	for _, m := range messages {
		switch {
		case m.Edge.Kind != plan.Transfer:
			return false
		case w.tracing.tracer != nil && traceparent.IfSampled(m.Entity.Trace) != "":
			return false // its next span is made as it is taken
		case len(messages) > 1 && w.entries.links[m.Edge.Index].varies:
			return false
		}
	}
	slices.SortStableFunc(messages, func(a, b *Message) int {
		return cmp.Compare(w.entries.links[a.Edge.Index].fixedPriority(), w.entries.links[b.Edge.Index].fixedPriority())
	})
	for _, m := range messages {
		entity := m.Entity
		if w.tracing.traces(entity) {
			unsampled := *entity
			unsampled.Trace, entity = ets.NotSampled, &unsampled
		}
		inputs.Arrivals = append(inputs.Arrivals, port.Arrival{Entry: w.entries.links[m.Edge.Index].entry.name, From: m.Edge.From.Name, Entity: entity})
	}
	return true
}
