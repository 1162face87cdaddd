package federate

import (
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/run/launch"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

type gateways map[*plan.Node]launch.Gateway

func (c Config) openGateways(launcher *launch.Launcher, federates plan.Group) error {
	p, placed := launcher.Plan, gateways{}
	external := slices.DeleteFunc(slices.Clone(federates), func(n *plan.Node) bool { return !p.Federates[n.Index].External })
	switch {
	case len(external) == 0 && c.Listen != "":
		return host.Usagef("--listen is for an external federate, and %s has a model of its own", federates[0].Name)
	case len(external) == 0 && c.HLA != "":
		return host.Usagef("--hla is for an external federate, and %s has a model of its own", federates[0].Name)
	}
	if err := placed.addHLA(p, external, split(c.HLA)); err != nil {
		return err
	}
	if err := placed.addRest(p, external, split(c.Listen)); err != nil {
		return err
	}
	for _, node := range external {
		if err := placed[node].Check(p, node, c.Insecure); err != nil {
			return host.Usagef("%w", err)
		}
		if err := launcher.Listen(node, placed[node]); err != nil {
			return err
		}
	}
	return nil
}

func split(list string) []string {
	if list == "" {
		return nil
	}
	return strings.Split(list, ",")
}

func (g gateways) addHLA(p *plan.Plan, external plan.Group, given []string) error {
	for _, item := range given {
		name, address, named := strings.Cut(item, "=")
		if !named && len(external) == 1 {
			name, address = external[0].Name, item
		}
		switch node := p.Node(name); {
		case !slices.Contains(external, node):
			return host.Usagef("--hla takes NAME=HOST:PORT for any of %s, not %q", p.Titles(external), item)
		case g[node].HLA:
			return host.Usagef("--hla names %s twice", name)
		default:
			g[node] = launch.Gateway{Address: address, HLA: true}
		}
	}
	return nil
}

func (g gateways) addRest(p *plan.Plan, external plan.Group, addresses []string) error {
	rest := slices.DeleteFunc(slices.Clone(external), func(n *plan.Node) bool { return g[n].HLA })
	switch {
	case len(rest) == 0 && len(addresses) > 0:
		return host.Usagef("--hla takes the place of --listen, so give only one of them")
	case len(rest) > 0 && len(addresses) == 0:
		return host.Usagef("%s is external, so it needs --listen HOST:PORT for its model to connect to, or --hla", rest[0].Name)
	case len(addresses) != len(rest):
		return host.Usagef("--listen needs a HOST:PORT for each external federate, with commas between them, in this order: %s", p.Titles(rest))
	}
	for i, address := range addresses {
		g[rest[i]] = launch.Gateway{Address: address}
	}
	return nil
}
