package devs

import (
	"fmt"

	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

// atomicSimulator turns the four messages into calls of an atomic model's functions.
type atomicSimulator struct {
	Atomic
	// context.now is the time of the last transition until the next message comes.
	context *Context
}

func (a *atomicSimulator) Start(clock ets.Clock, t ets.Time) (ets.Time, error) {
	a.context.clock, a.context.now = clock, t
	return a.done()
}

func (a *atomicSimulator) Turn(t ets.Time, output func(string, any)) (ets.Time, error) {
	a.context.now, a.context.emit = t, output
	a.Output(a.context)
	a.context.emit = nil
	a.Internal(a.context)
	return a.done()
}

func (a *atomicSimulator) Input(t ets.Time, port string, value any) (ets.Time, error) {
	elapsed := t - a.context.now
	a.context.now = t
	a.External(a.context, elapsed, port, value)
	return a.done()
}

func (a *atomicSimulator) done() (ets.Time, error) {
	advance := a.TimeAdvance(a.context)
	if advance < 0 {
		return 0, fmt.Errorf("its time advance is negative: %s", a.context.clock.Format(advance))
	}
	return a.context.now.Add(advance), nil
}

func (a *atomicSimulator) Finish(t ets.Time) ([]handler.Statistics, error) {
	reporter, ok := a.Atomic.(Reporter)
	if !ok {
		return nil, nil
	}
	a.context.now = t
	return []handler.Statistics{{Type: "atomic", Values: reporter.Report(a.context)}}, nil
}
