package lbts_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tandem-sim/tandem/pkg/lbts"
)

func Example() {
	// Two nodes send to each other with a lookahead of 10 ticks.
	delay := lbts.Delay{Ticks: 10}
	graph := lbts.NewGraph(2, []lbts.Edge{{From: 0, To: 1, Delay: delay}, {From: 1, To: 0, Delay: delay}})

	// Node 1 is idle, but node 0 may wake it at 15 and be answered at 25.
	for _, horizon := range graph.Horizons([]lbts.State{
		{Next: lbts.Tag{Ticks: 5}, Incoming: lbts.Never()},
		{Next: lbts.Never(), Incoming: lbts.Never()},
	}) {
		fmt.Println(horizon.Tag)
	}
	// Output:
	// (25, 0)
	// (15, 0)
}

func TestDelays(t *testing.T) {
	at := lbts.Tag{Ticks: 7, Microstep: 3}
	for _, c := range []struct {
		name       string
		delay      lbts.Delay
		sent, want lbts.Tag
	}{
		{"positive", lbts.Delay{Ticks: 2, Microsteps: 1}, at, lbts.Tag{Ticks: 9}},
		{"between components", lbts.Delay{}, at, lbts.Tag{Ticks: 7}},
		{"inside a component", lbts.Delay{Microsteps: 1}, at, lbts.Tag{Ticks: 7, Microstep: 4}},
		{"never stays never", lbts.Delay{Ticks: 2}, lbts.Never(), lbts.Never()},
		{"never has no microsteps", lbts.Delay{Microsteps: 1}, lbts.Never(), lbts.Never()},
		{"a sum saturates", lbts.Delay{Ticks: math.MaxInt64 - 1}, at, lbts.Never()},
	} {
		if got := c.delay.After(c.sent); got != c.want {
			t.Errorf("%s: due at %v, want %v", c.name, got, c.want)
		}
	}
}

func TestComponents(t *testing.T) {
	// 4 -> (1 <-> 3) -> 0, 4 -> 0, and 2 alone.
	want := []lbts.Component{{Nodes: []int{2}}, {Nodes: []int{4}}, {Nodes: []int{1, 3}, Depth: 1}, {Nodes: []int{0}, Depth: 2}}
	if diff := cmp.Diff(want, lbts.Components([][]int{{}, {3}, {}, {1, 0}, {0, 1}})); diff != "" {
		t.Error(diff)
	}
}

func TestAMessageInFlightWakesAnIdleNode(t *testing.T) {
	graph := lbts.NewGraph(2, []lbts.Edge{{From: 0, To: 1, Delay: lbts.Delay{Ticks: 1}}})
	states := []lbts.State{{Next: lbts.Never(), Incoming: lbts.Tag{Ticks: 4}}, {Next: lbts.Never(), Incoming: lbts.Never()}}
	if got, want := graph.Horizons(states)[1], (lbts.Horizon{Tag: lbts.Tag{Ticks: 5}}); got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAForecastAddsToAnEdgesDelay(t *testing.T) {
	edge := lbts.Edge{Delay: lbts.Delay{Ticks: 1}, Forecast: lbts.Forecast{Quiet: 50, Reaction: 10}}
	sender := lbts.State{Next: lbts.Tag{Ticks: 5}, Incoming: lbts.Never()}
	for horizon, want := range map[int64]int64{3: 14, 20: 31, 45: 51, math.MaxInt64: 51} {
		if got := edge.Bound(sender, lbts.Tag{Ticks: horizon}); got != (lbts.Tag{Ticks: want}) {
			t.Errorf("with a horizon of %d the bound is %v, want %d", horizon, got, want)
		}
	}
}

func TestHorizonsAreTheFixedPointOfTheRule(t *testing.T) {
	for seed := range uint64(2000) {
		r := rand.New(rand.NewPCG(seed, 0))
		n := 1 + r.IntN(7)
		edges := randomEdges(r, n)
		tag := func() lbts.Tag {
			return []lbts.Tag{lbts.Never(), {Ticks: r.Int64N(6), Microstep: r.Int64N(3)}}[r.IntN(2)]
		}
		states, want := make([]lbts.State, n), make([]lbts.Tag, n)
		for i := range states {
			states[i], want[i] = lbts.State{Next: tag(), Incoming: tag()}, lbts.Never()
		}
		for range n {
			for _, edge := range edges {
				want[edge.To] = lbts.Min(want[edge.To], edge.Bound(states[edge.From], want[edge.From]))
			}
		}
		for i, got := range lbts.NewGraph(n, edges).Horizons(states) {
			if got.Tag != want[i] {
				t.Fatalf("seed %d: node %d has horizon %v, want %v", seed, i, got.Tag, want[i])
			}
		}
	}
}

func randomEdges(r *rand.Rand, n int) []lbts.Edge {
	edges, instant := make([]lbts.Edge, r.IntN(3*n)), make([][]int, n)
	for i := range edges {
		edges[i] = lbts.Edge{From: r.IntN(n), To: r.IntN(n), Delay: lbts.Delay{Ticks: r.Int64N(3)}}
		edges[i].Forecast = lbts.Forecast{Quiet: []int64{0, r.Int64N(9), math.MaxInt64}[r.IntN(3)], Reaction: max(0, r.Int64N(6)-3)}
		if edges[i].Delay.Ticks == 0 {
			instant[edges[i].From] = append(instant[edges[i].From], edges[i].To)
		}
	}
	ranks := make([]int, n)
	for rank, component := range lbts.Components(instant) {
		for _, node := range component.Nodes {
			ranks[node] = rank
		}
	}
	for i, edge := range edges {
		if ranks[edge.From] == ranks[edge.To] {
			edges[i].Delay.Microsteps = 1
		}
	}
	return edges
}
