package livepage

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/observe/report"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

// nodeStates are in the order of how much they matter, since a group shows the first that any replica is in.
var nodeStates = []string{"silent", "absent", "replaying", "running", "ready", "reading", "paced", "held", "waiting", "finished"}

const (
	maxReplicaMaps         = 8
	squaresInRow, squareBy = 80, 13
)

// replicaMap has a square for each replica, as a path for each state.
type replicaMap struct {
	Name          string
	Width, Height int
	States        []squares
}

type squares struct {
	State, Path string
	Count       int
}

// reached returns the time before which a node has nothing left to do. The time
// of its last step would make one that is seldom needed look far behind.
func reached(node protocol.NodeStatus, end float64) float64 {
	if node.State == "paced" || node.State == "absent" {
		return node.Time
	}
	if node.Next.Known() {
		end = min(end, float64(node.Next))
	}
	if node.Horizon.Known() {
		end = min(end, float64(node.Horizon))
	}
	return max(node.Time, end)
}

func (v *view) addFederates() {
	groups := make([][]protocol.NodeStatus, len(v.plan.Federates))
	for _, status := range v.status.Nodes {
		if node := v.plan.Node(status.Name); node != nil && node.Kind == plan.Federate {
			groups[node.Index] = append(groups[node.Index], status)
		}
	}
	type row struct {
		time  float64
		cells []report.Cell
	}
	var rows []row
	for i, members := range groups {
		box := v.box(report.FederateBox, i)
		if len(members) == 0 {
			box.Detail, box.Meter = v.time(v.status.Time), report.Span(v.State, 0, v.status.Time/v.status.End)
			continue
		}
		time, cells := v.describe(v.plan.Federates[i].Name, members, box)
		rows = append(rows, row{time, cells})
	}
	v.Federates = report.NewTable("Federate", "Progress", ">Time", ">Horizon", "State", "Waits for")
	v.Federates.Header[4].Class = "apart"
	if len(rows) > report.MaxRows { // otherwise rows keep their places, which is easier to follow
		slices.SortStableFunc(rows, func(a, b row) int { return cmp.Compare(a.time, b.time) })
	}
	for _, r := range rows {
		v.Federates.Add(r.cells...)
	}
}

// describe fills in a group's box, and returns the time and the row of its slowest member.
func (v *view) describe(name string, members []protocol.NodeStatus, box *report.Box) (float64, []report.Cell) {
	end := v.status.End
	slowest, furthest := members[0], 0.0
	for _, member := range members {
		if furthest = max(furthest, reached(member, end)); reached(member, end) < reached(slowest, end) {
			slowest = member
		}
	}
	time, states := reached(slowest, end), mapReplicas(name, members)
	state := slowest.State
	title, bar := report.Cell{Text: name}, new(report.Bar)
	if len(members) > 1 && states.States != nil {
		state, title.Note = states.States[0].State, fmt.Sprintf("× %d, slowest %s", len(members), slowest.Name)
		bar.Whisker = report.Span("", time/end, furthest/end)
		if box.Name += fmt.Sprint(" × ", len(members)); len(v.Replicas) < maxReplicaMaps && !v.Final {
			v.Replicas = append(v.Replicas, states)
		}
	}
	box.Detail, box.Meter = state+" · "+v.time(time), report.Span(state, 0, time/end)
	if state == "silent" || state == "absent" && v.State == stalled {
		box.Class = "trouble"
	}
	horizon := "the end"
	if slowest.State == "absent" {
		horizon = "–"
	} else if slowest.Horizon.Known() {
		horizon = v.time(float64(slowest.Horizon))
	}
	return time, []report.Cell{title, {Bar: bar.Add(state, time/end)}, {Text: v.time(time)}, {Text: horizon}, {Text: slowest.State}, {Text: v.title(slowest.WaitsFor)}}
}

func mapReplicas(name string, members []protocol.NodeStatus) replicaMap {
	m := replicaMap{Name: name, Width: min(len(members), squaresInRow) * squareBy, Height: (len(members) + squaresInRow - 1) / squaresInRow * squareBy}
	for _, state := range nodeStates {
		var path strings.Builder
		count := 0
		for i, member := range members {
			if member.State == state {
				count++
				fmt.Fprintf(&path, "M%d,%dh11v11h-11z", i%squaresInRow*squareBy, i/squaresInRow*squareBy)
			}
		}
		if count > 0 {
			m.States = append(m.States, squares{state, path.String(), count})
		}
	}
	return m
}
