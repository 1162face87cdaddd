package fom

import (
	"strings"

	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// route is a leaf of the hierarchy. Like its subject, it serves every link that
// takes one type of entity from one federate to another.
type route struct {
	from, to *plan.Node
	entity   *ets.EntityType
}

// routes returns the routes in the order of the links, and the links of each.
func (v view) routes() ([]route, map[route][]*config.Link) {
	var routes []route
	links := map[route][]*config.Link{}
	for _, edge := range v.Edges {
		if edge.Kind != plan.Transfer {
			continue
		}
		link := v.Links[edge.Index]
		r := route{edge.From, edge.To, link.Entity}
		if links[r] == nil {
			routes = append(routes, r)
		}
		links[r] = append(links[r], link)
	}
	return routes, links
}

// transfers returns the transferEntity hierarchy, and the records that it uses.
func (v view) transfers() (*class, []dataType) {
	routes, links := v.routes()
	leafNames := identify(routes, func(r route) string {
		return "transfer" + capitalised(r.entity.Name) + "Entity" + r.from.Name + "to" + r.to.Name
	})
	parameters := map[*ets.EntityType]member{}
	for i, name := range identify(v.Entities, func(e *ets.EntityType) string { return capitalised(e.Name) + "Entity" }) {
		parameters[v.Entities[i]] = member{Name: name, DataType: name + "Type"}
	}

	monitors := v.nodes[v.Monitor]
	leaves, carried := map[*plan.Node][]*class{}, map[*ets.EntityType]bool{}
	for i, r := range routes {
		if sharing := sharingOf(v.nodes[r.from], v.nodes[r.to]); sharing != neither || monitors {
			leaf := interaction(leafNames[i], sharing, describe(r, links[r]))
			leaf.Parameters, leaf.Meaning = []member{parameters[r.entity]}, Meaning{From: r.from, To: r.to, Links: links[r]}
			leaves[r.to], carried[r.entity] = append(leaves[r.to], leaf), true
		}
	}

	root := interaction(ets.Root, sharingOf(false, monitors), "Subject "+ets.Root+".>")
	for _, node := range v.Nodes {
		if leaves[node] != nil {
			branch := interaction(ets.Root+"To"+node.Name, sharingOf(false, v.nodes[node]), "Subject "+ets.Root+"."+node.Name+".>")
			branch.Interactions, branch.Meaning = leaves[node], Meaning{To: node}
			root.Interactions = append(root.Interactions, branch)
		}
	}
	var records []dataType
	for _, entity := range v.Entities {
		if carried[entity] {
			records = append(records, record(parameters[entity].DataType, entity))
		}
	}
	return root, records
}

func describe(r route, links []*config.Link) string {
	parts := []string{"Subject " + ets.Subject{Destination: r.to.Name, Source: r.from.Name, Entity: r.entity.Name}.String()}
	for _, link := range links {
		part := "exit " + link.Exit + " to entry " + link.Entry
		if link.Bounded {
			part += ", bounded"
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, "; ")
}
