package handler

import (
	"errors"
	"iter"

	"github.com/tandem-sim/tandem/pkg/ets"
)

// Model is a simulator that is stepped.
//
// It must be deterministic: given the same inputs it does the same things.
// Take random numbers from [Federate.Stream], and let neither map order nor
// the wall clock decide anything.
type Model interface {
	// Step does all that is due at f.Now(), and returns the time of the model's
	// next event, or ets.Never. It is called first at f.Start() with no inputs,
	// and then at each time it returned and whenever an input comes sooner.
	// One instant can take several steps.
	//
	// To keep the order that block models keep, take f.Events(), then the
	// model's own events, then f.Accepted(), f.Granted() and f.Arrivals().
	// Inputs that are not taken wait for a later step.
	Step(f *Federate) (next ets.Time, err error)
}

// Finisher is a [Model] with something to report at the end of the run. A
// model that is also an [io.Closer] is closed however the run ends.
type Finisher interface {
	// Finish is called once, at f.End(). It can only report.
	Finish(f *Federate) error
}

// StepFunc makes a function a [Model].
type StepFunc func(f *Federate) (next ets.Time, err error)

// Step calls the function.
func (step StepFunc) Step(f *Federate) (ets.Time, error) { return step(f) }

// Loop is the view of a simulator that owns its main loop.
type Loop struct {
	*Federate
	yield func(ets.Time) bool
	ended bool
}

// Advance moves time on to next, or to an earlier time at which there are
// inputs. It returns false when the run is over: the simulator can then only
// report, and must return.
func (l *Loop) Advance(next ets.Time) bool {
	l.ended = l.ended || !l.yield(next)
	return !l.ended
}

// MainLoop makes a [Model] of a simulator that owns its main loop and calls
// [Loop.Advance]. If it returns early, the rest of the federation runs on.
func MainLoop(main func(l *Loop) error) Model { return &mainLoop{main: main} }

type mainLoop struct {
	main   func(*Loop) error
	resume func() (ets.Time, bool)
	stop   func()
	err    error
}

func (m *mainLoop) Step(f *Federate) (ets.Time, error) {
	if m.resume == nil {
		m.resume, m.stop = iter.Pull(func(yield func(ets.Time) bool) {
			m.err = m.main(&Loop{Federate: f, yield: yield})
		})
	}
	if next, running := m.resume(); running || m.err != nil {
		return next, m.err
	}
	for arrival := range f.Arrivals() {
		return 0, errors.New("an entity arrived at " + arrival.Entry + " after the model's main loop had returned")
	}
	return ets.Never, nil
}

func (m *mainLoop) Finish(*Federate) error { return m.Close() }

func (m *mainLoop) Close() error {
	if m.stop != nil {
		m.stop()
	}
	return m.err
}
