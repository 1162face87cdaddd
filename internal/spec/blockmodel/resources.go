package blockmodel

import (
	"fmt"
	"slices"

	"github.com/tandem-sim/tandem/internal/spec/decode"
	"github.com/tandem-sim/tandem/internal/spec/yamlfile"
	"github.com/tandem-sim/tandem/pkg/ets"
)

func (m *modelReader) readUses(b *blockInfo, s decode.Scope) {
	pairs, ok := m.Entries(b.keys.Get("uses"), "uses")
	priority, given := b.keys.Fields["priority"]
	if given && ok && len(pairs) == 0 && b.Type == Activity {
		m.Fail(priority.Key, `"priority" orders requests for resources, and this activity "uses" none`,
			`add "uses"; or, to choose which entity is served next, put a queue with an "order" before it`)
	}
	b.Priority = m.Typed(priority.Value, "priority", []ets.DataType{decode.FloatType}, s)
	for _, p := range pairs {
		own, local := m.local.ByName[p.Key.Text]
		use, capacity := Use{Resource: p.Key.Text, Units: m.Count(p.Value, "the number of units"), Scheduled: own.Schedule != nil}, own.Capacity
		if shared := m.Resources.ByName[use.Resource]; !local && shared != nil {
			m.CheckRole(p.Key, shared, "users", m.Name)
			capacity, use.Scheduled = shared.Capacity, shared.Scheduled
		} else if !local {
			if !m.local.Unreadable && !m.Resources.Unreadable {
				m.Unknown(p.Key, "resource", use.Resource, m.local.Names, m.Resources.Names)
			}
			m.flowInDoubt = m.flowInDoubt || b.Type == Seize
			continue
		}
		if capacity > 0 && use.Units > capacity {
			m.Fail(p.Value, fmt.Sprintf("resource %s has only %d, so %d are never free", p.Key, capacity, use.Units), "use fewer, or raise its capacity")
		}
		if len(b.Uses) == 0 {
			b.UsesShared = !local
		} else if b.UsesShared == local {
			what := map[BlockType]string{Activity: "an activity", Seize: "a seize block"}[b.Type]
			m.Fail(p.Key, what+" cannot use both local and shared resources", "declare them all under shared.resources")
		}
		b.Uses = append(b.Uses, use)
	}
}

func (m *modelReader) readSeize(b *blockInfo, s decode.Scope) {
	b.Capacity = m.Capacity(b.keys.Get("capacity"), "capacity", 1, Unlimited)
	if n := b.keys.Need("uses", "{room: 1}"); n != nil && (n.Null() || n.Kind == yamlfile.Mapping && len(n.Pairs) == 0) {
		m.Fail(n, "uses names no resource", "write it as in {room: 1}")
	}
	m.readUses(b, s)
}

func (m *modelReader) readFrees(b *blockInfo) {
	n := b.keys.Get("frees")
	if n != nil && len(yamlfile.OneOrMany(n)) == 0 {
		m.Fail(n, "frees names no resource", "leave it out to give back all that the entity holds")
	}
	for _, item := range yamlfile.OneOrMany(n) {
		if name, ok := m.Text(item, "a resource"); ok {
			b.Frees = append(b.Frees, name)
		}
	}
}

// checkRelease holds a release block to the seize blocks that lead to it.
func (m *modelReader) checkRelease(b *blockInfo) {
	var held []string
	for _, taker := range m.blocks.All {
		if taker.Type != Seize || !m.leadsTo(taker, b) {
			continue
		}
		freed := slices.DeleteFunc(slices.Clone(taker.Uses), func(use Use) bool { return !slices.Contains(b.Frees, use.Resource) })
		if len(freed) > 0 && len(freed) < len(taker.Uses) {
			m.Fail(b.keys.Get("frees"), fmt.Sprintf("%s takes %s together with other resources, so they are given back together", taker.keys.What, yamlfile.Quote(freed[0].Resource)),
				"name them all here, or take each in a seize block of its own")
		}
		for _, use := range taker.Uses {
			held = append(held, use.Resource)
		}
	}
	if held == nil {
		m.Fail(b.keys.Owner, "no entity that comes to "+b.keys.What+" holds a resource", "put a seize block before it; an activity gives back what it uses by itself")
		return
	}
	for _, item := range yamlfile.OneOrMany(b.keys.Get("frees")) {
		if item.Kind == yamlfile.Scalar && !slices.Contains(held, item.Text) {
			m.Fail(item, "no seize block before this one takes "+item.String(), yamlfile.HintAmong(item.Text, slices.Compact(slices.Sorted(slices.Values(held)))))
		}
	}
}

func (m *modelReader) leadsTo(from, to *blockInfo) bool {
	seen := make([]bool, len(m.blocks.All))
	for pending := from.next(); len(pending) > 0; pending = pending[1:] {
		if i := pending[0]; !seen[i] {
			seen[i], pending = true, append(pending, m.blocks.All[i].next()...)
		}
	}
	return seen[to.index]
}
