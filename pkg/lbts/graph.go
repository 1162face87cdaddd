package lbts

import (
	"container/heap"
	"slices"
)

// Edge is a way for one node to affect another.
type Edge struct {
	From, To int
	// Delay is the least that a message on the edge takes.
	Delay Delay
	// Forecast is what From knows of its next message on the edge.
	Forecast Forecast
}

// Forecast is lookahead that comes from inside a node, and adds to the delay of
// one edge. The zero value adds nothing.
type Forecast struct {
	// Quiet is the tick before which, with no new input, it sends nothing.
	Quiet int64
	// Reaction is the least ticks from a new input to a message that is sooner than that.
	Reaction int64
}

// State is where a node stands.
type State struct {
	// Next is the tag that it will run next unless a new message reaches it.
	Next Tag
	// Incoming is the earliest tag of the messages on their way to it, or Never.
	Incoming Tag
}

// Bound returns the earliest tag at which a message not yet sent on the edge
// can be due, given the state and the horizon of its sender.
func (e Edge) Bound(sender State, horizon Tag) Tag {
	input := Min(sender.Incoming, horizon)
	sending := min(e.Forecast.Quiet, add(input.Ticks, e.Forecast.Reaction))
	return Max(e.Delay.After(Min(sender.Next, input)), Tag{Ticks: add(sending, e.Delay.Ticks)})
}

// Horizon is how far a node can run once it holds all the messages sent so far.
type Horizon struct {
	// Tag is the first that is not safe to run.
	Tag Tag
	// Cause is the index of the edge that sets Tag, or -1 if Tag is Never.
	Cause int
}

// Graph is the couplings of a federation. It keeps working memory between
// calls, so it is not for concurrent use.
type Graph struct {
	edges    []Edge
	out      [][]int
	horizons []Horizon
	idle     []Tag // an input from then on lowers none of a node's bounds
	frontier frontier
}

// NewGraph returns the graph of nodes 0 to nodes-1. Every cycle must have an
// edge with a positive delay in ticks, or positive microsteps on all its edges.
func NewGraph(nodes int, edges []Edge) *Graph {
	g := &Graph{edges: slices.Clone(edges), out: make([][]int, nodes), horizons: make([]Horizon, nodes), idle: make([]Tag, nodes)}
	g.frontier = frontier{keys: make([]Tag, nodes), places: make([]int, nodes)}
	for i, edge := range edges {
		g.out[edge.From] = append(g.out[edge.From], i)
	}
	return g
}

// SetForecast replaces the forecast of the edge with this index.
func (g *Graph) SetForecast(edge int, forecast Forecast) { g.edges[edge].Forecast = forecast }

// Horizons returns each node's horizon. The result is valid until the next call.
func (g *Graph) Horizons(states []State) []Horizon {
	for node := range g.horizons {
		g.horizons[node], g.idle[node] = Horizon{Tag: Never(), Cause: -1}, states[node].Next
		for _, i := range g.out[node] {
			g.idle[node] = Max(g.idle[node], Tag{Ticks: g.edges[i].Forecast.Quiet})
		}
	}
	// A shortest-path search. The first pass settles what the nodes can do of
	// their own accord; only one that an input can wake sooner is seen again.
	for node := range g.out {
		g.relax(node, states)
	}
	for g.frontier.Len() > 0 {
		node := g.frontier.nodes[0]
		heap.Pop(&g.frontier)
		g.relax(node, states)
	}
	return g.horizons
}

func (g *Graph) relax(node int, states []State) {
	for _, i := range g.out[node] {
		edge := &g.edges[i]
		bound := edge.Bound(states[node], g.horizons[node].Tag)
		if !bound.Before(g.horizons[edge.To].Tag) {
			continue
		}
		g.horizons[edge.To] = Horizon{Tag: bound, Cause: i}
		if bound.Before(g.idle[edge.To]) {
			g.frontier.lower(edge.To, bound)
		}
	}
}

// frontier is a heap of the nodes whose horizon has fallen.
type frontier struct {
	nodes  []int
	keys   []Tag
	places []int // in nodes, from 1; 0 for absent
}

func (f *frontier) lower(node int, key Tag) {
	if f.places[node] == 0 {
		f.nodes = append(f.nodes, node)
		f.places[node] = len(f.nodes)
	}
	f.keys[node] = key
	heap.Fix(f, f.places[node]-1)
}

func (f *frontier) Len() int           { return len(f.nodes) }
func (f *frontier) Less(i, j int) bool { return f.keys[f.nodes[i]].Before(f.keys[f.nodes[j]]) }
func (f *frontier) Push(node any)      { f.lower(node.(int), f.keys[node.(int)]) }

func (f *frontier) Swap(i, j int) {
	f.nodes[i], f.nodes[j] = f.nodes[j], f.nodes[i]
	f.places[f.nodes[i]], f.places[f.nodes[j]] = i+1, j+1
}

// Pop returns nothing, as boxing the node would allocate.
func (f *frontier) Pop() any {
	last := len(f.nodes) - 1
	f.places[f.nodes[last]] = 0
	f.nodes = f.nodes[:last]
	return nil
}
