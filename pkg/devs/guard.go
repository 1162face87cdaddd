package devs

import (
	"cmp"
	"fmt"
	"runtime/debug"
	"slices"

	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

// guard stands before each leaf of the hierarchy. It holds the user's code to
// the protocol, and puts the model's name on whatever goes wrong.
type guard struct {
	Simulator
	path     string
	outputs  []string
	maxTurns int64

	clock   ets.Clock
	instant ets.Time
	turns   int64 // in that instant
}

func (g *guard) Start(clock ets.Clock, t ets.Time) (ets.Time, error) {
	g.clock = clock
	return g.call(t, func() (ets.Time, error) { return g.Simulator.Start(clock, t) })
}

func (g *guard) Turn(t ets.Time, output func(string, any)) (ets.Time, error) {
	if t != g.instant {
		g.instant, g.turns = t, 0
	}
	return g.call(t, func() (ets.Time, error) {
		if g.turns++; g.turns > g.maxTurns {
			return 0, fmt.Errorf("it has had more than %d turns without time advancing", g.maxTurns)
		}
		var stray error
		next, err := g.Simulator.Turn(t, func(port string, value any) {
			if slices.Contains(g.outputs, port) {
				output(port, value)
			} else if stray == nil {
				stray = fmt.Errorf("it has no output %q; it has %s", port, listFor(port, g.outputs))
			}
		})
		return next, cmp.Or(stray, err)
	})
}

func (g *guard) Input(t ets.Time, port string, value any) (ets.Time, error) {
	return g.call(t, func() (ets.Time, error) { return g.Simulator.Input(t, port, value) })
}

func (g *guard) Finish(t ets.Time) (statistics []handler.Statistics, err error) {
	_, err = g.call(t, func() (_ ets.Time, err error) {
		statistics, err = g.Simulator.Finish(t)
		return t, err
	})
	for i := range statistics {
		statistics[i].Name = cmp.Or(join(g.path, statistics[i].Name), "top")
	}
	return statistics, err
}

func (g *guard) call(t ets.Time, message func() (ets.Time, error)) (next ets.Time, err error) {
	defer func() {
		switch reason := recover().(type) {
		case nil:
		case failure:
			err = reason.err
		default:
			err = fmt.Errorf("panic: %v\n%s", reason, debug.Stack())
		}
		if err != nil {
			err = fmt.Errorf("%s: %w", title(g.path), err)
		}
	}()
	if next, err = message(); err == nil && next < t {
		err = fmt.Errorf("its next event, at %s, is in the past", g.clock.Format(next))
	}
	return next, err
}
