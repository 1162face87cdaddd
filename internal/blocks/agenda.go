package blocks

import (
	"github.com/tandem-sim/tandem/internal/base/collections"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// event is something that is due in a block. With a fifth field, Go would no longer keep it in registers.
type event struct {
	time  ets.Time
	rank  rank
	block *block
	item  *item
}

// rank has an event's order, which tells it from every other, above its kind. Its top bit puts the
// ends of patience last in their instant, so that nobody gives up whom it would have served.
type rank uint64

const kindBits, lastInInstant = 4, 1 << 63

func newRank(order int64, kind eventKind) rank {
	r := rank(order)<<kindBits | rank(kind)
	if kind == endOfPatience {
		r |= lastInInstant
	}
	return r
}

func (a event) order() int64    { return int64((a.rank &^ lastInInstant) >> kindBits) }
func (a event) kind() eventKind { return eventKind(a.rank % (1 << kindBits)) }

// Checkpoints hold these numbers, so a new one goes last.
type eventKind uint8

const (
	creation eventKind = iota
	endOfWork
	endOfPatience // or of a batch's time limit
	breakdown
	repair
)

func (a event) Before(b event) bool { return a.time < b.time || a.time == b.time && a.rank < b.rank }

// timer returns where the order of an event that can be called off is kept while it stands, or nil.
func (a event) timer() *int64 {
	switch {
	case a.item != nil:
		return &a.item.timer
	case a.kind() == breakdown:
		return &a.block.health.timer
	default:
		return nil
	}
}

func (a event) stands() bool {
	timer := a.timer()
	return timer == nil || *timer == a.order()
}

// agenda is a model's events. Those that are called off stay in it for a while, but never at its front.
type agenda struct {
	events    collections.Heap[event]
	scheduled int64
	calledOff int
}

func (a *agenda) add(kind eventKind, at ets.Time, b *block, it *item) {
	a.scheduled++
	due := event{time: at, rank: newRank(a.scheduled, kind), block: b, item: it}
	if timer := due.timer(); timer != nil {
		*timer = a.scheduled
	}
	a.events.Push(due)
}

func (a *agenda) next() ets.Time {
	if a.events.Len() == 0 {
		return ets.Never
	}
	return a.events.First().time
}

// isDue reports whether its first event is at a time, and is or is not the end of a patience.
func (a *agenda) isDue(now ets.Time, ofPatience bool) bool {
	return a.next() == now && (a.events.First().kind() == endOfPatience) == ofPatience
}

func (a *agenda) pop() event {
	due := a.events.Pop()
	if timer := due.timer(); timer != nil {
		*timer = 0
	}
	if a.calledOff > 0 {
		a.tidy()
	}
	return due
}

// callOff takes an item's timer or an activity's, which may have no event.
func (a *agenda) callOff(timer *int64) {
	if *timer != 0 {
		*timer, a.calledOff = 0, a.calledOff+1
		a.tidy()
	}
}

func (a *agenda) tidy() {
	for a.calledOff > 0 && !a.events.First().stands() {
		a.events.Pop()
		a.calledOff--
	}
	if a.calledOff > maxScanned+a.events.Len()/2 {
		a.sweep()
	}
}

func (a *agenda) sweep() {
	var standing collections.Heap[event]
	for _, due := range a.events.Items() {
		if due.stands() {
			standing.Push(due)
		}
	}
	a.events, a.calledOff = standing, 0
}
