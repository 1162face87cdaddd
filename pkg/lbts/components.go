package lbts

import (
	"cmp"
	"slices"
)

// Component is a strongly connected set of nodes.
type Component struct {
	// Nodes is in ascending order.
	Nodes []int
	// Depth is the length of the longest chain of components above this one.
	Depth int
}

// Components groups the nodes of a graph, given as each node's successors.
// They are ordered by depth and then by first node, so every edge between two
// of them leads to a later one.
func Components(successors [][]int) []Component {
	search := tarjan{
		successors: successors,
		order:      make([]int, len(successors)),
		component:  make([]int, len(successors)),
	}
	for node := range successors {
		if search.order[node] == 0 {
			search.visit(node)
		}
	}
	found := search.found
	for i := len(found) - 1; i >= 0; i-- {
		for _, node := range found[i].Nodes {
			for _, next := range successors[node] {
				if j := search.component[next] - 1; j != i {
					found[j].Depth = max(found[j].Depth, found[i].Depth+1)
				}
			}
		}
	}
	slices.SortFunc(found, func(a, b Component) int {
		return cmp.Or(cmp.Compare(a.Depth, b.Depth), cmp.Compare(a.Nodes[0], b.Nodes[0]))
	})
	return found
}

// tarjan finds each component after all those that it leads to.
type tarjan struct {
	successors       [][]int
	order, component []int // from 1; 0 for not yet
	visited          int
	stack            []int
	found            []Component
}

func (t *tarjan) visit(node int) (low int) {
	t.visited++
	t.order[node], low = t.visited, t.visited
	base := len(t.stack)
	t.stack = append(t.stack, node)
	for _, next := range t.successors[node] {
		if t.order[next] == 0 {
			low = min(low, t.visit(next))
		} else if t.component[next] == 0 {
			low = min(low, t.order[next])
		}
	}
	if low == t.order[node] {
		nodes := slices.Sorted(slices.Values(t.stack[base:]))
		t.stack = t.stack[:base]
		t.found = append(t.found, Component{Nodes: nodes})
		for _, member := range nodes {
			t.component[member] = len(t.found)
		}
	}
	return low
}
