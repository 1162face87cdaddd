package blocks

import (
	"fmt"

	"github.com/tandem-sim/tandem/internal/base/snapshot"
	"github.com/tandem-sim/tandem/internal/spec/value"
)

// source is what only a source has.
type source struct{ every *value.Value }

func (e *Engine) bindSource(b *block) { b.every = e.bind(b, "every", b.Every) }

// code saves or restores it. For any other block it takes no room.
func (s *source) code(c *snapshot.Codec) { s.every.Code(c) }

// maxCreations is how many entities one model may create in one instant.
const maxCreations = 2_000_000

func (e *Engine) startSource(b *block) {
	if b.First != nil && b.Limit > 0 {
		e.schedule(e.now.Add(e.duration(b, "first", e.bind(b, "first", b.First), nil, 1)), b, nil)
	} else {
		e.scheduleCreation(b, 0)
	}
}

// hasMore reports whether a source that has created some entities can create another.
func (b *block) hasMore(created int) bool {
	return created < b.Limit && (b.Table == nil || created < b.Table.Len())
}

func (e *Engine) scheduleCreation(b *block, created int) {
	switch {
	case !b.hasMore(created):
	case b.Table != nil:
		e.schedule(e.f.Start().Add(b.Table.Time(created)), b, nil)
	case b.every != nil:
		e.schedule(e.now.Add(e.duration(b, "every", b.every, nil, created+1)), b, nil)
	}
}

func (e *Engine) create(b *block) {
	if e.creations++; e.creations > maxCreations {
		e.check(b, "", fmt.Errorf("the model has created more than %d entities without time advancing", maxCreations))
	}
	entity := b.Entity.New(e.now)
	if b.Table != nil {
		e.check(b, "table", b.Table.Fill(b.count, entity))
	}
	// The next creation is scheduled before anything that this entity starts.
	e.scheduleCreation(b, b.count+1)
	e.enter(e.newItem(entity), b)
}
