package fom

import (
	"slices"

	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

// Class is one class of the FOM.
type Class struct {
	// Path is its full name, from the root class.
	Path string
	// Member and DataType are those of its parameter or attribute. No class has two.
	Member, DataType string
	Meaning
}

// Meaning is what a class stands for in the federation, if anything.
type Meaning struct {
	// A leaf of the transfers has all three, and the class above it only To.
	From, To *plan.Node
	Links    []*config.Link

	Event    *config.Event
	Variable *config.Variable
}

// Classes lists what WriteFOM writes, in its order.
func Classes(p *plan.Plan) (objects, interactions []Class) {
	objectRoot, interactionRoot, _ := newView(p, p.Nodes).classes()
	return objectRoot.appendTo(nil, ""), interactionRoot.appendTo(nil, "")
}

func (c *class) appendTo(list []Class, prefix string) []Class {
	listed := Class{Path: prefix + c.Name, Meaning: c.Meaning}
	for _, only := range slices.Concat(c.Parameters, c.Attributes) {
		listed.Member, listed.DataType = only.Name, only.DataType
	}
	list = append(list, listed)
	for _, child := range slices.Concat(c.Objects, c.Interactions) {
		list = child.appendTo(list, listed.Path+".")
	}
	return list
}
