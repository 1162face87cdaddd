package blocks

import (
	"errors"

	"github.com/tandem-sim/tandem/internal/base/snapshot"
	"github.com/tandem-sim/tandem/internal/core/resource"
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
	snapshot.Int(c, &e.now)
	snapshot.Int(c, &e.creations)
	snapshot.Int(c, &e.scheduled)
	e.pool.Code(c)
	for _, b := range e.blocks {
		s.block(b)
	}
	snapshot.Heap(c, &e.agenda, func(due *event) {
		snapshot.Int(c, &due.time)
		snapshot.Int(c, &due.order)
		s.reference(&due.block)
		s.item(&due.item)
	})
	snapshot.Map(c, e.tickets, func(ticket *handler.Ticket, it **item) {
		snapshot.Int(c, ticket)
		s.item(it)
	})
	claims := e.pool.Waiting()
	snapshot.Slice(c, &claims, func(claim **resource.Claim[*item]) {
		it := snapshot.New(c, claim).Owner
		s.item(&it)
		s.claim(it)
	})
}

func (s *saver) block(b *block) {
	c := s.Codec
	snapshot.Int(c, &b.count)
	snapshot.Int(c, &b.entered)
	c.Bool(&b.paused)
	snapshot.Int(c, &b.pausedAt, &b.idleAt)
	b.source.code(c)
	for _, v := range b.values() {
		v.Code(c)
	}
	snapshot.Queue(c, &b.ahead, s.drawn)

	b.held.Code(c)
	b.busy.Code(c)
	b.blocked.Code(c)
	if b.stays.Code(c); b.length != nil {
		b.length.Code(c)
	}

	inLine, blocked := b.line.items(), b.waiting.items()
	snapshot.Each(c, len(inLine), func(i int) *item { return inLine[i] }, b.line.push, s.item)
	snapshot.Each(c, len(blocked), func(i int) *item { return blocked[i] }, b.waiting.add, s.item)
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
		s.reference(&it.to)
		snapshot.Int(c, &it.count, &it.moves)
		snapshot.Int(c, &it.entered, &it.instant)
		c.Value(&it.key)
		snapshot.Int(c, &it.ticket)
		if c.Bool(&it.isBlocked); it.isBlocked {
			snapshot.Int(c, &it.blockedAt.Since)
			snapshot.Int(c, &it.blockedAt.Microstep)
			snapshot.Int(c, &it.blockedAt.Order)
		}
		if c.If(it.claim.Held) {
			s.claim(it)
		}
	})
}

func (s *saver) claim(it *item) {
	it.claim.Owner = it
	s.e.pool.CodeClaim(s.Codec, &it.claim)
}
