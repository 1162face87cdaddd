package blocks

import (
	"fmt"

	"github.com/tandem-sim/tandem/internal/base/portable"
	"github.com/tandem-sim/tandem/internal/base/snapshot"
	"github.com/tandem-sim/tandem/internal/blocks/arrivals"
	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// source is what only a source has. At most one of its ways is set, and none for a plain table or an event.
type source struct {
	every   *value.Value
	poisson *arrivals.Poisson
	player  *arrivals.Player
	// ended is set once poisson or player has no more.
	ended bool
}

func (e *Engine) bindSource(b *block) {
	b.every = e.bind(b, "every", b.Every)
	stream := func(key string) portable.Stream { return portable.NewStream(e.f.Seed(), e.f.Name()+"."+b.Name+"."+key) }
	switch t := b.Table; {
	case b.Rate != nil:
		b.poisson = arrivals.NewPoisson(b.Rate, stream("rate"))
	case t != nil && (!t.IsList() || t.IsFixed() && e.f.Start() > 0):
		b.player = arrivals.NewPlayer(t, stream("table"), e.f.Start(), e.f.End())
	}
}

// code saves or restores it. For any other block it takes no room.
func (s *source) code(c *snapshot.Codec) {
	switch s.every.Code(c); {
	case s.poisson != nil:
		s.poisson.Code(c)
		c.Bool(&s.ended)
	case s.player != nil:
		s.player.Code(c)
		c.Bool(&s.ended)
	}
}

// maxCreations is how many entities one model may create in one instant.
const maxCreations = 2_000_000

func (e *Engine) startSource(b *block) {
	if b.First != nil && b.Limit > 0 {
		e.createAt(e.now.Add(e.duration(b, "first", e.bind(b, "first", b.First), nil, 1)), b)
	} else {
		e.scheduleCreation(b, 0)
	}
}

// hasMore reports whether a source that has created some entities can create another.
func (b *block) hasMore(created int) bool {
	return created < b.Limit && !b.ended && (b.Table == nil || b.player != nil || created < b.Table.Len())
}

func (e *Engine) scheduleCreation(b *block, created int) {
	switch {
	case !b.hasMore(created):
	case b.poisson != nil:
		at, more := b.poisson.Next(e.now)
		e.scheduleIf(more, at, b)
	case b.player != nil:
		at, more := b.player.Next()
		e.scheduleIf(more, at, b)
	case b.Table != nil:
		e.createAt(e.f.Start().Add(b.Table.Time(created)), b)
	case b.every != nil:
		e.createAt(e.now.Add(e.duration(b, "every", b.every, nil, created+1)), b)
	}
}

func (e *Engine) scheduleIf(more bool, at ets.Time, b *block) {
	if b.ended = !more; at != ets.Never {
		e.createAt(at, b)
	}
}

func (e *Engine) create(b *block) {
	if e.creations++; e.creations > maxCreations {
		e.check(b, "", fmt.Errorf("the model has created more than %d entities without time advancing", maxCreations))
	}
	entity := b.Entity.New(e.now)
	if b.player != nil {
		e.check(b, "table", b.Table.Fill(b.player.Due, entity))
	} else if b.Table != nil {
		e.check(b, "table", b.Table.Fill(b.count, entity))
	}
	// The next creation is scheduled before anything that this entity starts.
	e.scheduleCreation(b, b.count+1)
	e.enter(e.newItem(entity), b)
}
