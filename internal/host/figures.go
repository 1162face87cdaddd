package host

import (
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/observe/metrics"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

// showFigures copies where each member stands to where a scrape can read it.
func (r *groupRunner) showFigures(paced bool) {
	if r.Metrics == nil {
		return
	}
	state := r.group.State()
	if paced {
		state = protocol.Paced
	}
	for place, m := range r.members {
		if !m.Admitted() {
			continue
		}
		standing, timing := m.Standing(state), r.stopwatch.of(place)
		m.figures.SetState(standing.State.String())
		m.figures.Set(metrics.Time, r.Plan.Clock.Units(standing.Time))
		m.figures.Set(metrics.Horizon, r.Plan.Clock.Units(standing.Horizon))
		m.figures.Set(metrics.GrantWait, timing.Waiting)
		m.figures.Set(metrics.FlowWait, timing.Held)
		if m.part.Kind == plan.Federate {
			m.figures.Set(metrics.ReadWait, timing.Reading)
			m.figures.Set(metrics.PaceWait, timing.Paced)
			m.figures.Set(metrics.Sent, float64(standing.Sent))
			m.figures.Set(metrics.Received, float64(standing.Received))
			m.figures.Set(metrics.VariableRequests, float64(standing.VariableRequests))
		}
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
