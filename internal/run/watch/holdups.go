// Package watch looks at runs from outside: at their transfers, and at who is
// holding whom back. Nothing that it does reaches a model.
package watch

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/internal/core/protocol"
)

// Holdup is a node that others wait for, directly or not, while it waits for nobody.
type Holdup struct {
	Node  string  `json:"part"`
	State string  `json:"state"`
	Time  float64 `json:"time"`
	// Holds is how many nodes wait for it.
	Holds int `json:"holds"`
	// Chain is the longest line of them: each waits for the next, and Node is last.
	Chain []string `json:"chain"`
}

// Holdups returns who is holding time back, the one that holds most first.
func Holdups(status *protocol.Status) []Holdup {
	nodes := status.Nodes
	holders := findHolders(nodes)
	chains, holds := make([][]string, len(nodes)), make([]int, len(nodes))
	for i := range nodes {
		root, length := i, 1
		for ; holders[root] >= 0; length++ {
			root = holders[root]
		}
		if root == i {
			continue
		}
		if holds[root]++; length > len(chains[root]) {
			chains[root] = chains[root][:0]
			for at := i; at >= 0; at = holders[at] {
				chains[root] = append(chains[root], nodes[at].Name)
			}
		}
	}
	holdups := []Holdup{}
	for i, node := range nodes {
		if holds[i] > 0 {
			holdups = append(holdups, Holdup{node.Name, node.State, node.Time, holds[i], chains[i]})
		}
	}
	slices.SortStableFunc(holdups, func(a, b Holdup) int { return b.Holds - a.Holds })
	return holdups
}

// findHolders returns whom each node waits for, or -1. Reports differ in age,
// so they can show a circle: that is cut at the node whose turn comes first.
func findHolders(nodes []protocol.NodeStatus) []int {
	places := map[string]int{}
	for i, node := range nodes {
		places[node.Name] = i + 1
	}
	holders := make([]int, len(nodes))
	for i, node := range nodes {
		if holders[i] = places[node.WaitsFor] - 1; node.WaitsFor == "" {
			holders[i] = -1
		}
	}
	walkedFrom := make([]int, len(nodes))
	for start := range nodes {
		at := start
		for ; at >= 0 && walkedFrom[at] == 0; at = holders[at] {
			walkedFrom[at] = start + 1
		}
		if at >= 0 && walkedFrom[at] == start+1 {
			first := at
			for other := holders[at]; other != at; other = holders[other] {
				if next := nodes[other].Next; next.Known() && !(nodes[first].Next <= next) {
					first = other
				}
			}
			holders[first] = -1
		}
	}
	return holders
}

// Sentence returns the chain as in "C waits for B, which waits for A", without the middle of a long one.
func (h Holdup) Sentence() string {
	var titles []string
	for _, name := range h.Chain {
		titles = append(titles, Title(name))
	}
	text, rest := titles[0]+" waits for ", titles[1:]
	if len(rest) > 4 {
		text, rest = text+rest[0]+", and so on to ", rest[len(rest)-2:]
	}
	return text + strings.Join(rest, ", which waits for ")
}

// Title turns the name of a service, such as "@variable-stock", into "variable stock".
func Title(node string) string {
	if service, ok := strings.CutPrefix(node, "@"); ok {
		return cmp.Or(strings.Replace(service, "-", " ", 1), node)
	}
	return node
}
