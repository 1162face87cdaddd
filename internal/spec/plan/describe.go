package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/internal/spec/config"
)

// Title returns how to speak of a node to a user.
func (p *Plan) Title(node *Node) string {
	switch node.Kind {
	case Arbiter:
		names := make([]string, len(node.Resources))
		for i, resource := range node.Resources {
			names[i] = p.Resources[resource].Name
		}
		return "the arbiter of " + List(names)
	case Variable:
		return "variable " + p.Variables[node.Index].Name
	case Monitor:
		return "the monitor"
	default:
		return node.Name
	}
}

// Titles returns a list of nodes for a user to read.
func (p *Plan) Titles(nodes []*Node) string {
	titles := make([]string, len(nodes))
	for i, node := range nodes {
		titles[i] = p.Title(node)
	}
	return List(titles)
}

// List joins names as in "A, B and C", and shortens a long list.
func List(names []string) string {
	const most = 8
	if len(names) > most {
		names = append(names[:most-1:most-1], fmt.Sprintf("%d more", len(names)-most+1))
	}
	if len(names) < 2 {
		return strings.Join(names, "")
	}
	return strings.Join(names[:len(names)-1], ", ") + " and " + names[len(names)-1]
}

// MemberName returns a member as the file names it.
func (p *Plan) MemberName(member config.Member) string {
	return p.Federates[member.Federate].MemberName(member.Replica)
}

// Ends returns a link's "from" and "to" as the file gives them.
func (p *Plan) Ends(link *config.Link) (from, to string) {
	return p.MemberName(link.From) + "." + link.Exit, p.MemberName(link.To) + "." + link.Entry
}

// LinkName returns a link as in "Press.Out -> Paint.In".
func (p *Plan) LinkName(link *config.Link) string {
	from, to := p.Ends(link)
	return from + " -> " + to
}

// IRMs returns the interoperability reference models in use, as in
// "A.1 (T1 < T2)", "A.2" and "D.1".
func (p *Plan) IRMs() []string {
	var irms []string
	use := func(used bool, name string) {
		if used {
			irms = append(irms, name)
		}
	}
	anyLink := func(test func(*config.Link) bool) bool { return slices.ContainsFunc(p.Links, test) }
	instant := anyLink(func(l *config.Link) bool { return p.LeastDelay(l) == 0 })
	use(len(p.Links) > 0 && !instant, "A.1 (T1 < T2)")
	use(instant, "A.1 (T1 ≤ T2)")
	use(anyLink(func(l *config.Link) bool { return l.Bounded }), "A.2")
	use(anyLink(func(l *config.Link) bool { return l.Priority != nil }), "A.3")
	use(len(p.Resources) > 0, "B.1")
	use(len(p.Events) > 0, "C.1")
	use(len(p.Variables) > 0, "D.1")
	return irms
}

// Causes returns the couplings that make a cyclic component, as the file names them.
func (p *Plan) Causes(component Component) []string {
	within := func(members ...config.Member) bool {
		return slices.ContainsFunc(component.Nodes, func(n *Node) bool { return n.Among(members...) })
	}
	var causes []string
	for _, link := range p.Links {
		switch {
		case !within(link.From) || !within(link.To):
		case link.Bounded:
			causes = append(causes, "bounded link "+p.LinkName(link))
		case p.LeastDelay(link) == 0:
			causes = append(causes, "link "+p.LinkName(link))
		}
	}
	for _, resource := range p.Resources {
		if within(resource.Users...) {
			causes = append(causes, "resource "+resource.Name)
		}
	}
	for _, event := range p.Events {
		if event.Notice == 0 && within(event.Senders...) && within(event.Receivers...) {
			causes = append(causes, "event "+event.Name)
		}
	}
	for _, variable := range p.Variables {
		if within(variable.Writers...) && within(variable.Readers...) {
			causes = append(causes, "variable "+variable.Name)
		}
	}
	return causes
}
