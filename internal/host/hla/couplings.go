package hla

import (
	"fmt"
	"strings"

	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Check returns every reason why these nodes cannot be HLA federates. Of replicas, it names the first that has any.
func Check(p *plan.Plan, nodes ...*plan.Node) error {
	for _, node := range nodes {
		if !p.Federates[node.Index].External {
			return fmt.Errorf("--hla is for an external federate, and %s has a model of its own", node.Name)
		}
		if reasons := append(linkObstacles(p, node), sharedObstacles(p, node)...); reasons != nil {
			return fmt.Errorf("%s cannot be an HLA federate:\n  %s", node.Name, strings.Join(reasons, "\n  "))
		}
	}
	return nil
}

func linkObstacles(p *plan.Plan, node *plan.Node) (reasons []string) {
	type leaf struct {
		from, to *plan.Node
		entity   *ets.EntityType
	}
	carriers, receivers, refused := map[leaf]*config.Link{}, map[*config.Link]int{}, map[*config.Link]bool{}
	for _, edge := range p.Edges {
		if edge.Kind != plan.Transfer || edge.From != node && edge.To != node {
			continue
		}
		link := p.Links[edge.Index]
		if edge.From == node {
			receivers[link]++
		}
		class, reason := leaf{edge.From, edge.To, link.Entity}, ""
		switch other := carriers[class]; {
		case link.Bounded:
			reason = "is bounded, and an interaction cannot wait for room"
		case receivers[link] > 1:
			reason = "picks its receiver, and an interaction class names one; give each replica a link of its own"
		case other != nil:
			reason = fmt.Sprintf("has the same interaction class as link %s, so they cannot be told apart; give one of them another entity type", p.LinkName(other))
		}
		if carriers[class] = link; reason != "" && !refused[link] {
			reasons, refused[link] = append(reasons, "link "+p.LinkName(link)+" "+reason), true
		}
	}
	return reasons
}

func sharedObstacles(p *plan.Plan, node *plan.Node) (reasons []string) {
	for _, resource := range p.Resources {
		if node.Among(resource.Users...) {
			reasons = append(reasons, fmt.Sprintf("it uses the shared resource %s, and HLA has no way to ask for one", resource.Name))
		}
	}
	for _, variable := range p.Variables {
		switch variable.Initial.(type) {
		case []any, map[string]any:
			if node.Among(variable.Readers...) || node.Among(variable.Writers...) {
				reasons = append(reasons, fmt.Sprintf("variable %s is a list or a map, for which the FOM has no encoding", variable.Name))
			}
		}
	}
	return reasons
}
