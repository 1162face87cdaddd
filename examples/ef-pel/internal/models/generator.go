package models

import (
	"github.com/tandem-sim/tandem/pkg/devs"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// generator makes jobs at random until it is stopped.
type generator struct {
	meanGap float64
	stopped bool
}

func (*generator) Ports() (inputs, outputs []string) { return []string{"stop"}, []string{"job"} }

func (g *generator) TimeAdvance(c *devs.Context) ets.Time {
	if g.stopped {
		return ets.Never
	}
	return c.Ticks(g.meanGap * c.Stream("gap").ExpFloat64())
}

func (*generator) Output(c *devs.Context) { c.Emit("job", c.NewEntity("job", nil)) }

func (*generator) Internal(*devs.Context) {}

func (g *generator) External(*devs.Context, ets.Time, string, any) { g.stopped = true }
