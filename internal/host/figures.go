package host

import (
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/observe/metrics"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

// showFigures copies where the node stands to where a scrape can read it.
func (r *nodeRunner) showFigures(paced bool) {
	if r.figures == nil {
		return
	}
	standing, timing := r.node.Standing(), &r.stopwatch.timing
	switch {
	case !r.node.Admitted():
		return
	case paced:
		standing.State = protocol.Paced
	}
	r.figures.SetState(standing.State.String())
	r.figures.Set(metrics.Time, r.Plan.Clock.Units(standing.Time))
	r.figures.Set(metrics.Horizon, r.Plan.Clock.Units(standing.Horizon))
	r.figures.Set(metrics.GrantWait, timing.Waiting)
	r.figures.Set(metrics.FlowWait, timing.Held)
	if r.kind == plan.Federate {
		r.figures.Set(metrics.ReadWait, timing.Reading)
		r.figures.Set(metrics.PaceWait, timing.Paced)
		r.figures.Set(metrics.Sent, float64(standing.Sent))
		r.figures.Set(metrics.Received, float64(standing.Received))
		r.figures.Set(metrics.VariableRequests, float64(standing.VariableRequests))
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
