package port

import (
	"errors"
	"fmt"

	"github.com/tandem-sim/tandem/internal/base/snapshot"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// State is what a model has saved. Its entities are apart, as the kernel holds those that are on offer too.
type State struct {
	Data     []byte
	Entities []*ets.Entity
}

// ErrCannotRestore is from a model that is given a checkpoint, and has no way to take it.
var ErrCannotRestore = errors.New("an earlier life saved its state, and this model cannot restore one; start the model that did, or delete the run")

// NoSaving is part of a Model that can only be run again from its start.
type NoSaving struct{}

// CanSave implements Model.
func (NoSaving) CanSave() bool { return false }

// Save implements Model.
func (NoSaving) Save(*Handle) (State, error) { return State{}, errors.ErrUnsupported }

// Restore implements Model.
func (NoSaving) Restore(*Handle, State) error { return ErrCannotRestore }

// CodeWay starts a State's Data with the way in which its model had joined, as each has a layout of its own.
func CodeWay(c *snapshot.Codec, way string) {
	saved := way
	if c.Text(&saved); saved != way {
		c.Fail(fmt.Errorf("the model saved its state %s, so it must join in that way again", saved))
	}
}

// EntityCodec codes entities, so that one that is held in two places is one again when it is read.
type EntityCodec struct {
	*snapshot.Codec
	Types []*ets.EntityType
	seen  snapshot.Pointers[ets.Entity]
}

// Entity codes one, or nil.
func (c *EntityCodec) Entity(entity **ets.Entity) {
	c.seen.Code(c.Codec, entity, func(e *ets.Entity) {
		entityType := e.Type()
		if snapshot.OneOf(c.Codec, &entityType, c.Types); c.Failed() {
			return
		}
		if c.Reading() {
			*e = *entityType.New(0)
		}
		snapshot.Int(c.Codec, &e.Created)
		c.Text(&e.Trace)
		for i, attribute := range entityType.Attributes {
			value := e.At(i)
			if c.Value(&value); c.Reading() {
				c.Fail(e.Set(attribute.Name, value))
			}
		}
	})
}

// State codes a model's.
func (c *EntityCodec) State(s *State) {
	c.Bytes(&s.Data)
	snapshot.Slice(c.Codec, &s.Entities, c.Entity)
}
