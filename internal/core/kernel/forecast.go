package kernel

import (
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// maxBinding is how many of an exit's earlier forecasts are checked. If
// another is broken and that matters, the receiver fails the run.
const maxBinding = 4

// forecast is a model's answer for one exit.
type forecast struct{ quiet, reaction ets.Time }

// given returns the first time at which the exit may be used, if the next input is at this time.
func (f forecast) given(input ets.Time) ets.Time { return min(f.quiet, input.Add(f.reaction)) }

// forecasts is what a model has said of its future, to which it is then held.
type forecasts struct {
	*seat
	model port.Model
	// declared follows from the federate's own lookahead, which is its reaction.
	declared forecast
	exits    []exitForecasts // by ExitSlot

	current    bool
	firstInput ets.Time // since the forecasts were made
	// A model may state its forecasts in its steps, in place of being asked.
	states, restated bool
}

type exitForecasts struct {
	name    string
	binding []forecast // oldest first
	stated  *forecast
}

func newForecasts(s *seat, model port.Model) *forecasts {
	f := &forecasts{seat: s, model: model, declared: forecast{reaction: s.plan.Federates[s.node.Index].Lookahead}}
	for _, i := range s.node.Exits {
		f.exits = append(f.exits, exitForecasts{name: s.plan.Links[i].Exit})
	}
	return f
}

// isDeclaredFor reports whether the federate has a lookahead of its own that applies to a link.
func (f *forecasts) isDeclaredFor(link *config.Link) bool {
	return f.declared.reaction > 0 && !link.Bounded
}

func (f *forecasts) state(exitSlot int, stated forecast) {
	f.exits[exitSlot].stated, f.states, f.restated = &stated, true, true
}

func (f *forecasts) noteOwnEvent(at ets.Time) { f.declared.quiet = max(f.declared.quiet, at) }

// noteInputs lets the forecasts allow for inputs that come now.
func (f *forecasts) noteInputs() {
	f.declared.quiet, f.firstInput = f.declared.given(f.Now()), min(f.firstInput, f.Now())
	if !f.states {
		return
	}
	for _, x := range f.exits {
		if x.stated != nil {
			*x.stated = forecast{x.stated.given(f.Now()), ets.Never}
		}
	}
}

// noteStep makes a stated forecast binding at once, so that every run holds the model to it.
func (f *forecasts) noteStep() {
	if f.current = false; f.restated {
		f.latest(0)
		f.restated = false
	}
}

// latest asks the model at most once between two steps. In mid-step it promises nothing.
func (f *forecasts) latest(exitSlot int) forecast {
	if !f.isBetweenSteps() {
		return forecast{}
	}
	if !f.current {
		for slot := range f.exits {
			f.askAbout(&f.exits[slot])
		}
		f.current, f.firstInput = true, ets.Never
	}
	binding := f.exits[exitSlot].binding
	return binding[len(binding)-1]
}

// askAbout adds a forecast to an exit's, and drops those that no longer bind the model.
func (f *forecasts) askAbout(x *exitForecasts) {
	var latest forecast
	if x.stated != nil {
		latest = *x.stated
	} else {
		f.guard(func() { latest.quiet, latest.reaction = f.model.Forecast(x.name) })
	}
	latest, binding := forecast{max(latest.quiet, 0), max(latest.reaction, 0)}, x.binding[:0]
	for _, earlier := range x.binding {
		if f.firstInput != ets.Never {
			earlier = forecast{earlier.given(f.firstInput), ets.Never}
		}
		if earlier.quiet > f.Now() && (earlier.quiet > latest.quiet || earlier.given(f.Now()) > latest.given(f.Now())) {
			binding = append(binding, earlier)
		}
	}
	x.binding = binding[:min(len(binding), maxBinding)]
	x.binding = append(x.binding, latest)
}

// check fails if the model has said that it would not use an exit now.
func (f *forecasts) check(exitSlot int) error {
	x := &f.exits[exitSlot]
	for _, made := range x.binding {
		if until := made.given(f.firstInput); f.Now() < until {
			return f.failf("it uses exit %s, where it had forecast nothing before %s", x.name, f.plan.Clock.Format(min(until, f.plan.End)))
		}
	}
	return nil
}
