package blocks

import (
	"github.com/tandem-sim/tandem/internal/spec/blockmodel"
	"github.com/tandem-sim/tandem/pkg/ets"
)

const (
	// maxDrawsAhead is the most free servers for which times are drawn ahead.
	// The least of more is little above the distribution's own.
	maxDrawsAhead = 8
	// maxScanned is the longest agenda that is searched for each block's first event.
	maxScanned = 64
)

// soonest bounds when something can next happen: at a time, or else some time
// after the model's next input.
type soonest struct{ at, afterInput ets.Time }

var notAtAll = soonest{ets.Never, ets.Never}

func (s soonest) or(other soonest) soonest {
	return soonest{min(s.at, other.at), min(s.afterInput, other.afterInput)}
}

func (s soonest) plus(delay ets.Time) soonest {
	return soonest{s.at.Add(delay), s.afterInput.Add(delay)}
}

// outlook is a block's part of a forecast.
type outlook struct {
	enters, leaves soonest
	// passage is the least time through it for an entity that is the next to leave.
	passage ets.Time
	spread  bool // its routes have heard of leaves
}

// drawn is a time of work that was drawn before it was needed. Each block has
// its own stream, so that changes no result.
type drawn struct {
	time ets.Time
	err  error
}

// Forecast implements handler.Forecaster.
func (e *Engine) Forecast(exit string) (quiet, reaction ets.Time) {
	if !e.foreseen {
		e.foresee()
	}
	next := e.ports[exit].enters
	return next.at, next.afterInput
}

// ForecastRoom implements handler.RoomForecaster.
func (e *Engine) ForecastRoom(entry string) int {
	behind := e.ports[entry].routes[0].to
	switch {
	case !behind.canBeFull:
		return blockmodel.Unlimited
	case len(behind.feeders) > 1 || len(behind.Pause) > 0 || behind.Staffing != nil || behind.Breaks != nil:
		return 0
	default:
		return behind.Capacity - behind.held.Level()
	}
}

// foresee finds the shortest ways from the entries, and from the work in hand, to every block.
func (e *Engine) foresee() {
	e.foreseen = true
	nextStep, events := soonest{at: e.nextStep()}, e.agenda.events.Items()
	for _, b := range e.blocks {
		b.outlook = outlook{enters: notAtAll, passage: e.passage(b)}
		b.leaves = b.unaided(nextStep)
		if len(events) > maxScanned && (b.Type == blockmodel.Source || b.busy.Level() > 0) {
			b.leaves.at = nextStep.at
		}
		e.unspread.Push(b)
	}
	if len(events) <= maxScanned {
		for _, due := range events {
			if due.kind() == creation || due.kind() == endOfWork {
				due.block.leaves.at = min(due.block.leaves.at, due.time)
			}
		}
	}
	for b, ok := e.unspread.Pop(); ok; b, ok = e.unspread.Pop() {
		if b.spread = true; b.leaves == notAtAll {
			continue
		}
		for _, next := range b.next {
			e.reach(next, b.leaves)
		}
	}
}

// unaided returns how soon an entity can leave with no other entering, apart
// from the block's events. Whatever waits may be freed by any step.
func (b *block) unaided(nextStep soonest) soonest {
	switch waiting := b.held.Level() - b.busy.Level(); {
	case b.Type == blockmodel.Entry || b.Event != "" && waiting == 0:
		return soonest{at: ets.Never}
	case waiting == 0:
		return notAtAll
	case b.Type == blockmodel.Activity && b.blocked.Level() == 0 && !b.canInterrupt: // they wait for resources
		return nextStep.plus(b.passage)
	default:
		return nextStep
	}
}

func (e *Engine) reach(b *block, when soonest) {
	if b.enters.or(when) == b.enters {
		return
	}
	b.enters = b.enters.or(when)
	if leaves := b.leaves.or(when.plus(b.passage)); leaves != b.leaves {
		if b.leaves = leaves; b.spread {
			b.spread = false
			e.unspread.Push(b)
		}
	}
	for _, consumer := range b.consumers {
		e.reach(consumer, when)
	}
}

// passage is Never while every server is taken, as one in hand must then leave first.
func (e *Engine) passage(b *block) ets.Time {
	if b.time == nil {
		return 0
	}
	free := b.Capacity - b.busy.Level() - b.blocked.Level()
	if b.Type == blockmodel.Assemble {
		free = 1 - b.held.Level()
	}
	if free > maxDrawsAhead || free > 0 && b.time.NeedsScope() {
		return b.leastTime
	}
	least := ets.Never
	for i := range free {
		if i == b.ahead.Len() {
			time, err := b.time.Duration(nil, e.clock)
			b.ahead.Push(drawn{time, err})
		}
		least = min(least, b.ahead.At(i).time)
	}
	return least
}

// workTime returns the time of an item's work.
func (e *Engine) workTime(it *item) ets.Time {
	b := it.in
	if next, ok := b.ahead.Pop(); ok {
		e.check(b, "time", next.err)
		return next.time
	}
	return e.duration(b, "time", b.time, it.entity, it.count)
}
