package blockmodel

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/internal/spec/decode"
	"github.com/tandem-sim/tandem/internal/spec/yamlfile"
)

func (m *modelReader) readRoutes(b *blockInfo) {
	to := b.keys.Get("to")
	if to == nil {
		if b.Type != Queue && slices.Contains(blockKeys[b.Type], "to") {
			b.keys.Need("to", "Next")
			m.flowInDoubt = true
		}
		return
	}
	items, shares := yamlfile.OneOrMany(to), 0.0
	if len(items) == 0 {
		m.Fail(to, "to has no value", "name the next block")
		m.flowInDoubt = true
	}
	var stray []*yamlfile.Node
	for i, item := range items {
		var route Route
		var keys yamlfile.Record
		if item.Kind == yamlfile.Mapping {
			keys = m.Record(item, item, "a route", routeKeys)
		}
		found := m.readTargets(&route, item, keys)
		m.checkCondition(item, keys, i == len(items)-1)
		if chance, ok := m.Number(keys.Get("chance"), "chance"); ok && (chance < 0 || chance > 1) {
			m.Fail(keys.Get("chance"), "chance must be from 0 to 1", "write 10% as 0.1")
		} else if ok {
			// The slack lets 0.1, 0.2 and 0.7 add up.
			const whole = 1 + 1e-9
			if shares <= whole && shares+chance > whole {
				m.Fail(keys.Get("chance"), fmt.Sprintf("the chances add up to %.6g, which is more than 1", shares+chance), "each is a share of all that leave")
			}
			shares += chance
			route.Chance = chance
		}
		if found {
			b.Routes, b.conditions = append(b.Routes, route), append(b.conditions, keys.Get("when"))
		} else {
			m.flowInDoubt, stray = true, append(stray, keys.Get("when"))
		}
	}
	b.conditions = append(b.conditions, stray...)
}

// readTargets reads where a route leads: to a block, or to a choice, which may also stand under "to".
func (m *modelReader) readTargets(route *Route, next *yamlfile.Node, keys yamlfile.Record) (found bool) {
	isChoice := keys.Get("first_free") != nil || keys.Get("shortest") != nil
	if next.Kind == yamlfile.Mapping && !isChoice {
		if next = keys.Need("to", "Next"); next != nil && next.Kind == yamlfile.Mapping {
			keys, isChoice = m.Record(next, next, "a choice", choiceKeys), true
		}
	}
	if isChoice {
		return m.readChoice(route, keys)
	}
	target := m.target(next)
	if target != nil {
		route.To = target.index
	}
	return target != nil
}

func (m *modelReader) readChoice(route *Route, keys yamlfile.Record) (found bool) {
	kind := keys.OneOf(choiceKeys...)
	if kind == "" || keys.Get("to") != nil && keys.OneOf(kind, "to") == "" {
		return false
	}
	names := yamlfile.OneOrMany(keys.Get(kind))
	if len(names) == 0 {
		m.Fail(keys.Get(kind), kind+" names no block", "write it as in [A, B]")
	}
	for _, name := range names {
		switch target := m.target(name); {
		case target == nil:
			return false
		case slices.Contains(route.Among, target.index):
			m.Fail(name, fmt.Sprintf("%s is in this list twice", name), "name it once")
		case kind == "shortest" && (target.Type == Sink || target.Type == Exit):
			m.Fail(name, fmt.Sprintf("%s %s holds nothing, so it would always be the shortest", target.Type, name), "to go there only when the others are full, use first_free")
		case target.Type == Exit && m.canBeFull(target):
			m.Fail(name, fmt.Sprintf("exit %s has a bounded link, so only the other federate knows whether it is free", name),
				"put a queue with capacity 1 before the exit, and name that")
		default:
			route.Among = append(route.Among, target.index)
		}
	}
	if route.Among == nil {
		return false
	}
	route.To, route.Shortest = route.Among[0], kind == "shortest"
	return true
}

// readRefuge reads where those that give up go.
func (m *modelReader) readRefuge(b *blockInfo) {
	if b.keys.Get("patience") == nil {
		b.keys.Forbid("gives_up_to", `is only for a block with "patience"`)
		return
	}
	if b.refuge = m.target(b.keys.Need("gives_up_to", "Lost")); b.refuge == nil {
		m.flowInDoubt = true
	}
}

func (m *modelReader) readPatience(b *blockInfo, s decode.Scope) {
	if patience := m.Duration(b.keys.Get("patience"), "patience", s); b.refuge != nil {
		b.Patience, b.GivesUpTo = patience, b.refuge.index
	}
}

// next is Next for a block whose patience may be yet to be read.
func (b *blockInfo) next() []int {
	if b.refuge != nil && b.Patience == nil {
		return append(b.Next(), b.refuge.index)
	}
	return b.Next()
}

// checkWaysOut is for when it is known which blocks can be full.
func (m *modelReader) checkWaysOut(b *blockInfo) {
	if b.refuge != nil && m.canBeFull(b.refuge) {
		m.Fail(b.keys.Get("gives_up_to"), b.refuge.keys.What+" can be full, and an entity that gives up must have somewhere to go", "put a queue with no capacity before it")
	}
	for _, route := range b.Routes {
		open := slices.IndexFunc(route.Among, func(i int) bool { return !m.canBeFull(m.blocks.All[i]) })
		if !route.Shortest && open >= 0 && open < len(route.Among)-1 {
			m.Warn(b.keys.Get("to"), fmt.Sprintf("%s is always free, so first_free never chooses the blocks after it", m.blocks.All[route.Among[open]].keys.What),
				"give it a capacity, or put it last")
		}
	}
}

func (m *modelReader) checkCondition(item *yamlfile.Node, keys yamlfile.Record, last bool) {
	when, chance := keys.Get("when") != nil, keys.Get("chance") != nil
	switch {
	case last && (when || chance):
		m.Fail(item, "the last route cannot have a condition", "end the list with {to: Block}, which takes the rest")
	case when && chance:
		keys.OneOf("when", "chance")
	case !last && !when && !chance && len(keys.Fields) == len(item.Pairs):
		m.Fail(item, `this route needs "when" or "chance"`, "only the last route takes all that are left")
	}
}

func (m *modelReader) target(n *yamlfile.Node) *blockInfo {
	if n != nil && m.blocks.ByName[n.Text] == nil && strings.Contains(n.Text, ".") {
		m.Fail(n, "unknown block "+n.String(), "a route stays in its model: reach another federate through an exit and a link")
		return nil
	}
	target := m.blocks.Find(m.Reporter, n, "block")
	switch {
	case target == nil:
	case target.Type == Assemble:
		m.Fail(n, fmt.Sprintf("a route cannot lead to assemble %s", n), `lead it to a queue that the block "needs"`)
	case target.Type == Source, target.Type == Entry:
		m.Fail(n, fmt.Sprintf("a route cannot lead to %s %s", target.Type, n), "lead it to the block after that one")
	default:
		return target
	}
	return nil
}
