package blockmodel

import (
	"fmt"
	"slices"
	"strings"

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
		route, next := Route{}, item
		var keys yamlfile.Record
		if item.Kind == yamlfile.Mapping {
			keys = m.Record(item, item, "a route", routeKeys)
			next = keys.Need("to", "Next")
		}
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
		if target := m.target(next); target != nil {
			route.To = target.index
			b.Routes, b.conditions = append(b.Routes, route), append(b.conditions, keys.Get("when"))
		} else {
			m.flowInDoubt, stray = true, append(stray, keys.Get("when"))
		}
	}
	b.conditions = append(b.conditions, stray...)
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
