package plan

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tandem-sim/tandem/internal/base/suggest"
)

// Group is nodes that share one scheduler, in the plan's order. No result depends on the groups.
type Group []*Node

// Federates returns the members that are federates.
func (g Group) Federates() Group {
	return slices.DeleteFunc(slices.Clone(g), func(n *Node) bool { return n.Kind != Federate })
}

// WithShared adds to some federates the arbiters and variables that only they
// use. A replica that has yet to join counts as a user, unless the run is closed.
func (p *Plan) WithShared(federates Group, closed bool) Group {
	roster, among := p.NewRoster(), map[*Node]bool{}
	for _, node := range federates {
		among[node] = true
	}
	isElsewhere := func(user *Node) bool { return !among[user] && (!closed || roster.Has(user)) }
	group, tried := slices.Clone(federates), map[*Node]bool{}
	for _, node := range federates {
		for _, shared := range node.Uses {
			if !tried[shared] && !slices.ContainsFunc(shared.Users, isElsewhere) {
				group = append(group, shared)
			}
			tried[shared] = true
		}
	}
	slices.SortFunc(group, byID)
	return group
}

// Place returns the groups in which one process runs some federates. A replica
// that joins late is alone, as it may join at any time or never.
func (p *Plan) Place(federates Group) []Group {
	var together Group
	var groups []Group
	roster := p.NewRoster()
	for _, node := range federates {
		if roster.Has(node) {
			together = append(together, node)
		} else {
			groups = append(groups, Group{node})
		}
	}
	switch len(together) {
	case 0:
		return groups
	case 1:
		return append(groups, together)
	default:
		return append(groups, p.WithShared(together, false))
	}
}

// Cycles returns the federates of each zero-delay cycle that has several. They take turns anyway, so they gain from sharing a group.
func (p *Plan) Cycles() []Group {
	var groups []Group
	roster := p.NewRoster()
	for _, component := range p.Components {
		if group := slices.DeleteFunc(Group(component.Nodes).Federates(), func(n *Node) bool { return !roster.Has(n) }); len(group) > 1 {
			groups = append(groups, slices.SortedFunc(slices.Values(group), byID))
		}
	}
	return groups
}

// FindFederate returns the one federate that a user has named.
func (p *Plan) FindFederate(name string) (*Node, error) {
	if node := p.Node(name); node != nil && node.Kind == Federate {
		return node, nil
	}
	var names []string
	for i, replicas := range p.Replicas {
		base, last := p.Federates[i].Name, replicas[len(replicas)-1].Name
		if base == name {
			return nil, fmt.Errorf("%s has replicas; name one of %s to %s", name, replicas[0].Name, last)
		}
		if index, ok := strings.CutPrefix(name, base+"-"); ok && last != base {
			if number, _ := strconv.Atoi(index); number >= len(replicas) {
				return nil, fmt.Errorf("%s has no federate %q, as the last replica is %s; max_replicas allows more", p.Path, name, last)
			}
			if from, to, ok := strings.Cut(strings.Trim(index, "[]{}"), "-"); ok {
				return nil, fmt.Errorf("%s has no federate %q; a range is written %s-%s..%s", p.Path, name, base, from, to)
			}
		}
		for _, node := range replicas {
			names = append(names, node.Name)
		}
	}
	return nil, fmt.Errorf("%s has no federate %q; %s", p.Path, name, suggest.Hint(name, names))
}

// ParseGroup reads a list such as "Depot,truck,shop-0..9". A replicated
// federate's name means all its replicas that the file gives a time to join.
func (p *Plan) ParseGroup(list string) (Group, error) {
	var group Group
	for item := range strings.SplitSeq(list, ",") {
		nodes, err := p.parseItem(strings.TrimSpace(item))
		if err != nil {
			return nil, err
		}
		group = append(group, nodes...)
	}
	slices.SortFunc(group, byID)
	return slices.Compact(group), nil
}

func (p *Plan) parseItem(item string) ([]*Node, error) {
	if item == "" {
		return nil, errors.New("a federate's name is missing; a list is written A,B")
	}
	for i, federate := range p.Federates {
		if federate.Name == item {
			roster := p.NewRoster()
			return slices.DeleteFunc(slices.Clone(p.Replicas[i]), func(n *Node) bool { return !roster.Has(n) }), nil
		}
	}
	from, to, isRange := strings.Cut(item, "..")
	first, err := p.FindFederate(from)
	if err != nil || !isRange {
		return []*Node{first}, err
	}
	base := p.Federates[first.Index].Name
	index, err := strconv.Atoi(strings.TrimPrefix(to, base+"-"))
	if err != nil || first.Name == base || index < first.Replica {
		return nil, fmt.Errorf("%q is no range; one goes from a replica up to the index of another, as in shop-0..9", item)
	}
	if _, err := p.FindFederate(fmt.Sprint(base, "-", index)); err != nil {
		return nil, err
	}
	return p.Replicas[first.Index][first.Replica : index+1], nil
}

// ListedFederates returns a name of each federate in such a list, for when there is no plan yet.
func ListedFederates(list string) (names []string) {
	for item := range strings.SplitSeq(list, ",") {
		name, _, _ := strings.Cut(item, "..")
		names = append(names, strings.TrimSpace(name))
	}
	return names
}

// FormatGroup returns the list that ParseGroup reads as a group's federates.
func (p *Plan) FormatGroup(group Group) string {
	var items []string
	roster := p.NewRoster()
	for rest := group.Federates(); len(rest) > 0; {
		first, n := rest[0], 1
		for n < len(rest) && rest[n].Index == first.Index && rest[n].Replica == first.Replica+n {
			n++
		}
		switch {
		case n == 1:
			items = append(items, first.Name)
		case first.Replica == 0 && n == roster.Replicas(first.Index, p.End):
			items = append(items, p.Federates[first.Index].Name)
		default:
			items = append(items, fmt.Sprint(first.Name, "..", rest[n-1].Replica))
		}
		rest = rest[n:]
	}
	return strings.Join(items, ",")
}

// GroupFlags returns what to type for some groups.
func (p *Plan) GroupFlags(groups []Group) string {
	var flags []string
	for _, group := range groups {
		flags = append(flags, "--group "+p.FormatGroup(group))
	}
	return strings.Join(flags, " ")
}
