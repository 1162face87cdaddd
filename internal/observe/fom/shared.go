package fom

import (
	"fmt"
	"slices"

	"github.com/tandem-sim/tandem/internal/base/textfile"
	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

// among reports whether a list from the file names any node of the view.
func (v view) among(members []config.Member) bool {
	return slices.ContainsFunc(v.Members(members...), func(node *plan.Node) bool { return v.nodes[node] })
}

// events returns the class of the shared events, if the view has any.
func (v view) events() []*class {
	parent := interaction("sharedEvent", neither, "IRM C.1")
	for i, name := range identify(v.Events, func(e *config.Event) string { return e.Name }) {
		event := v.Events[i]
		if sharing := sharingOf(v.among(event.Senders), v.among(event.Receivers)); sharing != neither {
			semantics := fmt.Sprintf("Event %s, with a notice of %s.", event.Name, textfile.Printable(v.Clock.Format(event.Notice)))
			leaf := interaction(name, sharing, semantics)
			leaf.Meaning, parent.Interactions = Meaning{Event: event}, append(parent.Interactions, leaf)
		}
	}
	if parent.Interactions == nil {
		return nil
	}
	return []*class{parent}
}

// objects returns the classes of the shared resources and variables that the view has.
func (v view) objects() []*class {
	resources := &class{Name: "sharedResource", Sharing: neither, Semantics: "IRM B.1"}
	for i, name := range identify(v.Resources, func(r *config.Resource) string { return r.Name }) {
		resource := v.Resources[i]
		uses := v.among(resource.Users)
		resources.addObject(name, fmt.Sprintf("Resource %s, with a capacity of %d.", resource.Name, resource.Capacity), Meaning{},
			member{Name: "inUse", DataType: "HLAinteger64BE", Sharing: sharingOf(uses, uses)})
	}
	variables := &class{Name: "sharedVariable", Sharing: neither, Semantics: "IRM D.1"}
	for i, name := range identify(v.Variables, func(x *config.Variable) string { return x.Name }) {
		variable := v.Variables[i]
		variables.addObject(name, "Variable "+variable.Name+".", Meaning{Variable: variable},
			member{Name: "value", DataType: typeOf(variable.Initial), Sharing: sharingOf(v.among(variable.Writers), v.among(variable.Readers))})
	}
	return slices.DeleteFunc([]*class{resources, variables}, func(c *class) bool { return c.Objects == nil })
}

// addObject adds a subclass of one attribute, unless the view has no part in it.
func (c *class) addObject(name, semantics string, meaning Meaning, attribute member) {
	if attribute.Sharing == neither {
		return
	}
	attribute.UpdateType, attribute.Ownership = "Conditional", "NoTransfer"
	attribute.Transportation, attribute.Order = reliable, timeOrdered
	c.Objects = append(c.Objects, &class{Name: name, Sharing: attribute.Sharing, Semantics: semantics, Attributes: []member{attribute}, Meaning: meaning})
}
