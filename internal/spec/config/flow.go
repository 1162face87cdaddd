package config

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// checkPortNames checks that the links name exits and entries of the model.
func (m *modelReader) checkPortNames() {
	check := func(name string, ends []linkEnd, want BlockType, direction string) {
		for _, end := range ends {
			switch b := m.blocks.byName[name]; {
			case b != nil && (b.Type == want || b.Type == ""):
				continue
			case b != nil:
				m.fail(end.at, fmt.Sprintf("%s is of type %s, not %s", end.at, b.Type, want), fmt.Sprintf("a link leads %s an %s", direction, want))
			default:
				m.errors.add(end.at.exact(), fmt.Sprintf("federate %s has no %s %s", quote(m.federate.Name), want, quote(name)), func() string {
					return hintAmong(name, slices.DeleteFunc(slices.Clone(m.blocks.names), func(n string) bool { return m.blocks.byName[n].Type != want }))
				})
			}
			m.portsInDoubt = true
		}
	}
	for _, name := range m.federate.ports.names {
		p := m.federate.ports.byName[name]
		check(name, p.exits, Exit, "from")
		check(name, p.entries, Entry, "to")
	}
}

// links returns what the links say about a block.
func (m *modelReader) links(b *blockInfo) port {
	if p := m.federate.ports.byName[b.Name]; p != nil {
		return *p
	}
	return port{}
}

// traceFlow works out which types of entity can reach each block.
func (m *modelReader) traceFlow() {
	m.flowInDoubt = m.flowInDoubt || m.portsInDoubt
	origins := map[*entityInfo][]*blockInfo{}
	for _, b := range m.blocks.all {
		if b.makes != nil {
			origins[b.makes] = append(origins[b.makes], b)
		}
		if b.Type == Entry {
			for _, end := range m.links(b).entries {
				origins[end.entity] = append(origins[end.entity], b)
			}
		}
	}
	m.flowInDoubt = m.flowInDoubt || origins[nil] != nil
	delete(origins, nil)
	for _, entity := range slices.SortedFunc(maps.Keys(origins), func(a, b *entityInfo) int { return a.index - b.index }) {
		for pending := origins[entity]; len(pending) > 0; {
			b := pending[0]
			pending = pending[1:]
			if len(b.reached) > 0 && b.reached[len(b.reached)-1] == entity {
				continue
			}
			b.reached = append(b.reached, entity)
			for _, route := range b.Routes {
				pending = append(pending, m.blocks.all[route.To])
			}
		}
	}
}

// scope returns what a block's values may refer to. Where the flow does not
// say which types come, any may.
func (m *modelReader) scope(b *blockInfo) scope {
	s := scopeOf(b.reached)
	if b.makes == nil && (m.flowInDoubt || len(b.reached) == 0) {
		s = scopeOf(m.entities.all)
		s.doubtful = s.doubtful || m.entities.unreadable || len(m.entities.all) == 0 && m.flowInDoubt
	}
	s.member = &m.member
	return s
}

// checkFlow checks how the blocks fit together, once all are read.
func (m *modelReader) checkFlow() {
	for _, b := range m.blocks.all {
		switch {
		case b.Type == Exit:
			m.checkExit(b)
		case b.Type == Entry:
			m.checkEntry(b)
		case b.Type == Queue && len(b.Routes) == 0 && !b.needed:
			m.warn(b.keys.owner, fmt.Sprintf("nothing ever leaves %s", b.keys.what), `give it a "to", or name it in the "needs" of an assemble block`)
		}
		if b.Type != "" && len(b.reached) == 0 {
			m.warn(b.keys.owner, fmt.Sprintf("nothing reaches %s", b.keys.what), "lead a route or a link to it, or remove it")
		}
	}
	if !m.flowInDoubt {
		m.checkLoops()
	}
}

// checkPick warns of a pick that cannot see what it seems to: a bounded link
// must know whom to ask for room before the exit acts.
func (m *modelReader) checkPick(b *blockInfo) {
	for _, link := range m.out.Links {
		if !link.Bounded || link.From.Federate != m.member.Federate || link.Exit != b.Name {
			continue
		}
		for _, set := range b.Set {
			if link.Pick.Mentions("entity." + set.Name) {
				m.warn(b.keys.get("set"), fmt.Sprintf("the link from this exit is bounded, so its pick is worked out before %s is set here", set.Name),
					"set it in the block before")
			}
		}
	}
}

func (m *modelReader) checkExit(b *blockInfo) {
	m.checkPick(b)
	p := m.links(b)
	for _, end := range p.exits {
		if end.entity != nil && len(b.reached) > 0 && !slices.Contains(b.reached, end.entity) && !m.flowInDoubt {
			var names []string
			for _, entity := range b.reached {
				names = append(names, entity.Name)
			}
			m.fail(end.at, fmt.Sprintf("this link carries %s, which never reaches exit %s", quote(end.entity.Name), end.at),
				fmt.Sprintf("what reaches it is %.200s", strings.Join(names, ", ")))
		}
	}
	if m.portsInDoubt || m.federate.sizeInDoubt || p.senders[m.member.Federate][AllReplicas] {
		return
	}
	for replica := range m.federate.MaxReplicas {
		if !p.senders.overlaps(Member{m.member.Federate, replica}) {
			if len(p.exits) == 0 {
				replica = AllReplicas
			}
			name := m.federate.MemberName(replica) + "." + b.Name
			m.fail(b.keys.owner, fmt.Sprintf("exit %s has no link", quote(name)), fmt.Sprintf("add one from %s, or make the block a sink", name))
			return
		}
	}
}

func (m *modelReader) checkEntry(b *blockInfo) {
	ends := m.links(b).entries
	if slices.ContainsFunc(ends, func(end linkEnd) bool { return end.bounded }) && len(b.Routes) > 0 {
		const hint = "lead it to one queue, whose capacity is the bound"
		if len(b.Routes) > 1 {
			m.fail(b.keys.get("to"), b.keys.what+" has a bounded link, so it cannot choose between routes", hint)
		} else if m.blocks.all[b.Routes[0].To].Type == Exit {
			m.fail(b.keys.get("to"), b.keys.what+" has a bounded link, so it cannot lead straight to an exit", hint)
		}
	}
	full := slices.IndexFunc(b.Routes, func(route Route) bool { return m.canBeFull(m.blocks.all[route.To]) })
	for _, end := range ends {
		if full >= 0 && end.unbounded {
			behind, hint := m.blocks.all[b.Routes[full].To], "put a queue with no capacity after the entry"
			if behind.Type != Exit && len(b.Routes) == 1 {
				hint = "add bounded: true to this link, or " + hint
			}
			m.fail(end.at, fmt.Sprintf("entry %s leads straight to %s, which can be full", end.at, behind.keys.what), hint)
		}
	}
}

func (m *modelReader) canBeFull(b *blockInfo) bool {
	switch b.Type {
	case Queue, Activity:
		return b.Capacity != Unlimited || len(b.Pause) > 0
	case Exit:
		return m.links(b).bounded
	}
	return false
}

// checkLoops refuses blocks that pass an entity round for ever in no time.
func (m *modelReader) checkLoops() {
	escapes := make([]bool, len(m.blocks.all))
	before := make([][]int, len(m.blocks.all))
	var pending []int
	for i, b := range m.blocks.all {
		for _, route := range b.Routes {
			before[route.To] = append(before[route.To], i)
		}
		instant := b.Type == Queue || b.Type == Activity && !b.UsesShared && len(b.Pause) == 0 && m.alwaysZero(b.keys.get("time"), b.Time)
		if !instant || len(b.Routes) == 0 {
			pending = append(pending, i)
		}
	}
	for ; len(pending) > 0; pending = pending[1:] {
		if i := pending[0]; !escapes[i] {
			escapes[i] = true
			pending = append(pending, before[i]...)
		}
	}
	// Every route from a trapped block leads to another, so following them comes round to a loop.
	visitedFrom := make([]*blockInfo, len(m.blocks.all))
	for _, start := range m.blocks.all {
		if escapes[start.index] || len(start.reached) == 0 {
			continue
		}
		b := start
		for ; visitedFrom[b.index] == nil; b = m.blocks.all[b.Routes[0].To] {
			visitedFrom[b.index] = start
		}
		if visitedFrom[b.index] == start {
			m.fail(b.keys.owner, b.keys.what+" is in a loop that takes no time and has no way out", "add an activity that takes time, or a route that leaves the loop")
		}
	}
}
