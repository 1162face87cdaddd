package coordinator

import (
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// silent is the forecast for answers that nobody awaits. A node that makes a
// request holds itself back until it has the answer, or a grant that allows for it.
var silent = lbts.Forecast{Quiet: int64(ets.Never), Reaction: int64(ets.Never)}

// survey is where the latest reports leave the run, and the horizons that follow.
type survey struct {
	plan    *plan.Plan
	members members

	nodes    []*plan.Node // those of the roster
	edges    []*plan.Edge // timed, between those nodes
	timings  []lbts.Edge  // of the same
	graph    *lbts.Graph
	states   []lbts.State
	horizons []lbts.Horizon
	// limits are the horizons without the edges inside groups.
	limits     []lbts.Horizon
	groupNeeds []lbts.Tag // by Report.Group

	slowest lbts.Tag
	stalled int // ticks since slowest moved
}

// adopt makes the graph of the nodes that take part. Those that may yet
// join are left out: the fence keeps everyone from running past their start.
func (s *survey) adopt(roster *plan.Roster) []*plan.Node {
	s.nodes, s.edges, s.timings = roster.Nodes(), nil, nil
	for _, edge := range s.plan.Edges {
		if edge.Timed() && roster.Has(edge.From) && roster.Has(edge.To) {
			s.edges, s.timings = append(s.edges, edge), append(s.timings, edge.Timing())
		}
	}
	s.graph, s.states, s.horizons = lbts.NewGraph(len(s.plan.Nodes), s.timings), make([]lbts.State, len(s.plan.Nodes)), nil
	s.groupNeeds = make([]lbts.Tag, len(s.plan.Nodes)+1)
	return s.nodes
}

// earliestInFlight returns the least tag of the messages that a sender has
// reported and their receiver has not. Without them, a receiver that is about to
// be woken would look idle, and those after it would be granted too much.
func earliestInFlight(out *protocol.Sent, in *protocol.Received) lbts.Tag {
	if in.Count < out.Delivered {
		return lbts.Tag{} // the receiver is replaying, and could be anywhere
	}
	earliest := lbts.Never()
	for _, f := range out.Flights {
		if f.Last > in.Count {
			earliest = lbts.Min(earliest, f.Due)
		}
	}
	return earliest
}

// beforeEnd returns Never for a tag that the run does not reach.
func (s *survey) beforeEnd(t lbts.Tag) lbts.Tag {
	if t.Ticks >= int64(s.plan.End) {
		return lbts.Never()
	}
	return t
}

// update fills in the states, and reports whether all but the monitor have finished.
func (s *survey) update() (finished bool) {
	finished = true
	for _, node := range s.nodes {
		r := s.members[node.ID].report
		s.states[node.ID] = lbts.State{Next: r.Next, Incoming: lbts.Never()}
		finished = finished && (r.State == protocol.Finished || node.Kind == plan.Monitor)
	}
	s.states[s.plan.Monitor.ID].Next = lbts.Never()
	for i, edge := range s.edges {
		out, in := s.members.ends(edge)
		switch forecasts := s.members[edge.From.ID].report.Forecasts; {
		case edge.ExitSlot >= 0 && edge.ExitSlot < len(forecasts):
			s.timings[i].Forecast = forecasts[edge.ExitSlot]
		case edge.Answers() && !in.Awaited:
			s.timings[i].Forecast = silent
		default:
			s.timings[i].Forecast = lbts.Forecast{}
		}
		if s.graph.SetForecast(i, s.timings[i].Forecast); out.Count > in.Count {
			state := &s.states[edge.To.ID]
			state.Incoming = lbts.Min(state.Incoming, s.beforeEnd(earliestInFlight(out, in)))
		}
	}
	slowest := lbts.Never()
	for _, node := range s.nodes {
		slowest = lbts.Min(slowest, s.need(node))
	}
	if slowest != s.slowest {
		s.slowest, s.stalled = slowest, 0
	}
	return finished
}

// need returns the first tag that a node is known to have to run.
func (s *survey) need(node *plan.Node) lbts.Tag {
	return lbts.Min(s.states[node.ID].Next, s.states[node.ID].Incoming)
}

func (s *survey) findHorizons() {
	s.horizons = s.graph.Horizons(s.states)
	s.limits = append(s.limits[:0], s.horizons...)
	grouped := false
	for _, node := range s.nodes {
		if group := s.members[node.ID].report.Group; group != 0 {
			grouped, s.limits[node.ID], s.groupNeeds[group] = true, lbts.Horizon{Tag: lbts.Never(), Cause: -1}, lbts.Never()
		}
	}
	if !grouped {
		return
	}
	for _, node := range s.nodes {
		group := s.members[node.ID].report.Group
		s.groupNeeds[group] = lbts.Min(s.groupNeeds[group], s.need(node))
	}
	for i, edge := range s.edges {
		if s.members[edge.To.ID].report.Group == 0 || s.members.isInner(edge) {
			continue
		}
		if bound := s.timings[i].Bound(s.states[edge.From.ID], s.horizons[edge.From.ID].Tag); bound.Before(s.limits[edge.To.ID].Tag) {
			s.limits[edge.To.ID] = lbts.Horizon{Tag: bound, Cause: i}
		}
	}
}

// gains reports whether a horizon may let a node run a step. A group takes its steps in
// one order, so a member that has nothing to do must still know that nothing will come.
func (s *survey) gains(node *plan.Node, horizon lbts.Tag) bool {
	if group := s.members[node.ID].report.Group; group != 0 {
		return s.groupNeeds[group].Ticks <= horizon.Ticks
	}
	return s.need(node).Before(horizon)
}
