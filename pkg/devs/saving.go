package devs

import (
	"errors"
	"slices"

	"github.com/tandem-sim/tandem/internal/base/snapshot"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

// stateVersion is that of the order of values in this file, which is a stored format.
const stateVersion = 1

// canSave is false for a model with a mistake in it, which the first step reports.
func canSave(model Model, seen map[*Coupled]bool) bool {
	coupled, ok := model.(*Coupled)
	if !ok {
		_, isAtomic := model.(Atomic)
		_, isSaver := model.(Saver)
		return isAtomic && isSaver
	}
	if coupled == nil || seen[coupled] {
		return false
	}
	seen[coupled] = true
	return !slices.ContainsFunc(coupled.components, func(part component) bool { return !canSave(part.model, seen) })
}

// savedFederate is a federate that is a handler.Saver.
type savedFederate struct{ *federate }

func (a savedFederate) Save(*handler.Federate) (state handler.State, err error) {
	s := saver{federate: a.federate}
	state.Data, err = snapshot.Write(stateVersion, s.code)
	state.Entities = s.entities
	return state, err
}

func (a savedFederate) Restore(f *handler.Federate, state handler.State) error {
	if err := a.assemble(f); err != nil {
		return err
	}
	a.inputs, _ = a.top.Ports()
	return snapshot.Read(state.Data, stateVersion, (&saver{federate: a.federate, entities: state.Entities}).code)
}

// saver saves or restores the hierarchy. The parts' entities follow each other in one list.
type saver struct {
	*federate
	entities []*ets.Entity
}

func (s *saver) code(c *snapshot.Codec) {
	snapshot.Int(c, &s.next)
	snapshot.Map(c, s.answers, func(ticket *handler.Ticket, m *message) {
		snapshot.Int(c, ticket)
		c.Text(&m.port)
		if prefix, _ := splitPort(m.port); prefix == grantedPrefix {
			m.value = *ticket
			return
		}
		offered, _ := m.value.(*ets.Entity)
		m.value = s.codeEntities(c, []*ets.Entity{offered})[0]
	})
	s.codeSimulator(c, s.top)
}

func (s *saver) codeEntities(c *snapshot.Codec, some []*ets.Entity) []*ets.Entity {
	count := len(some)
	if snapshot.Int(c, &count); c.Reading() {
		some, s.entities = s.entities[:count:count], s.entities[count:]
	} else {
		s.entities = append(s.entities, some...)
	}
	return some
}

func (s *saver) codeSimulator(c *snapshot.Codec, simulator Simulator) {
	parent, isCoupled := simulator.(*coordinator)
	if !isCoupled {
		s.codeLeaf(c, simulator.(*guard))
		return
	}
	for _, child := range parent.children {
		name := child.name
		if c.Text(&name); name != child.name {
			c.Fail(errors.New(title(parent.path) + " has other components than when it was saved"))
			return
		}
		snapshot.Int(c, &child.next)
		s.codeSimulator(c, child.Simulator)
	}
}

func (s *saver) codeLeaf(c *snapshot.Codec, g *guard) {
	leaf := g.Simulator.(*atomicSimulator)
	g.clock, leaf.context.clock = s.f.Clock(), s.f.Clock()
	snapshot.Int(c, &g.instant, &leaf.context.now)
	snapshot.Int(c, &g.turns)
	leaf.context.streams.Code(c)
	_, err := g.call(0, func() (ets.Time, error) {
		var own handler.State
		if !c.Reading() {
			own = leaf.Atomic.(Saver).Save(leaf.context)
		}
		c.Bytes(&own.Data)
		if own.Entities = s.codeEntities(c, own.Entities); c.Reading() && !c.Failed() {
			leaf.Atomic.(Saver).Restore(leaf.context, own)
		}
		return 0, nil
	})
	c.Fail(err)
}
