package schedule

import (
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// turns is a tournament tree that says which member runs next.
type turns struct {
	keys    []turn
	winners []int32 // the leaves are the second half
}

type turn struct {
	next lbts.Tag
	rank int
}

func newTurns(p *plan.Plan, nodes []*plan.Node) turns {
	n := len(nodes)
	t := turns{keys: make([]turn, n), winners: make([]int32, 2*n)}
	for id, node := range nodes {
		t.keys[id], t.winners[n+id] = turn{next: lbts.Never(), rank: node.Rank}, int32(id)
		if node.Kind == plan.Variable {
			t.keys[id].rank = len(p.Components) // after all its writers
		}
	}
	for place := n - 1; place > 0; place-- {
		t.winners[place] = t.winners[2*place]
	}
	return t
}

func (t *turns) first() (id int, next lbts.Tag) { return int(t.winners[1]), t.keys[t.winners[1]].next }

func (t *turns) set(id int, next lbts.Tag) {
	if t.keys[id].next == next {
		return
	}
	t.keys[id].next = next
	winner := int32(id)
	for place := len(t.keys) + id; place > 1; place /= 2 {
		if rival := t.winners[place^1]; t.keys[rival].before(&t.keys[winner]) {
			winner = rival
		}
		t.winners[place/2] = winner
	}
}

func (a *turn) before(b *turn) bool {
	switch {
	case a.next.Ticks != b.next.Ticks:
		return a.next.Ticks < b.next.Ticks
	case a.rank != b.rank:
		return a.rank < b.rank
	default:
		return a.next.Microstep < b.next.Microstep
	}
}
