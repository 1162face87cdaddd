package blocks

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/tandem-sim/tandem/internal/core/resource"
	"github.com/tandem-sim/tandem/internal/spec/blockmodel"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

// job is where an item stands in an activity that can interrupt it, or in a seize block.
type job struct {
	place place
	stage stage
	// The work takes time in all, once that is drawn. It began at began, and left of it remained at since.
	isDrawn                  bool
	time, began, left, since ets.Time
}

// Checkpoints hold these numbers, so a new one goes last.
type stage uint8

const (
	heldBack stage = iota // by a pause, with no resources
	asking                // for its resources
	stopped               // by a breakdown
	working
)

// takeOn starts on an item that has been given a server.
func (e *Engine) takeOn(it *item) {
	if b := it.in; b.canInterrupt || b.Type == blockmodel.Seize {
		it.job = &job{began: ets.Never}
		if b.jobs.add(&it.job.place, it); b.patience != nil {
			e.startPatience(it)
		}
		if b.pauses.isPaused && b.holdsBack() {
			return
		}
	}
	e.claim(it)
}

func (e *Engine) endJob(it *item) {
	it.in.jobs.remove(&it.job.place)
	it.job = nil
}

// claim asks for an item's resources, and starts its work if it has them.
func (e *Engine) claim(it *item) {
	if it.job != nil {
		it.job.stage = asking
	}
	switch b := it.in; {
	case b.units != nil:
		var err error
		it.ticket, err = e.f.RequestWithPriority(b.units, e.priority(it))
		e.tickets[it.ticket], e.askedAt = it, e.f.Microstep()
		e.check(b, "uses", err)
	case b.shares != nil:
		if it.claim = &it.keep.claim; it.job != nil {
			it.claim = new(resource.Claim[*item]) // one that is kept or given up outlasts the item's stay
		}
		*it.claim = resource.Claim[*item]{Owner: it, Shares: b.shares, Priority: e.priority(it)}
		e.pool.Ask(e.now, it.claim)
		e.award()
	default:
		e.work(it)
	}
}

// withdraw gives back an item's resources, or gives up its request for them. Call award after it.
func (e *Engine) withdraw(it *item) {
	if b := it.in; b.units != nil {
		if it.job != nil {
			delete(e.tickets, it.ticket)
		}
		e.release(b, it.ticket)
	} else if b.shares != nil {
		e.pool.Release(e.now, it.claim)
		it.claim = nil
	}
}

func (e *Engine) release(b *block, ticket handler.Ticket) {
	e.askedAt = e.f.Microstep()
	e.check(b, "uses", e.f.Release(ticket))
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

// work is for an item that has its resources.
func (e *Engine) work(it *item) {
	b := it.in
	if b.Type == blockmodel.Seize {
		e.keep(it)
		return
	}
	if e.granularity > 0 {
		for start := time.Now(); time.Since(start) < e.granularity; {
			continue
		}
	}
	if it.job == nil {
		length := e.workTime(it)
		if b.Pause != nil {
			e.noteStart(b, length)
		}
		b.busy.Add(e.now, 1)
		e.agenda.add(endOfWork, e.now.Add(length), b, it)
		return
	}
	if !it.job.isDrawn {
		it.job.time, it.job.isDrawn = e.workTime(it), true
	}
	if it.job.left, it.job.stage = it.job.time, stopped; !b.health.isDown {
		e.runJob(it)
	}
}

func (e *Engine) runJob(it *item) {
	b, j := it.in, it.job
	if j.began == ets.Never && b.Pause != nil {
		e.noteStart(b, j.left)
	}
	j.stage, j.since, j.began = working, e.now, min(j.began, e.now)
	e.agenda.add(endOfWork, e.now.Add(j.left), b, it)
	e.countBusy(b, 1)
}

func (e *Engine) stopJob(it *item) {
	it.job.stage, it.job.left = stopped, it.job.left-(e.now-it.job.since)
	e.agenda.callOff(&it.timer)
	e.countBusy(it.in, -1)
}

func (e *Engine) finishWork(it *item) {
	b := it.in
	if e.countBusy(b, -1); b.Uses != nil && b.Type != blockmodel.Seize {
		e.withdraw(it)
		e.award()
	}
	if it.job != nil {
		e.endJob(it)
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
