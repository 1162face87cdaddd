package blocks

import (
	"github.com/tandem-sim/tandem/internal/spec/blockmodel"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

// There is one way to wait for room: an item takes a place in the list of each
// block that would do, and fill gives a block's room to whoever has waited longest.

func (e *Engine) wait(it *item) {
	e.block(it)
	it.makeWaits()
	for i, to := range it.route.targets {
		to.waiting.add(&it.waits[i], it)
		e.later(fill, to)
	}
}

func (it *item) makeWaits() {
	if it.waits = it.keep.wait[:]; len(it.route.targets) > 1 {
		it.waits = make([]place, len(it.route.targets))
	}
}

func (e *Engine) stopWaiting(it *item) {
	e.unblock(it)
	for i, to := range it.route.targets {
		to.waiting.remove(&it.waits[i])
	}
}

// newcomer is the claim to room of one that starts to wait now.
func (e *Engine) newcomer() handler.Waiter {
	return handler.Waiter{Since: e.now, Microstep: e.f.Microstep(), Order: -1}
}

func (e *Engine) block(it *item) {
	it.isBlocked, it.blockedAt = true, e.newcomer()
	it.in.blocked.Add(e.now, 1)
}

func (e *Engine) unblock(it *item) {
	it.isBlocked = false
	it.in.blocked.Add(e.now, -1)
}

// displace ends the wait of an item that is no longer at the front of its queue.
func (e *Engine) displace(it *item) {
	if !it.route.to.boundedExit {
		e.stopWaiting(it)
		return
	}
	e.unblock(it)
	e.check(it.route.to, "", e.f.Withdraw(e.redeem(it.ticket).ticket))
}

// room returns how many more a block that can be full would take now.
func (e *Engine) room(b *block) int {
	if b.pauses.isPaused || b.health.isDown {
		return 0
	}
	return b.places - b.held.Level() - e.reserved(b)
}

func (e *Engine) reserved(b *block) int {
	places := 0
	for _, door := range b.doors {
		places += e.f.Reserved(door)
	}
	return places
}

// olderAtDoor returns the entry at which another federate's entity has waited longest, if that is longer than own, or else "".
func (e *Engine) olderAtDoor(b *block, own *handler.Waiter) (door string) {
	var oldest handler.Waiter
	found := own != nil
	if found {
		oldest = *own
	}
	for _, name := range b.doors {
		if waiter, ok := e.f.Waiting(name); ok && (!found || waiter.Before(oldest)) {
			oldest, found, door = waiter, true, name
		}
	}
	return door
}

func (e *Engine) fill(b *block) {
	if e.room(b) <= 0 {
		return
	}
	var own *item
	var since *handler.Waiter
	if b.waiting.first != nil {
		own = b.waiting.first.item
		since = &own.blockedAt
	}
	if door := e.olderAtDoor(b, since); door != "" {
		e.later(fill, b)
		e.check(b, "", e.f.Admit(door))
	} else if own != nil {
		if e.later(fill, b); own.route.Among != nil {
			b = e.choose(own) // a better one may have become free in the same move
		}
		e.stopWaiting(own)
		e.move(own, b)
	}
}

// choose returns the best of the blocks of an item's route that are free for it, or nil.
func (e *Engine) choose(it *item) (best *block) {
	fewest := 0
	for _, to := range it.route.targets {
		if !e.isFreeFor(to, it) {
			continue
		}
		if !it.route.Shortest {
			return to
		}
		if length := to.held.Level() + e.reserved(to); best == nil || length < fewest {
			best, fewest = to, length
		}
	}
	return best
}

// isFreeFor reports whether a block has room for an item, and for all that have waited longer.
func (e *Engine) isFreeFor(b *block, it *item) bool {
	if !b.canBeFull {
		return true
	}
	room, since := e.room(b), it.blockedAt
	for p := b.waiting.first; p != nil && p.item != it && room > 0; p = p.next {
		room--
	}
	if !it.isBlocked {
		since = e.newcomer()
	}
	return room > 0 && e.olderAtDoor(b, &since) == ""
}

// startPatience sets the time at which an item will have waited long enough.
func (e *Engine) startPatience(it *item) {
	b := it.in
	limit := b.Timeout
	if b.patience != nil {
		limit = e.duration(b, "patience", b.patience, it.entity, it.count)
	}
	if limit != ets.Never {
		e.agenda.add(endOfPatience, e.now.Add(limit), b, it)
	}
}

// roundTrip is how many microsteps an answer takes, from another federate or an arbiter.
const roundTrip = 2

// AwaitsAnswers implements handler.Awaiter, for those whose patience has ended while room or a resource may yet come.
func (e *Engine) AwaitsAnswers() bool {
	return e.agenda.isDue(e.now, true) && len(e.tickets) > 0 && e.f.Microstep() < e.askedAt+roundTrip
}

// endPatience takes those that are due together, as one wait has shown that nothing is free.
func (e *Engine) endPatience() {
	for e.err == nil && e.agenda.isDue(e.now, true) && !e.AwaitsAnswers() {
		for last := e.agenda.scheduled; e.err == nil && e.agenda.isDue(e.now, true) && e.agenda.events.First().order() <= last; e.catchUp() {
			if due := e.agenda.pop(); due.block.Type == blockmodel.Batch {
				e.later(advance, due.block)
			} else {
				e.giveUp(due.item)
			}
		}
	}
}

func (e *Engine) giveUp(it *item) {
	b, refuge := it.in, e.blocks[it.in.GivesUpTo]
	if e.now >= e.warmup {
		b.gaveUp++
	}
	if b.Type == blockmodel.Seize {
		e.withdraw(it)
		e.award()
		e.endJob(it)
		e.move(it, refuge)
		return
	}
	if it.isBlocked {
		e.displace(it)
	}
	e.vacate(it)
	leaver := e.newItem(it.entity)
	leaver.load, leaver.instant, leaver.moves = it.load, it.instant, it.moves
	if b.line.forget(it); b.routes != nil {
		e.later(advance, b)
	}
	e.enter(leaver, refuge)
}
