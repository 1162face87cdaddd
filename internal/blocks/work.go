package blocks

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/tandem-sim/tandem/internal/core/resource"
	"github.com/tandem-sim/tandem/internal/spec/blockmodel"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// claim gets the resources for an item that a server has taken.
func (e *Engine) claim(it *item) {
	switch b := it.in; {
	case b.units != nil:
		var err error
		it.ticket, err = e.f.RequestWithPriority(b.units, e.priority(it))
		e.tickets[it.ticket] = it
		e.check(b, "uses", err)
	case b.shares != nil:
		it.claim = resource.Claim[*item]{Owner: it, Shares: b.shares, Priority: e.priority(it)}
		e.pool.Ask(e.now, &it.claim)
		e.award()
	default:
		e.work(it)
	}
}

// priority returns that of an item's claim, or 0 after a fault.
func (e *Engine) priority(it *item) float64 {
	b := it.in
	if b.priority == nil {
		return 0
	}
	priority, err := b.priority.Number(e.scopeFor(b.priority, it.entity, it.count))
	if math.IsInf(priority, 0) {
		priority, err = 0, fmt.Errorf("it must be a finite number, not %v", priority)
	}
	e.check(b, "priority", err)
	return priority
}

func (e *Engine) award() {
	for claim := e.pool.Award(e.now); claim != nil; claim = e.pool.Award(e.now) {
		e.work(claim.Owner)
	}
}

func (e *Engine) work(it *item) {
	b := it.in
	if e.granularity > 0 {
		for start := time.Now(); time.Since(start) < e.granularity; {
			continue
		}
	}
	b.busy.Add(e.now, 1)
	e.schedule(e.now.Add(e.workTime(it)), b, it)
}

func (e *Engine) finishWork(it *item) {
	b := it.in
	b.busy.Add(e.now, -1)
	switch {
	case b.units != nil:
		e.check(b, "uses", e.f.Release(it.ticket))
	case b.shares != nil:
		e.pool.Release(e.now, &it.claim)
		e.award()
	}
	e.ready(it)
}

func (e *Engine) lacks(need blockmodel.Need) bool {
	return e.blocks[need.Queue].held.Level() < need.Parts
}

func (e *Engine) gather(b *block) {
	if b.held.Level() > 0 || slices.ContainsFunc(b.Needs, e.lacks) {
		return
	}
	product := e.newItem(b.Entity.New(ets.Never))
	product.instant = e.now
	for _, need := range b.Needs {
		for range need.Parts {
			part := e.blocks[need.Queue].line.front()
			product.entity.Created = min(product.entity.Created, part.entity.Created)
			if part.instant == e.now {
				product.moves = max(product.moves, part.moves) // a loop may pass through an assembly
			}
			if e.tracing {
				e.parts = append(e.parts, part.entity)
			}
			e.leave(part)
			e.discard(part)
		}
	}
	e.enter(product, b)
}
