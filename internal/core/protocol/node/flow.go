package node

import (
	"github.com/tandem-sim/tandem/internal/base/collections"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
)

const (
	defaultWindow = 4096
	// windowsIn is how many windows all of a node's senders together may have on their way to it.
	windowsIn = 12
)

// edgeWindow returns the weight that may be on its way over each edge to a node.
func edgeWindow(window int, to *plan.Node) int {
	return max(1, min(window, window*windowsIn/max(1, len(to.In))))
}

// InboxRoom returns how many packets a group's inbox must hold, so that no burst of messages overflows it.
func InboxRoom(group plan.Group) int {
	const forGrantsAndPromises, forEachMember = 2048, 16
	room, among := forGrantsAndPromises, map[*plan.Node]bool{}
	for _, node := range group {
		among[node] = true
	}
	for _, node := range group {
		room += forEachMember
		for _, edge := range node.In {
			if !among[edge.From] {
				room += 1 + edgeWindow(defaultWindow, node)
			}
		}
	}
	return room
}

// flowControl counts the messages sent at times that the slowest node has not
// reached. The slowest has none, so it is never held.
type flowControl struct {
	window      int
	slowest     ets.Time
	ahead       collections.Queue[sending]
	aheadWeight int
}

type sending struct {
	at     ets.Time
	weight int
}

func (f *flowControl) noteSent(at ets.Time, weight int) {
	if at > f.slowest {
		f.ahead.Push(sending{at, weight})
		f.aheadWeight += weight
	}
}

func (f *flowControl) advance(slowest ets.Time) {
	for f.slowest = max(f.slowest, slowest); f.ahead.Len() > 0 && f.ahead.At(0).at <= f.slowest; {
		oldest, _ := f.ahead.Pop()
		f.aheadWeight -= oldest.weight
	}
}

func (f *flowControl) holds(next ets.Time) bool { return f.aheadWeight >= f.window && next > f.slowest }

// needSlowest asks early, and for half of what is ahead, so that a node that
// others keep up with never stops and one that they do not stops seldom.
func (f *flowControl) needSlowest() ets.Time {
	if f.aheadWeight == 0 || f.aheadWeight < f.window/2 {
		return ets.Never
	}
	return f.ahead.At(f.ahead.Len() / 2).at
}
