package report

import (
	"fmt"
	"slices"

	"github.com/tandem-sim/tandem/internal/spec/plan"
)

// grouping is what the report says of groups. Flags is what to type, if Reason gives one.
type grouping struct{ Used, Reason, Flags string }

// adviseGroups says which federates would gain from sharing a group.
func (g *page) adviseGroups() (advice grouping) {
	if len(g.Execution.Federates) == 0 {
		return advice // a sequential run is one group already
	}
	var used []plan.Group
	places := map[*plan.Node]int{}
	for i, names := range g.Execution.Groups {
		var group plan.Group
		for _, name := range names {
			if node := g.plan.Node(name); node != nil {
				group, places[node] = append(group, node), i+1
			}
		}
		used = append(used, group)
	}
	advice.Used = Shorten(300, g.plan.GroupFlags(used))
	isTogether := func(group plan.Group) bool {
		return len(group) < 2 || !slices.ContainsFunc(group, func(n *plan.Node) bool { return places[n] == 0 || places[n] != places[group[0]] })
	}

	blocks, busy := g.blockModels()
	cycles := g.plan.Cycles()
	switch {
	case !isTogether(blocks) && busy < 1 && g.Execution.Mode == "processes":
		advice.Reason = fmt.Sprintf("Together the block models kept only %s of one processor busy, so one thread would do their work with less waiting.", Percent(busy))
		advice.Flags = g.plan.GroupFlags([]plan.Group{blocks})
	case slices.ContainsFunc(cycles, func(cycle plan.Group) bool { return !isTogether(cycle) }):
		advice.Reason = "The members of a zero-delay cycle take turns, which costs less within a group."
		advice.Flags = g.plan.GroupFlags(cycles)
	}
	return advice
}

// blockModels returns those that were there from the start, and how many processors they kept busy.
func (g *page) blockModels() (blocks plan.Group, busy float64) {
	roster, running, longest := g.plan.NewRoster(), 0.0, 0.0
	for _, timing := range g.Execution.Federates {
		longest = max(longest, timing.Value.Total())
		if node := g.plan.Node(timing.Name); node != nil && roster.Has(node) && g.plan.Federates[node.Index].IsBlocks() {
			blocks, running = append(blocks, node), running+timing.Value.Running
		}
	}
	return blocks, running / longest
}
