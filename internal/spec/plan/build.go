package plan

import (
	"fmt"
	"slices"

	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// Load reads a federation file and makes its plan.
func Load(path string, options config.Options) (*Plan, error) {
	federation, err := config.Load(path, options)
	if err != nil {
		return nil, err
	}
	return New(federation), nil
}

// New makes the plan of a federation.
func New(federation *config.Federation) *Plan {
	p := &Plan{Federation: federation, byName: map[string]*Node{}}
	p.addNodes()
	p.findComponents()
	p.addEdges()
	return p
}

func (p *Plan) addNode(node *Node) *Node {
	node.ID = len(p.Nodes)
	p.Nodes = append(p.Nodes, node)
	p.byName[node.Name] = node
	return node
}

func (p *Plan) addShared(node *Node, users []config.Member) *Node {
	node.Users = slices.Compact(slices.SortedFunc(slices.Values(p.Members(users...)), byID))
	for _, user := range node.Users {
		user.Uses = append(user.Uses, node)
	}
	return p.addNode(node)
}

func byID(a, b *Node) int { return a.ID - b.ID }

func (p *Plan) addNodes() {
	p.Replicas = make([][]*Node, len(p.Federates))
	for i, federate := range p.Federates {
		for replica := range federate.MaxReplicas {
			node := &Node{Kind: Federate, Name: federate.MemberName(replica), Index: i, Replica: replica}
			p.Replicas[i] = append(p.Replicas[i], p.addNode(node))
		}
	}
	for i, resources := range p.resourcesWithUsersInCommon() {
		var users []config.Member
		for _, resource := range resources {
			users = append(users, p.Resources[resource].Users...)
		}
		p.addShared(&Node{Kind: Arbiter, Name: fmt.Sprintf("@arbiter-%d", i), Resources: resources}, users)
	}
	for i, variable := range p.Variables {
		node := &Node{Kind: Variable, Name: "@variable-" + variable.Name, Index: i, Readers: p.Members(variable.Readers...)}
		p.VariableNodes = append(p.VariableNodes, p.addShared(node, slices.Concat(variable.Writers, variable.Readers)))
		for _, reader := range node.Readers {
			reader.Reads = append(reader.Reads, i)
		}
	}
	p.Monitor = p.addNode(&Node{Kind: Monitor, Name: "@monitor"})
}

func (p *Plan) resourcesWithUsersInCommon() [][]int {
	joined := make([][]int, len(p.Resources))
	firstUsed := map[*Node]int{}
	for i, resource := range p.Resources {
		for _, user := range p.Members(resource.Users...) {
			if first, ok := firstUsed[user]; ok {
				joined[i], joined[first] = append(joined[i], first), append(joined[first], i)
			} else {
				firstUsed[user] = i
			}
		}
	}
	var groups [][]int
	for _, component := range lbts.Components(joined) {
		groups = append(groups, component.Nodes)
	}
	return groups
}

// LeastDelay returns the least ticks that a transfer on the link takes. A
// lookahead lowered to nothing still counts as one tick, so that it leaves the
// components, and with them the results, as they were.
func (p *Plan) LeastDelay(link *config.Link) ets.Time {
	return max(link.Lookahead, min(1, p.Clock.Ticks(link.Travel.Least())))
}

func pairs(senders, receivers []*Node, visit func(from, to *Node)) {
	for _, from := range senders {
		for _, to := range receivers {
			visit(from, to)
		}
	}
}

func (p *Plan) findComponents() {
	successors := make([][]int, len(p.Nodes))
	couple := func(from, to *Node) { successors[from.ID] = append(successors[from.ID], to.ID) }
	both := func(a, b *Node) { couple(a, b); couple(b, a) }
	for _, link := range p.Links {
		if link.Bounded {
			pairs(p.Members(link.From), p.Members(link.To), both)
		} else if p.LeastDelay(link) == 0 {
			pairs(p.Members(link.From), p.Members(link.To), couple)
		}
	}
	for _, event := range p.Events {
		if event.Notice == 0 {
			pairs(p.Members(event.Senders...), p.Members(event.Receivers...), couple)
		}
	}
	for _, node := range p.Nodes {
		if node.Kind == Arbiter {
			pairs([]*Node{node}, node.Users, both)
		}
	}
	for _, variable := range p.Variables {
		pairs(p.Members(variable.Writers...), p.Members(variable.Readers...), func(writer, reader *Node) {
			if writer != reader { // it sees its own writes at once
				couple(writer, reader)
			}
		})
	}
	for rank, found := range lbts.Components(successors) {
		first := found.Nodes[0]
		component := Component{Cyclic: len(found.Nodes) > 1 || slices.Contains(successors[first], first)}
		for _, id := range found.Nodes {
			p.Nodes[id].Rank, p.Nodes[id].Depth = rank, found.Depth
			component.Nodes = append(component.Nodes, p.Nodes[id])
		}
		p.Components = append(p.Components, component)
	}
}

func (p *Plan) addEdge(kind EdgeKind, from, to *Node, index int, ticks ets.Time) *Edge {
	edge := &Edge{
		ID: len(p.Edges), Kind: kind, From: from, To: to, Index: index,
		OutSlot: len(from.Out), InSlot: len(to.In), ExitSlot: -1, Delay: lbts.Delay{Ticks: int64(ticks)},
	}
	if kind == Transfer || kind == RoomRequest {
		edge.ExitSlot = len(from.Exits) - 1
	}
	if from.Rank == to.Rank {
		edge.Delay.Microsteps = 1
	}
	p.Edges, from.Out, to.In = append(p.Edges, edge), append(from.Out, edge), append(to.In, edge)
	return edge
}

func (p *Plan) addEdges() {
	for i, event := range p.Events {
		pairs(p.Members(event.Senders...), p.Members(event.Receivers...), func(from, to *Node) {
			p.addEdge(Firing, from, to, i, event.Notice)
		})
	}
	for i, link := range p.Links {
		for _, from := range p.Members(link.From) {
			from.Exits = append(from.Exits, i)
			for _, to := range p.destinations(link, from) {
				p.addEdge(Transfer, from, to, i, p.LeastDelay(link))
				if link.Bounded {
					p.addEdge(RoomRequest, from, to, i, 0)
					p.addEdge(RoomAnswer, to, from, i, 0)
				}
			}
		}
	}
	for _, node := range p.Nodes {
		for _, user := range node.Users {
			if node.Kind == Arbiter {
				p.addEdge(Claim, user, node, 0, 0)
				p.addEdge(Award, node, user, 0, 0)
			}
		}
	}
	for i, variable := range p.Variables {
		for _, writer := range p.Members(variable.Writers...) {
			p.addEdge(Write, writer, p.VariableNodes[i], i, 0).Delay = writer.variableDelay()
			for _, reader := range p.VariableNodes[i].Readers {
				if variable.Method == config.PullTSO && reader != writer {
					p.addEdge(Hold, writer, reader, i, 0)
				}
			}
		}
	}
	for _, node := range p.Nodes[:p.Monitor.ID] {
		p.addEdge(Record, node, p.Monitor, 0, 0)
	}
}

// destinations returns the receivers that a sender can pick. Leaving out the
// rest keeps a ring of replicas a ring, and its grants long.
func (p *Plan) destinations(link *config.Link, from *Node) []*Node {
	all := p.Members(link.To)
	if link.PickRandom {
		return slices.DeleteFunc(all, func(to *Node) bool { return to == from })
	}
	sender := p.Federates[from.Index]
	if link.Pick == nil || !link.Pick.DependsOnlyOnReplica() || sender.MaxReplicas > sender.Replicas {
		return all
	}
	picked, err := link.Pick.Bind(0, "").Number(&value.Scope{Replica: from.Replica, Replicas: sender.Replicas})
	if err != nil || picked < 0 || picked >= float64(len(all)) {
		return nil // if it ever sends, that fails with the reason
	}
	return all[int(picked):][:1]
}
