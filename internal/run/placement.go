package run

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/tandem-sim/tandem/internal/bus/transport"
	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

// NoGroups is the --group that gives each federate its own.
const NoGroups = "none"

// worthAThread is the work for each event at which a block model gains more from a
// processor of its own than the protocol costs. Without --granularity it has under a microsecond.
const worthAThread = 50 * time.Microsecond

// place decides which of the federates that the run starts share a group.
func (r *runner) place() error {
	// Without a journal nobody can join late, but only this process knows that.
	closed := r.Mode == Embedded && !r.resumable()
	named, err := r.namedGroups()
	if err != nil {
		return err
	}
	r.groups = nil
	taken := map[*plan.Node]bool{}
	for _, group := range named {
		for _, node := range group {
			taken[node] = true
		}
		if len(group) > 1 {
			group = r.plan.WithShared(group, closed)
		}
		r.groups = append(r.groups, group)
	}
	var free plan.Group
	for _, node := range r.started() {
		switch {
		case taken[node]:
		case r.Mode == Embedded && !r.wantsNoGroups() && r.plan.Federates[node.Index].Model != nil:
			free = append(free, node)
		default:
			r.groups = append(r.groups, plan.Group{node})
		}
	}
	for _, group := range chooseGroups(r.plan, free, r.Granularity >= worthAThread && runtime.GOMAXPROCS(0) > 1) {
		r.groups = append(r.groups, r.plan.WithShared(group, closed))
	}
	return nil
}

// fitGroupsToBroker does without the groups that nobody asked for, if a user's broker would refuse them.
func (r *runner) fitGroupsToBroker(ctx context.Context, conn *nats.Conn) error {
	largest := 0
	for _, group := range r.groups {
		largest = max(largest, len(group))
	}
	if r.NATS == "" || len(r.Groups) > 0 || largest < 2 || transport.HoldsGroup(ctx, conn, largest) {
		return nil
	}
	r.Log.Warn(fmt.Sprintf("the broker's max_subscriptions is too low for a group of %d, so each federate runs by itself, which is slower", largest))
	r.Groups = []string{NoGroups}
	return r.place()
}

func (r *runner) wantsNoGroups() bool { return slices.Equal(r.Groups, []string{NoGroups}) }

func (r *runner) namedGroups() (groups []plan.Group, err error) {
	if r.wantsNoGroups() {
		return nil, nil
	}
	started, named := r.started(), map[*plan.Node]bool{}
	for _, list := range r.Groups {
		group, err := r.plan.ParseGroup(list)
		if err != nil && list == NoGroups {
			return nil, host.Usagef("--group %s goes with no other --group", NoGroups)
		} else if err != nil {
			return nil, host.Usagef("--group %s: %w", list, err)
		}
		for _, node := range group {
			switch {
			case named[node]:
				return nil, host.Usagef("%s is in two groups", node.Name)
			case !r.plan.NewRoster().Has(node):
				return nil, host.Usagef("--group names %s, which the file gives no time to join", node.Name)
			case !slices.Contains(started, node):
				return nil, host.Usagef("--group names %s, which is external and joins by itself; give it a --gateway", node.Name)
			}
			named[node] = true
		}
		groups = append(groups, group)
	}
	return groups, nil
}

// ungroupedShared returns the arbiters and variables that no group has.
func (r *runner) ungroupedShared() []*plan.Node {
	grouped := slices.Concat(r.groups...)
	return slices.DeleteFunc(slices.Clone(r.plan.Nodes), func(node *plan.Node) bool {
		return node.Kind != plan.Arbiter && node.Kind != plan.Variable || slices.Contains(grouped, node)
	})
}

// chooseGroups divides block models. The members of a zero-delay cycle take turns anyway, so they always
// share a group, and unless they are costly so do the rest. But a group keeps its members in step. If it had
// both a federate that feeds some other and one that is fed by it, that other could no longer be given
// long windows. So members must have the same others upstream, and the same downstream.
func chooseGroups(p *plan.Plan, blocks plan.Group, costly bool) (groups []plan.Group) {
	isBlock, class := make([]bool, len(p.Nodes)), make([]int, len(p.Nodes))
	for _, node := range blocks {
		if isBlock[node.ID] = true; costly {
			class[node.ID] = node.Rank
		}
	}
	for _, other := range p.NewRoster().Nodes() {
		if other.Kind != plan.Federate || isBlock[other.ID] || len(blocks) == 0 {
			continue
		}
		after, before, finer := reach(p, other, affected), reach(p, other, affecting), map[standing]int{}
		for _, node := range blocks {
			key := standing{class: class[node.ID], after: after[node.ID], before: before[node.ID]}
			if key.after && key.before { // on a loop with the other, which needs all of that loop's lookahead
				key.rank = node.Rank
			}
			if finer[key] == 0 {
				finer[key] = len(finer) + 1
			}
			class[node.ID] = finer[key]
		}
	}
	places := map[int]int{}
	for _, node := range blocks {
		if _, known := places[class[node.ID]]; !known {
			places[class[node.ID]], groups = len(groups), append(groups, nil)
		}
		groups[places[class[node.ID]]] = append(groups[places[class[node.ID]]], node)
	}
	return groups
}

// standing is how a block model lies to one other federate, and to those before that one.
type standing struct {
	class, rank   int
	after, before bool
}

func affected(_ *plan.Plan, node *plan.Node) []*plan.Node {
	nodes := slices.Clone(node.Readers)
	for _, edge := range node.Out {
		nodes = append(nodes, edge.To)
	}
	return nodes
}

func affecting(p *plan.Plan, node *plan.Node) (nodes []*plan.Node) {
	for _, variable := range node.Reads {
		nodes = append(nodes, p.VariableNodes[variable])
	}
	for _, edge := range node.In {
		nodes = append(nodes, edge.From)
	}
	return nodes
}

// reach returns, by ID, the nodes that some number of steps lead to.
func reach(p *plan.Plan, from *plan.Node, step func(*plan.Plan, *plan.Node) []*plan.Node) []bool {
	reached := make([]bool, len(p.Nodes))
	for todo := step(p, from); len(todo) > 0; todo = todo[1:] {
		if node := todo[0]; !reached[node.ID] {
			reached[node.ID], todo = true, append(todo, step(p, node)...)
		}
	}
	return reached
}
