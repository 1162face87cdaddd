package config

import (
	"fmt"
	"slices"
	"strings"
)

func (m *modelReader) readRoutes(b *blockInfo) {
	to := b.keys.get("to")
	if to == nil {
		if b.Type != Queue && slices.Contains(blockKeys[b.Type], "to") {
			b.keys.need("to", "Next")
			m.flowInDoubt = true
		}
		return
	}
	items, shares := oneOrMany(to), 0.0
	if len(items) == 0 {
		m.fail(to, "to has no value", "name the next block")
		m.flowInDoubt = true
	}
	var stray []*node
	for i, item := range items {
		route, next := Route{}, item
		keys := record{reporter: m.reporter}
		if item.kind == mapping {
			keys = m.record(item, item, "a route", routeKeys)
			next = keys.need("to", "Next")
		}
		m.checkCondition(item, keys, i == len(items)-1)
		if chance, ok := m.number(keys.get("chance"), "chance"); ok && (chance < 0 || chance > 1) {
			m.fail(keys.get("chance"), "chance must be from 0 to 1", "write 10% as 0.1")
		} else if ok {
			// The slack lets 0.1, 0.2 and 0.7 add up.
			const whole = 1 + 1e-9
			if shares <= whole && shares+chance > whole {
				m.fail(keys.get("chance"), fmt.Sprintf("the chances add up to %.6g, which is more than 1", shares+chance), "each is a share of all that leave")
			}
			shares += chance
			route.Chance = chance
		}
		if target := m.target(next); target != nil {
			route.To = target.index
			b.Routes, b.conditions = append(b.Routes, route), append(b.conditions, keys.get("when"))
		} else {
			m.flowInDoubt, stray = true, append(stray, keys.get("when"))
		}
	}
	b.conditions = append(b.conditions, stray...)
}

func (m *modelReader) checkCondition(item *node, keys record, last bool) {
	when, chance := keys.get("when") != nil, keys.get("chance") != nil
	switch {
	case last && (when || chance):
		m.fail(item, "the last route cannot have a condition", "end the list with {to: Block}, which takes the rest")
	case when && chance:
		keys.oneOf("when", "chance")
	case !last && !when && !chance && len(keys.fields) == len(item.pairs):
		m.fail(item, `this route needs "when" or "chance"`, "only the last route takes all that are left")
	}
}

func (m *modelReader) target(n *node) *blockInfo {
	if n != nil && m.blocks.byName[n.text] == nil && strings.Contains(n.text, ".") {
		m.fail(n, "unknown block "+n.String(), "a route stays in its model: reach another federate through an exit and a link")
		return nil
	}
	target := m.blocks.find(m.reporter, n, "block")
	switch {
	case target == nil:
	case target.Type == Assemble:
		m.fail(n, fmt.Sprintf("a route cannot lead to assemble %s", n), `lead it to a queue that the block "needs"`)
	case target.Type == Source, target.Type == Entry:
		m.fail(n, fmt.Sprintf("a route cannot lead to %s %s", target.Type, n), "lead it to the block after that one")
	default:
		return target
	}
	return nil
}
