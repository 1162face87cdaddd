package plan

import (
	"slices"

	"github.com/tandem-sim/tandem/pkg/ets"
)

// Roster says which nodes take part in a run, and from when. It is not for
// concurrent use: each node that can hear of a late join has its own.
type Roster struct {
	plan *Plan
	late [][]ets.Time // for each federate, when the replicas after the first ones join
}

// NewRoster returns the roster that the file fixes.
func (p *Plan) NewRoster() *Roster {
	r := &Roster{plan: p, late: make([][]ets.Time, len(p.Federates))}
	for i, federate := range p.Federates {
		inTime, _ := slices.BinarySearch(federate.JoinsAt, p.End)
		r.late[i] = slices.Clone(federate.JoinsAt[:inTime])
	}
	return r
}

// Start returns when a node joins, or Never.
func (r *Roster) Start(node *Node) ets.Time {
	if node.Kind != Federate {
		return 0
	}
	switch i := node.Replica - r.plan.Federates[node.Index].Replicas; {
	case i < 0:
		return 0
	case i < len(r.late[node.Index]):
		return r.late[node.Index][i]
	default:
		return ets.Never
	}
}

// Has reports whether a node takes part.
func (r *Roster) Has(node *Node) bool { return r.Start(node) != ets.Never }

// Nodes returns the nodes that take part.
func (r *Roster) Nodes() []*Node {
	return slices.DeleteFunc(slices.Clone(r.plan.Nodes), func(n *Node) bool { return !r.Has(n) })
}

// Replicas returns how many replicas of a federate have joined by a time.
func (r *Roster) Replicas(federate int, now ets.Time) int {
	joined, _ := slices.BinarySearch(r.late[federate], now+1)
	return r.plan.Federates[federate].Replicas + joined
}

// NextJoin returns the first time after now at which a replica of a federate joins, or Never.
func (r *Roster) NextJoin(federate int, now ets.Time) ets.Time {
	if joined, _ := slices.BinarySearch(r.late[federate], now+1); joined < len(r.late[federate]) {
		return r.late[federate][joined]
	}
	return ets.Never
}

// IsNext reports whether a node is the replica of its federate that can join next.
func (r *Roster) IsNext(node *Node) bool {
	return node.Kind == Federate && node.Replica == r.Replicas(node.Index, ets.MaxTime)
}

// IsFull reports whether no replica is left to join.
func (r *Roster) IsFull() bool {
	return !slices.ContainsFunc(r.plan.Replicas, func(replicas []*Node) bool { return !r.Has(replicas[len(replicas)-1]) })
}

// Add lets the next replica of a federate join, at a time or with the replica
// before it if that is later.
func (r *Roster) Add(node *Node, at ets.Time) {
	if r.IsNext(node) {
		r.late[node.Index] = append(r.late[node.Index], max(at, r.Start(r.plan.Replicas[node.Index][node.Replica-1])))
	}
}
