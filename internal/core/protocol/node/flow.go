package node

import (
	"github.com/tandem-sim/tandem/internal/base/collections"
	"github.com/tandem-sim/tandem/pkg/ets"
)

const defaultWindow = 4096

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
