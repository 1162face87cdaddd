package hla

import (
	"github.com/tandem-sim/tandem/internal/base/suggest"
	"github.com/tandem-sim/tandem/internal/host/hla/fedpro"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

func lookingUp(in func(*som) *hierarchy, lookUp func(*hierarchy, message) (message, error)) service {
	return func(f *federate, m message) (message, error) { return lookUp(in(f.som), m) }
}

func (h *hierarchy) classHandle(m message) (message, error) {
	if c := h.byName[m.Text(1)]; c != nil {
		return message{}.WithHandle(1, c.handle), nil
	}
	var usable []string
	for _, c := range h.classes {
		if c.mayPublish || c.maySubscribe {
			usable = append(usable, c.Path)
		}
	}
	if usable == nil {
		return nil, throw("NameNotFound", "the FOM that \"tandem fom\" prints has no %s %.200q, nor any for this federate", h.noun, m.Text(1))
	}
	return nil, throw("NameNotFound", "the FOM that \"tandem fom\" prints has no %s %.200q; %s", h.noun, m.Text(1), suggest.Hint(m.Text(1), usable))
}

func (h *hierarchy) named(m message) (*class, error) {
	if c := h.at(m.Handle(1)); c != nil {
		return c, nil
	}
	return nil, throw("Invalid"+h.kind+"ClassHandle", "no %s has that handle", h.noun)
}

func (h *hierarchy) className(m message) (message, error) {
	c, err := h.named(m)
	if err != nil {
		return nil, err
	}
	return message{}.WithText(1, c.Path), nil
}

func (h *hierarchy) memberHandle(m message) (message, error) {
	switch c, err := h.named(m); {
	case err != nil:
		return nil, err
	case c.Member == "":
		return nil, throw("NameNotFound", "%s has no %s %.60q, nor any other", c.Path, h.member, m.Text(2))
	case c.Member != m.Text(2):
		return nil, throw("NameNotFound", "%s has no %s %.60q, only %s", c.Path, h.member, m.Text(2), c.Member)
	}
	return message{}.WithHandle(1, memberHandle), nil
}

func (h *hierarchy) memberName(m message) (message, error) {
	c, err := h.named(m)
	if err == nil {
		err = h.checkMember(c, m.Handle(2))
	}
	if err != nil {
		return nil, err
	}
	return message{}.WithText(1, c.Member), nil
}

func (h *hierarchy) checkMember(c *class, handle fedpro.Handle) error {
	if c.Member == "" || handle != memberHandle {
		return throw(h.notDefined, "%s has no %s with that handle", c.Path, h.member)
	}
	return nil
}

// nodeAt returns nil if no node has the handle.
func (f *federate) nodeAt(handle fedpro.Handle) *plan.Node {
	if handle < 1 || int64(handle) > int64(len(f.plan.Nodes)) {
		return nil
	}
	return f.plan.Nodes[handle-1]
}

func (f *federate) federateHandle(m message) (message, error) {
	node := f.plan.Node(m.Text(1))
	if m.Text(1) == f.name {
		node = f.node
	}
	if node == nil {
		return nil, throw("NameNotFound", "the federation has no federate %.60q", m.Text(1))
	}
	return message{}.WithHandle(1, handleOf(node)), nil
}

func (f *federate) federateName(m message) (message, error) {
	switch node := f.nodeAt(m.Handle(1)); node {
	case nil:
		return nil, throw("InvalidFederateHandle", "no federate has that handle")
	case f.node:
		return message{}.WithText(1, f.name), nil
	default:
		return message{}.WithText(1, node.Name), nil
	}
}
