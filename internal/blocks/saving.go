package blocks

import (
	"errors"
	"slices"

	"github.com/tandem-sim/tandem/internal/base/snapshot"
	"github.com/tandem-sim/tandem/internal/core/resource"
	"github.com/tandem-sim/tandem/internal/core/stats"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

// stateVersion is that of the order of values in this file, which is a stored format.
const stateVersion = 1

// Save implements handler.Saver.
func (e *Engine) Save(*handler.Federate) (state handler.State, err error) {
	s := saver{e: e}
	state.Data, err = snapshot.Write(stateVersion, s.code)
	state.Entities = s.entities
	return state, err
}

// Restore implements handler.Saver.
func (e *Engine) Restore(f *handler.Federate, state handler.State) error {
	e.build(f)
	s := saver{e: e, entities: state.Entities}
	return snapshot.Read(state.Data, stateVersion, s.code)
}

// saver saves or restores an engine. Each item's entity is the next of the list.
type saver struct {
	*snapshot.Codec
	e        *Engine
	items    snapshot.Pointers[item]
	entities []*ets.Entity
}

func (s *saver) code(c *snapshot.Codec) {
	e := s.e
	s.Codec = c
	snapshot.Int(c, &e.now, &e.nextShift)
	snapshot.Int(c, &e.creations)
	snapshot.Int(c, &e.askedAt)
	snapshot.Int(c, &e.agenda.scheduled)
	e.pool.Code(c)
	for _, b := range e.blocks {
		s.block(b)
	}
	e.agenda.sweep()
	snapshot.Heap(c, &e.agenda.events, func(due *event) {
		order, kind := due.order(), due.kind()
		snapshot.Int(c, &due.time)
		snapshot.Int(c, &order)
		snapshot.Int(c, &kind)
		due.rank = newRank(order, kind)
		s.reference(&due.block)
		s.item(&due.item)
	})
	snapshot.Map(c, e.tickets, func(ticket *handler.Ticket, it **item) {
		snapshot.Int(c, ticket)
		s.item(it)
	})
	var asking []*item // coding an item puts its claim back in line
	for _, claim := range e.pool.Waiting() {
		asking = append(asking, claim.Owner)
	}
	snapshot.Slice(c, &asking, s.item)
}

func (s *saver) block(b *block) {
	c := s.Codec
	snapshot.Int(c, &b.count, &b.places, &b.others)
	snapshot.Int(c, &b.idleAt)
	b.code(c)
	for _, v := range b.values() {
		v.Code(c)
	}
	if snapshot.Queue(c, &b.ahead, s.drawn); b.Pause != nil {
		b.pauses.code(c)
	}
	if b.Breaks != nil {
		b.health.code(c)
	}

	snapshot.Int(c, &b.entered, &b.gaveUp, &b.batches, &b.batched)
	for _, gauge := range []*stats.Gauge{&b.held, &b.busy, &b.blocked, &b.onDuty} {
		gauge.Code(c)
	}
	if b.stays.Code(c); b.length != nil {
		b.length.Code(c)
	}

	s.list(b.line.items(), b.line.push)
	s.list(b.jobs.items(), func(it *item) { b.jobs.add(&it.job.place, it) })
	s.list(b.waiting.items(), func(it *item) { b.waiting.add(&it.waits[slices.Index(it.route.targets, b)], it) })
}

func (s *saver) list(items []*item, add func(*item)) {
	snapshot.Each(s.Codec, len(items), func(i int) *item { return items[i] }, add, s.item)
}

func (p *pauses) code(c *snapshot.Codec) {
	c.Bool(&p.isPaused, &p.hadSeveral)
	snapshot.Int(c, &p.since, &p.lastStart)
	snapshot.Int(c, &p.starts, &p.resumedEarly, &p.startedIn, &p.startedAt)
	for i := range p.open {
		snapshot.Int(c, &p.open[i])
	}
}

func (h *health) code(c *snapshot.Codec) {
	c.Bool(&h.isDown)
	snapshot.Int(c, &h.count)
	snapshot.Int(c, &h.left, &h.since)
	snapshot.Int(c, &h.timer, &h.breakdowns)
	h.down.Code(c)
}

func (s *saver) drawn(d *drawn) {
	if snapshot.Int(s.Codec, &d.time); !s.If(d.err != nil) {
		return
	}
	var reason string
	if d.err != nil {
		reason = d.err.Error()
	}
	s.Text(&reason)
	d.err = errors.New(reason)
}

// reference codes which block is meant, if any.
func (s *saver) reference(b **block) {
	number := 0
	if *b != nil {
		number = (*b).place + 1
	}
	if s.Index(&number, len(s.e.blocks)+1); number > 0 {
		*b = s.e.blocks[number-1]
	}
}

func (s *saver) item(pointer **item) {
	c := s.Codec
	s.items.Code(c, pointer, func(it *item) {
		if c.Reading() {
			it.entity, s.entities = s.entities[0], s.entities[1:]
		} else {
			s.entities = append(s.entities, it.entity)
		}
		s.reference(&it.in)
		snapshot.Int(c, &it.count, &it.moves)
		snapshot.Int(c, &it.entered, &it.instant)
		snapshot.Int(c, &it.timer)
		c.Value(&it.key)
		snapshot.Int(c, &it.ticket)
		s.way(it)
		if s.claim(&it.claim, it); c.If(it.job != nil) {
			j := snapshot.New(c, &it.job)
			snapshot.Int(c, &j.stage)
			c.Bool(&j.isDrawn)
			snapshot.Int(c, &j.time, &j.began, &j.left, &j.since)
		}
		if c.If(it.load != nil) {
			s.load(it)
		}
	})
}

// way codes the route that an item has chosen, and whether it is blocked there.
func (s *saver) way(it *item) {
	if !s.If(it.route != nil) {
		return
	}
	var routes []*route
	for i := range it.in.routes {
		routes = append(routes, &it.in.routes[i])
	}
	snapshot.OneOf(s.Codec, &it.route, routes)
	if s.Bool(&it.isBlocked); !it.isBlocked {
		return
	}
	snapshot.Int(s.Codec, &it.blockedAt.Since)
	snapshot.Int(s.Codec, &it.blockedAt.Microstep)
	if snapshot.Int(s.Codec, &it.blockedAt.Order); s.Reading() {
		it.makeWaits()
	}
}

func (s *saver) load(it *item) {
	carried := snapshot.New(s.Codec, &it.load)
	snapshot.Int(s.Codec, &carried.others)
	snapshot.Slice(s.Codec, &carried.holds, func(h *hold) {
		s.reference(&h.from)
		snapshot.Int(s.Codec, &h.ticket)
		s.claim(&h.claim, it)
	})
	snapshot.Slice(s.Codec, &carried.members, s.item)
}

func (s *saver) claim(claim **resource.Claim[*item], owner *item) {
	if s.If(*claim != nil) {
		snapshot.New(s.Codec, claim).Owner = owner
		s.e.pool.CodeClaim(s.Codec, *claim)
	}
}
