package schedule

import (
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// horizons is the working memory of Horizon, which only a model behind a gateway calls for.
type horizons struct {
	edges  []*plan.Edge
	graph  *lbts.Graph
	states []lbts.State
}

func (s *Scheduler) newHorizons() *horizons {
	h := &horizons{states: make([]lbts.State, len(s.members))}
	var timings []lbts.Edge
	for from, m := range s.members {
		for _, edge := range m.node.Out {
			if to := s.Place(edge.To); to >= 0 && edge.Timed() {
				h.edges, timings = append(h.edges, edge), append(timings, lbts.Edge{From: from, To: to, Delay: edge.Delay})
			}
		}
	}
	h.graph = lbts.NewGraph(len(s.members), timings)
	return h
}

// Horizon returns the first tag at which another member may yet send this one
// something, as a coordinator would work it out with nothing in flight.
func (s *Scheduler) Horizon(place int) lbts.Tag {
	if s.horizons == nil {
		s.horizons = s.newHorizons()
	}
	h := s.horizons
	for i, m := range s.members {
		// For the member that is in mid-step, next is still the tag of that step.
		h.states[i] = lbts.State{Next: m.next, Incoming: m.limit}
	}
	for i, edge := range h.edges {
		forecast := s.members[s.Place(edge.From)].process.Forecast(edge.ExitSlot)
		if edge.Answers() && !s.members[s.Place(edge.To)].process.Awaits() {
			forecast = lbts.Forecast{Quiet: int64(ets.Never), Reaction: int64(ets.Never)}
		}
		h.graph.SetForecast(i, forecast)
	}
	return h.graph.Horizons(h.states)[place].Tag
}
