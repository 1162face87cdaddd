package blocks

import (
	"errors"
	"fmt"

	"github.com/tandem-sim/tandem/internal/spec/blockmodel"
)

// task is something to try once the moving entity has gone as far as it can.
// A stack of them takes the place of recursion, which a long line would overflow.
type task struct {
	action action
	block  *block
}

type action uint8

const (
	advance action = iota // let the front of a line try to leave
	fill                  // give a block's room to whoever has waited longest
	gather                // start an assembly if its parts are there
	pass                  // let the next that has been granted its resources leave a seize block
)

func (e *Engine) later(a action, b *block) { e.tasks = append(e.tasks, task{a, b}) }

func (e *Engine) settle() {
	for len(e.tasks) > 0 && e.err == nil {
		t := e.tasks[len(e.tasks)-1]
		e.tasks = e.tasks[:len(e.tasks)-1]
		switch t.action {
		case advance:
			if front := t.block.line.front(); front != nil && !front.isBlocked && (t.block.Size == 0 || e.isBatchReady(t.block)) {
				e.ready(front)
			}
		case fill:
			e.fill(t.block)
		case gather:
			e.gather(t.block)
		case pass:
			it, _ := e.granted.Pop()
			e.finishWork(it)
		}
	}
}

// ready sends on an item that is ready to leave, or blocks it.
func (e *Engine) ready(it *item) {
	if it.route == nil {
		it.route = e.chooseRoute(it)
	}
	switch to := it.route.to; {
	case it.route.Among != nil:
		if to = e.choose(it); to != nil {
			e.move(it, to)
			return
		}
		e.wait(it)
	case to.boundedExit:
		var err error
		e.block(it)
		it.ticket, err = e.f.Offer(to.Name, it.entity)
		e.tickets[it.ticket], e.askedAt = it, e.f.Microstep()
		e.check(to, "", err)
	case !to.canBeFull || to.waiting.first == nil && to.doors == nil && e.room(to) > 0:
		e.move(it, to)
	default:
		e.wait(it)
	}
}

func (e *Engine) move(it *item, to *block) {
	e.leave(it)
	e.enter(it, to)
}

func (e *Engine) chooseRoute(it *item) *route {
	b := it.in
	draw := -1.0
	for i := range b.routes[:len(b.routes)-1] {
		r := &b.routes[i]
		if r.byChance {
			if draw < 0 {
				draw = b.chance.Float64()
			}
			if draw < r.below {
				return r
			}
			continue
		}
		taken, err := r.when.Bool(e.scopeFor(r.when, it.entity, it.count))
		if e.check(b, "when", err); taken {
			return r
		}
	}
	return &b.routes[len(b.routes)-1]
}

// depart moves an item through the bounded exit at which it was accepted.
func (e *Engine) depart(it *item) {
	e.unblock(it)
	e.move(it, it.route.to)
}

// leave takes an item out of its block; from a line, the front one.
func (e *Engine) leave(it *item) {
	b := it.in
	e.vacate(it)
	switch b.Type {
	case blockmodel.Activity, blockmodel.Seize:
	case blockmodel.Assemble:
		b.idleAt = e.now
		e.later(gather, b)
	default:
		if b.line.pop(); b.Type == blockmodel.Batch {
			e.makeBatch(it)
		}
		if b.held.Level() > 0 && b.routes != nil {
			e.later(advance, b)
		}
	}
}

// vacate gives up an item's place.
func (e *Engine) vacate(it *item) {
	b := it.in
	e.hold(it, -1)
	if it.timer != 0 {
		e.agenda.callOff(&it.timer)
	}
	if e.now >= e.warmup {
		b.stays.Add(float64(e.now - it.entered))
	}
	if b.waiting.first != nil || b.doors != nil {
		e.later(fill, b)
	}
}

// enter puts an item into a block that has a place for it.
func (e *Engine) enter(it *item, b *block) {
	if b.Type == blockmodel.Separate && it.load != nil && it.load.members != nil {
		e.separate(it, b)
		return
	}
	e.admit(it, b)
}

func (e *Engine) admit(it *item, b *block) {
	if it.instant != e.now {
		it.instant, it.moves = e.now, 0
	}
	if it.moves++; it.moves > e.standstill {
		e.check(b, "to", fmt.Errorf("an entity has made more than %d moves without time advancing; give this loop a time or a way out", e.standstill))
	}
	b.count++
	if e.now >= e.warmup {
		b.entered++
	}
	it.in, it.count, it.entered, it.route = b, b.count, e.now, nil
	if e.tracing {
		e.trace(it)
	}
	if b.hasActions {
		e.act(it)
	}
	if e.err != nil {
		return
	}
	switch b.Type {
	case blockmodel.Entry:
		if it.route = e.chooseRoute(it); it.route.Among == nil {
			e.enter(it, it.route.to)
		} else {
			e.enter(it, e.choose(it)) // one of them cannot be full
		}
	case blockmodel.Exit:
		if b.boundedExit {
			e.check(b, "", e.f.Depart(it.ticket))
		} else {
			e.check(b, "", e.f.Send(b.Name, it.entity))
		}
		e.discard(it)
	case blockmodel.Sink:
		e.check(b, "", e.f.Sink(b.Name, it.entity))
		e.discard(it)
	case blockmodel.Activity, blockmodel.Assemble, blockmodel.Seize:
		e.hold(it, 1)
		e.takeOn(it)
	case blockmodel.Release:
		e.free(it)
		fallthrough
	default:
		e.hold(it, 1)
		e.enqueue(it)
	}
}

// trace leaves out the blocks for which the handler has spans of its own.
func (e *Engine) trace(it *item) {
	if b := it.in; b.Type != blockmodel.Entry && b.Type != blockmodel.Exit && b.Type != blockmodel.Sink {
		e.tracing = e.f.Trace(b.Name, it.entity, e.parts...)
		e.parts = e.parts[:0]
	}
}

func (e *Engine) hold(it *item, more int) {
	b := it.in
	if b.held.Add(e.now, more); b.length != nil {
		b.length.Set(e.now, b.held.Level())
	}
	if it.load != nil {
		b.others += more * it.load.others
	}
	if b.Staffing != nil {
		b.noteDuty(e.now)
	}
	if b.canBeFull && b.held.Level() > b.Capacity {
		e.check(b, "capacity", errors.New("it was exceeded, which is a fault in Tandem"))
	}
}

func (e *Engine) enqueue(it *item) {
	b := it.in
	if b.order != nil {
		var err error
		it.key, err = b.order.Any(e.scopeFor(b.order, it.entity, it.count))
		switch it.key.(type) {
		case int64, float64, string, bool:
		default:
			err = errors.Join(err, errors.New("it must give a number or text"))
		}
		e.check(b, "order", err)
	}
	if b.patience != nil || b.Size > 0 {
		e.startPatience(it)
	}
	front := b.line.front()
	if b.line.push(it); front != nil && front.isBlocked && b.line.front() != front {
		e.displace(front)
	}
	if b.routes != nil {
		e.later(advance, b)
	}
	for i := range b.consumers {
		e.later(gather, b.consumers[len(b.consumers)-1-i]) // so that they try in file order
	}
}

// act applies set, write, add and fire.
func (e *Engine) act(it *item) {
	b := it.in
	assign := func(key string, assignments []assignment, to func(string, any) error) {
		for _, a := range assignments {
			v, err := a.value.Any(e.scopeFor(a.value, it.entity, it.count))
			if err == nil && e.err == nil {
				err = to(a.name, v)
			}
			e.check(b, key, err)
		}
	}
	assign("set", b.set, it.entity.Set)
	assign("write", b.write, e.f.Write)
	assign("add", b.add, e.f.Add)
	for _, event := range b.Fire {
		e.check(b, "fire", e.f.Fire(event))
	}
}
