package sequential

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

func (s *scheduler) newHorizons() *horizons {
	h := &horizons{states: make([]lbts.State, len(s.processes))}
	var timings []lbts.Edge
	for _, edge := range s.Plan.Edges {
		if edge.Timed() && s.processes[edge.From.ID] != nil && s.processes[edge.To.ID] != nil {
			h.edges, timings = append(h.edges, edge), append(timings, edge.Timing())
		}
	}
	h.graph = lbts.NewGraph(len(s.processes), timings)
	return h
}

// Horizon implements kernel.Host, as a coordinator would with nothing in flight.
func (s *scheduler) Horizon(node *plan.Node) lbts.Tag {
	if s.horizons == nil {
		s.horizons = s.newHorizons()
	}
	h := s.horizons
	for id := range h.states {
		// For the node that is in mid-step, this is still the tag of that step.
		h.states[id] = lbts.State{Next: s.turns.keys[id].next, Incoming: lbts.Never()}
	}
	for i, edge := range h.edges {
		forecast := s.processes[edge.From.ID].Forecast(edge.ExitSlot)
		if edge.Answers() && !s.processes[edge.To.ID].Awaits() {
			forecast = lbts.Forecast{Quiet: int64(ets.Never), Reaction: int64(ets.Never)}
		}
		h.graph.SetForecast(i, forecast)
	}
	return h.graph.Horizons(h.states)[node.ID].Tag
}

// JournalFormat implements kernel.Host.
func (s *scheduler) JournalFormat() int { return 0 }
