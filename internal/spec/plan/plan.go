// Package plan turns a federation file into the graph that runs: a node for
// every federate, arbiter and variable, and an edge for every stream of
// messages. Each process makes the same plan from the same file.
package plan

import (
	"slices"

	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// Plan is a federation's graph. Nothing changes it after New.
type Plan struct {
	*config.Federation
	// Nodes has the federates in file order, then arbiters, variables and the monitor.
	Nodes []*Node
	// Edges is in the order in which messages due at one tag are taken.
	Edges []*Edge
	// Components are those of the zero-delay couplings, upstream first.
	Components []Component

	// Replicas holds the nodes of each key of "federates".
	Replicas      [][]*Node
	VariableNodes []*Node
	Monitor       *Node
	byName        map[string]*Node
}

// NodeKind says what runs at a node.
type NodeKind uint8

// The kinds of node.
const (
	Federate NodeKind = iota
	Arbiter
	Variable
	Monitor
)

// Node is one sequential part of a run.
type Node struct {
	ID   int
	Kind NodeKind
	// Name is a subject token. Only a federate's does not start with "@".
	Name string
	// Index is a place in Federates or Variables, and Replica a federate's index.
	Index, Replica int
	// Resources are the places in Plan.Resources that an arbiter serves.
	Resources []int
	// Exits are the places in Plan.Links of the links that start at a federate.
	Exits []int
	// Reads are the places in Plan.Variables that a federate may read.
	Reads []int
	// Readers are the federates that may read a variable.
	Readers []*Node
	// Users are all the federates that an arbiter or a variable serves, and Uses is the other way round.
	Users, Uses []*Node

	// Rank is the place of its component in Plan.Components, and Depth that component's.
	Rank, Depth int
	In, Out     []*Edge
}

// Component is a set of nodes that can affect each other within one instant.
type Component struct {
	Nodes []*Node
	// Cyclic is false for a lone node with no zero-delay coupling to itself.
	Cyclic bool
}

// EdgeKind says what an edge carries.
type EdgeKind uint8

// The kinds of edge.
const (
	Firing      EdgeKind = iota // of a shared event
	Transfer                    // an entity on a link
	RoomRequest                 // on a bounded link, and its withdrawal
	RoomAnswer
	Claim // on shared resources, and their release
	Award
	Write  // to a variable
	Hold   // nothing: it keeps a PullTSO reader behind a writer
	Record // results, for the monitor
)

// Edge is one numbered stream of messages.
type Edge struct {
	ID       int
	Kind     EdgeKind
	From, To *Node
	// Index is a place in Links, Events or Variables.
	Index int
	// OutSlot and InSlot are its places in From.Out and To.In.
	OutSlot, InSlot int
	// ExitSlot is its link's place in From.Exits, or -1 if it does not start at an exit.
	ExitSlot int
	Delay    lbts.Delay
}

// Timed reports whether the edge can hold back another node.
func (e *Edge) Timed() bool { return e.Kind != Record && e.From != e.To }

// Answers reports whether the edge carries only answers to another node's requests.
func (e *Edge) Answers() bool { return (e.Kind == RoomAnswer || e.Kind == Award) && e.From != e.To }

// Asks reports whether the edge carries such requests.
func (e *Edge) Asks() bool { return (e.Kind == RoomRequest || e.Kind == Claim) && e.From != e.To }

// Timing returns the edge as the grant computation sees it.
func (e *Edge) Timing() lbts.Edge {
	return lbts.Edge{From: e.From.ID, To: e.To.ID, Delay: e.Delay}
}

// Node returns the node with this name, or nil.
func (p *Plan) Node(name string) *Node { return p.byName[name] }

// Members returns the nodes that a list from the file names, in its order.
func (p *Plan) Members(members ...config.Member) []*Node {
	var nodes []*Node
	for _, m := range members {
		if m.Replica == config.AllReplicas {
			nodes = append(nodes, p.Replicas[m.Federate]...)
		} else {
			nodes = append(nodes, p.Replicas[m.Federate][m.Replica])
		}
	}
	return nodes
}

// Among reports whether a list from the file names the node.
func (n *Node) Among(members ...config.Member) bool {
	return n.Kind == Federate && slices.ContainsFunc(members, func(m config.Member) bool {
		return m.Federate == n.Index && (m.Replica == config.AllReplicas || m.Replica == n.Replica)
	})
}

// variableDelay places a node's tags on a variable's own time line, where the
// writes of one instant are ordered by depth and then by microstep.
func (n *Node) variableDelay() lbts.Delay { return lbts.Delay{Microsteps: int64(n.Depth)<<32 + 1} }

// VariableTag returns where the node's tag t lies on the time line of any
// variable. A read at t sees exactly the writes that lie before that.
func (n *Node) VariableTag(t lbts.Tag) lbts.Tag { return n.variableDelay().After(t) }

// Reply returns the edge that answers a RoomRequest or a Claim.
func (p *Plan) Reply(edge *Edge) *Edge { return p.Edges[edge.ID+1] }

// Asking returns the edge whose requests an edge answers.
func (p *Plan) Asking(answers *Edge) *Edge { return p.Edges[answers.ID-1] }

// ModelHash returns the hash of a node's block model and tables, or "" if it
// has none or they were not read.
func (p *Plan) ModelHash(node *Node) string {
	if node.Kind != Federate || p.Federates[node.Index].Model == nil {
		return ""
	}
	return p.Federates[node.Index].Model.Hash
}
