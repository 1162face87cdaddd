package kernel

import (
	"fmt"

	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

const (
	// maxCredit stands for room without limit.
	maxCredit = 1 << 30
	// maxBinding is how many of an exit's earlier forecasts are checked. If
	// another is broken and that matters, the receiver fails the run.
	maxBinding = 4
)

// forecast is a model's answer for one exit.
type forecast struct{ quiet, reaction ets.Time }

// given returns the first time at which the exit may be used, if the next input is at this time.
func (f forecast) given(input ets.Time) ets.Time { return min(f.quiet, input.Add(f.reaction)) }

// forecasts is what a model has said of its future, to which it is then held.
type forecasts struct {
	// feedsItself says that its own steps can bring it inputs, which no horizon allows for.
	feedsItself bool

	stepping, current bool
	firstInput        ets.Time // since the forecasts were made
	// A model may state its forecasts in its steps, in place of being asked.
	states, restated bool
}

func (f *federate) openForecasts() {
	for _, edge := range f.node.In {
		f.feedsItself = f.feedsItself || edge.From == f.node || edge.Answers()
	}
}

// Forecast returns what is known of the next message on the edges that have this
// ExitSlot. Answers to requests that the process has yet to make are allowed for.
func (p *Process) Forecast(exitSlot int) lbts.Forecast {
	if exitSlot < 0 {
		return lbts.Forecast{}
	}
	f := p.machine.(*federate)
	quiet, reaction := f.quiet, f.reaction
	if x := f.exitList[exitSlot]; !f.declaresFor(x) {
		quiet, reaction = f.forecast(x)
	}
	if p.inbox.Len() > 0 {
		quiet = min(quiet, ets.Time(p.inbox.First().Due.Ticks).Add(reaction))
	}
	return lbts.Forecast{Quiet: int64(quiet), Reaction: int64(reaction)}
}

func (f *federate) Forecast(name string, quiet, reaction ets.Time) error {
	x, err := f.exit(name)
	if err == nil {
		x.stated, f.states, f.restated = &forecast{max(quiet, 0), max(reaction, 0)}, true, true
	}
	return err
}

// noteInputs lets the forecasts allow for inputs that come now.
func (f *federate) noteInputs() {
	f.quiet, f.firstInput = min(f.quiet, f.Now().Add(f.reaction)), min(f.firstInput, f.Now())
	if !f.states {
		return
	}
	for _, x := range f.exitList {
		if x.stated != nil {
			*x.stated = forecast{x.stated.given(f.Now()), ets.Never}
		}
	}
}

// endStep makes a stated forecast binding at once, so that every run holds the model to it.
func (f *federate) endStep() {
	if f.stepping = false; f.restated {
		f.forecast(f.exitList[0])
		f.restated = false
	}
}

func (f *federate) canForecast() bool {
	return f.started && !f.stepping && !f.finished
}

func (f *federate) forecast(x *exit) (quiet, reaction ets.Time) {
	if !f.canForecast() {
		return 0, 0
	}
	if !f.current {
		for _, x := range f.exitList {
			f.askAbout(x)
		}
		f.current, f.firstInput = true, ets.Never
	}
	latest := x.forecasts[len(x.forecasts)-1]
	if quiet, reaction = latest.quiet, latest.reaction; x.blocked > 0 {
		reaction = 0 // an entity that waits there leaves with the answer
	}
	if f.feedsItself {
		quiet = min(quiet, ets.Time(f.own.Ticks).Add(reaction))
	}
	return quiet, reaction
}

// askAbout adds a forecast to an exit's, and drops those that no longer bind the model.
func (f *federate) askAbout(x *exit) {
	var quiet, reaction ets.Time
	if x.stated != nil {
		quiet, reaction = x.stated.quiet, x.stated.reaction
	} else {
		f.guard(func() { quiet, reaction = f.model.Forecast(x.link.Exit) })
	}
	latest, binding := forecast{max(quiet, 0), max(reaction, 0)}, x.forecasts[:0]
	for _, earlier := range x.forecasts {
		if f.firstInput != ets.Never {
			earlier = forecast{earlier.given(f.firstInput), ets.Never}
		}
		if earlier.quiet > f.Now() && (earlier.quiet > latest.quiet || earlier.given(f.Now()) > latest.given(f.Now())) {
			binding = append(binding, earlier)
		}
	}
	x.forecasts = binding[:min(len(binding), maxBinding)]
	x.forecasts = append(x.forecasts, latest)
}

// guard keeps a panic between steps for the next step to fail with.
func (f *federate) guard(ask func()) {
	var err error
	defer func() {
		if err != nil {
			_ = f.failf("asked for a forecast: %w", err)
		}
	}()
	defer catch(&err)
	ask()
}

func (f *federate) checkForecasts(x *exit) error {
	for _, made := range x.forecasts {
		if until := made.given(f.firstInput); f.Now() < until {
			return fmt.Errorf("it uses exit %s, where it had forecast nothing before %s", x.link.Exit, f.plan.Clock.Format(min(until, f.plan.End)))
		}
	}
	return nil
}

// Credit returns how many more messages on a RoomAnswer edge are sure to be
// sent at the tag at which their requests are due.
func (p *Process) Credit(edge *plan.Edge) int64 {
	f, ok := p.machine.(*federate)
	if !ok || edge.Kind != plan.RoomAnswer || !f.canForecast() {
		return 0
	}
	e := f.inlets[edge.Index].entry
	if e.feeders > 1 || len(e.waiting) > 0 {
		return 0
	}
	var places int
	f.guard(func() { places = f.model.ForecastRoom(e.name) })
	credit := max(0, min(max(places, 0), maxCredit)-e.reserved)
	e.owed = max(e.owed, credit)
	return int64(credit)
}

// checkCredits is for the end of a tag, by when the model has had all its steps.
func (f *federate) checkCredits() error {
	for _, e := range f.bounded {
		if e.owed > 0 && len(e.waiting) > 0 {
			return fmt.Errorf("it had forecast room at entry %s, and now keeps an entity waiting there", e.name)
		}
	}
	return nil
}
