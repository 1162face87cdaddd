package hla

import (
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/internal/host/hla/fedpro"
)

// instance is a shared variable, as a reader has discovered it or as a writer has registered it.
// HLA gives an attribute one owner, so every writer has an instance of its own.
type instance struct {
	class *class
	name  string
	own   bool
}

func (i instance) handle() fedpro.Handle {
	if i.own {
		return 2*i.class.handle + 1
	}
	return 2 * i.class.handle
}

func discovered(c *class) instance { return instance{class: c, name: c.producer.Name} }

type instances struct {
	known    []instance
	reserved map[string]bool
}

func (all *instances) find(is func(instance) bool) (instance, bool) {
	if i := slices.IndexFunc(all.known, is); i >= 0 {
		return all.known[i], true
	}
	return instance{}, false
}

func (all *instances) at(handle fedpro.Handle) (instance, error) {
	found, ok := all.find(func(i instance) bool { return i.handle() == handle })
	if !ok {
		return found, throw("ObjectInstanceNotKnown", "no object instance has that handle")
	}
	return found, nil
}

func (all *instances) named(name string) (instance, bool) {
	return all.find(func(i instance) bool { return i.name == name })
}

func (f *federate) discover(c *class) {
	if i := discovered(c); !slices.Contains(f.instances.known, i) {
		f.instances.known = append(f.instances.known, i)
		f.connection.cause(fedpro.DiscoverObjectInstance, message{}.WithHandle(1, i.handle()).WithHandle(2, c.handle).WithText(3, i.name).WithHandle(4, handleOf(c.producer)))
	}
}

func (f *federate) reserveName(m message) (message, error) {
	name, outcome := m.Text(1), fedpro.ObjectInstanceNameReservationSucceeded
	switch {
	case name == "" || strings.HasPrefix(name, "HLA"):
		return nil, throw("IllegalName", "the name of an instance cannot be empty, or start with HLA")
	case len(f.instances.reserved) >= maxNames || len(name) > maxName:
		return nil, refuse("a federate may reserve %d names, of %d bytes", maxNames, maxName)
	case f.instances.reserved[name] || strings.HasPrefix(name, "@"): // as do those that it discovers
		outcome = fedpro.ObjectInstanceNameReservationFailed
	default:
		f.instances.reserved[name] = true
	}
	f.connection.cause(outcome, message{}.WithText(1, name))
	return nil, nil
}

func (f *federate) registerInstance(m message) (message, error) { return f.register(m.Handle(1), "") }

func (f *federate) registerNamedInstance(m message) (message, error) {
	name := m.Text(2)
	if _, taken := f.instances.named(name); taken {
		return nil, throw("ObjectInstanceNameInUse", "an instance is called %.60q already", name)
	}
	if !f.instances.reserved[name] {
		return nil, throw("ObjectInstanceNameNotReserved", "%.60q has not been reserved", name)
	}
	return f.register(m.Handle(1), name)
}

func (f *federate) register(handle fedpro.Handle, name string) (message, error) {
	c, err := f.objects.defined(handle)
	if err != nil {
		return nil, err
	}
	if !f.published[c] {
		return nil, throw("ObjectClassNotPublished", "it has not published %s", c.Path)
	}
	if name == "" {
		name = c.Path // it starts with HLA, so it cannot have been reserved
	}
	own := instance{c, name, true}
	if _, err := f.instances.at(own.handle()); err == nil {
		return nil, refuse("variable %s has one value, so Tandem does not serve a second instance of %s", c.Variable.Name, c.Path)
	}
	f.instances.known = append(f.instances.known, own)
	return message{}.WithHandle(1, own.handle()), nil
}

func (f *federate) instanceClass(m message) (message, error) {
	i, err := f.instances.at(m.Handle(1))
	if err != nil {
		return nil, err
	}
	return message{}.WithHandle(1, i.class.handle), nil
}

func (f *federate) instanceName(m message) (message, error) {
	i, err := f.instances.at(m.Handle(1))
	return message{}.WithText(1, i.name), err
}

func (f *federate) instanceHandle(m message) (message, error) {
	i, known := f.instances.named(m.Text(1))
	if !known {
		return nil, throw("ObjectInstanceNotKnown", "no object instance is called %.60q", m.Text(1))
	}
	return message{}.WithHandle(1, i.handle()), nil
}
