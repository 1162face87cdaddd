package host

import (
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/observe/metrics"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

// showFigures copies where the node stands to where a scrape can read it.
func (l *life) showFigures(paced bool) {
	if l.figures == nil {
		return
	}
	standing, timing := l.node.Standing(), &l.clock.timing
	switch {
	case !l.node.Admitted():
		return
	case paced:
		standing.State = protocol.Paced
	}
	l.figures.SetState(standing.State.String())
	l.figures.Set(metrics.Time, l.Plan.Clock.Units(standing.Time))
	l.figures.Set(metrics.Horizon, l.Plan.Clock.Units(standing.Horizon))
	l.figures.Set(metrics.GrantWait, timing.Waiting)
	l.figures.Set(metrics.FlowWait, timing.Held)
	if l.kind == plan.Federate {
		l.figures.Set(metrics.ReadWait, timing.Reading)
		l.figures.Set(metrics.PaceWait, timing.Paced)
		l.figures.Set(metrics.Sent, float64(standing.Sent))
		l.figures.Set(metrics.Received, float64(standing.Received))
		l.figures.Set(metrics.VariableRequests, float64(standing.VariableRequests))
	}
}

func (c *coordinatorLife) showFigures() {
	if c.figures != nil {
		state, now, grants := c.machine.Standing()
		c.figures.SetState(state)
		c.figures.Set(metrics.Time, c.Plan.Clock.Units(now))
		c.figures.Set(metrics.Grants, float64(grants))
	}
}
