package hla

import (
	"github.com/tandem-sim/tandem/internal/host/hla/encoding"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// act is a send or an update that has been checked: a transfer, a firing or a write.
type act struct {
	class *class
	stamp ets.Time
	// entity is that of a transfer, and isNew says that it is created as it leaves.
	entity *ets.Entity
	isNew  bool
	value  any
}

// noRetraction is the result of both services.
var noRetraction = message{}.With(1, nil)

func (f *federate) send(m message) (message, error) {
	c, err := f.interactions.defined(m.Handle(1))
	if err != nil {
		return nil, err
	}
	if !f.published[c] {
		return nil, throw("InteractionClassNotPublished", "it has not published %s", c.Path)
	}
	a, data, err := f.readAct(&f.interactions, c, m)
	if err == nil && c.isTransfer() {
		err = f.readEntity(&a, data, m.Bytes(3))
	}
	return f.take(a, err)
}

func (f *federate) update(m message) (message, error) {
	i, err := f.instances.at(m.Handle(1))
	if err != nil {
		return nil, err
	}
	if !i.own || !f.published[i.class] {
		return nil, throw("AttributeNotOwned", "to write variable %s, it must publish %s and update an instance that it has registered", i.class.Variable.Name, i.class.Path)
	}
	a, data, err := f.readAct(&f.objects, i.class, m)
	if err != nil {
		return nil, err
	}
	if a.value, err = encoding.Decode(i.class.valueType, data); err != nil {
		err = refuse("the value of %s is not an %s: %v", i.class.Path, i.class.DataType, err)
	}
	return f.take(a, err)
}

func (f *federate) take(a act, err error) (message, error) {
	if err == nil {
		f.acts = append(f.acts, a)
	}
	return noRetraction, err
}

// readAct reads what the two services have in common, and returns the bytes of the class's member.
func (f *federate) readAct(h *hierarchy, c *class, m message) (a act, data []byte, err error) {
	values := m.List(2)
	for _, value := range values {
		if err := h.checkMember(c, value.Handle(1)); err != nil {
			return a, nil, err
		}
		data = value.Bytes(2)
	}
	if c.Member != "" && len(values) != 1 {
		return a, nil, refuse("%s needs its %s %s, once", c.Path, h.member, c.Member)
	}
	stamp, err := f.time.time(m, 4)
	if err == nil {
		err = f.checkStamp(c, stamp.ticks)
	}
	if err == nil && !c.isTransfer() && len(m.Bytes(3)) > 0 {
		f.connection.warnOnce("shared tag", "gave %s a tag, which its receivers do not get", c.Path)
	}
	return act{class: c, stamp: stamp.ticks}, data, err
}

// checkStamp throws an exception for what the kernel would fail the run for, and for what HLA forbids.
func (f *federate) checkStamp(c *class, stamp ets.Time) error {
	t := &f.time
	if !t.regulating || !f.seated {
		return refuse("Tandem does not serve messages in receive order; wait for timeRegulationEnabled")
	}
	origin, _ := t.origin()
	earliest, cause := t.earliest(), "its own lookahead"
	raise := func(least ets.Time, reason func() string) {
		if least > earliest && least > stamp {
			earliest, cause = least, reason()
		}
	}
	if c.Event != nil {
		raise(origin.ticks.Add(c.delay), func() string { return "the notice of event " + c.Event.Name })
	}
	if c.isTransfer() {
		raise(origin.ticks.Add(c.delay), func() string { return "the lookahead of link " + f.plan.LinkName(c.Links[0]) })
		raise(t.quiet.Add(c.delay), func() string { return "the federate's lookahead in the federation file, and that of the link" })
	}
	if stamp < earliest {
		return throw("InvalidLogicalTime", "the stamp %s is before %s, the earliest that %s allows", t.Format(stamp), t.Format(earliest), cause)
	}
	return nil
}

func (f *federate) readEntity(a *act, record, tag []byte) error {
	c := a.class
	heading, entity, err := encoding.DecodeRecord(c.Links[0].Entity, record)
	if err != nil {
		return refuse("%s of %s is not a %s: %v", c.Member, c.Path, c.DataType, err)
	}
	if heading.Destination != "" && heading.Destination != c.To.Name {
		f.connection.warnOnce("destination", "sent %s with the destination %.60q, and it goes to %s, as its class says", c.Path, heading.Destination, c.To.Name)
	}
	isOurs, ok := readTag(tag, entity)
	switch {
	case isOurs && (!ok || entity.Created > a.stamp):
		return refuse("the tag %.100q is damaged, or has a creation after the stamp; hand back the tag that came with the entity, or none", tag)
	case !isOurs && len(tag) > 0:
		f.connection.warnOnce("tag", "gave %s a tag of its own, which its receiver does not get; the entity counts as new", c.Path)
	}
	a.entity, a.isNew = entity, !isOurs
	return nil
}
