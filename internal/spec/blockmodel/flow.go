package blockmodel

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/internal/spec/decode"
	"github.com/tandem-sim/tandem/internal/spec/yamlfile"
)

// checkPortNames checks that the links name exits and entries of the model.
func (m *modelReader) checkPortNames() {
	check := func(name string, ends []*LinkEnd, want BlockType, direction string) {
		for _, end := range ends {
			switch b := m.blocks.ByName[name]; {
			case b != nil && (b.Type == want || b.Type == unknown):
				continue
			case b != nil:
				m.Fail(end.At, fmt.Sprintf("%s is of type %s, not %s", end.At, b.Type, want), fmt.Sprintf("a link leads %s an %s", direction, want))
			default:
				m.FailLazily(end.At, fmt.Sprintf("federate %s has no %s %s", yamlfile.Quote(m.Name), want, yamlfile.Quote(name)), func() string {
					return yamlfile.HintAmong(name, slices.DeleteFunc(slices.Clone(m.blocks.Names), func(n string) bool { return m.blocks.ByName[n].Type != want }))
				})
			}
			m.PortsInDoubt = true
		}
	}
	for _, name := range m.Ports.Names {
		p := m.Ports.ByName[name]
		check(name, p.Exits, Exit, "from")
		check(name, p.Entries, Entry, "to")
	}
}

// links returns what the links say about a block.
func (m *modelReader) links(b *blockInfo) Port {
	if p := m.Ports.ByName[b.Name]; p != nil {
		return *p
	}
	return Port{}
}

// traceFlow works out which types of entity can reach each block.
func (m *modelReader) traceFlow() {
	m.flowInDoubt = m.flowInDoubt || m.PortsInDoubt
	origins := map[*decode.Entity][]*blockInfo{}
	for _, b := range m.blocks.All {
		if b.makes != nil {
			origins[b.makes] = append(origins[b.makes], b)
		}
		if b.Type == Entry {
			for _, end := range m.links(b).Entries {
				origins[end.Entity] = append(origins[end.Entity], b)
			}
		}
	}
	m.flowInDoubt = m.flowInDoubt || origins[nil] != nil
	delete(origins, nil)
	for _, entity := range slices.SortedFunc(maps.Keys(origins), func(a, b *decode.Entity) int { return a.Index - b.Index }) {
		for pending := origins[entity]; len(pending) > 0; {
			b := pending[0]
			pending = pending[1:]
			if len(b.reached) > 0 && b.reached[len(b.reached)-1] == entity {
				continue
			}
			b.reached = append(b.reached, entity)
			m.Tables.Reached[entity.EntityType] = append(m.Tables.Reached[entity.EntityType], b.Block)
			for _, next := range b.next() {
				pending = append(pending, m.blocks.All[next])
			}
		}
	}
}

// scope returns what a block's values may refer to. Where the flow does not
// say which types come, any may.
func (m *modelReader) scope(b *blockInfo) decode.Scope {
	s := decode.ScopeOf(b.reached)
	if b.makes == nil && (m.flowInDoubt || len(b.reached) == 0) {
		s = decode.ScopeOf(m.Entities.All)
		s.Doubtful = s.Doubtful || m.Entities.Unreadable || len(m.Entities.All) == 0 && m.flowInDoubt
	}
	s.Federate = &m.Name
	return s
}

// checkFlow checks how the blocks fit together, once all are read.
func (m *modelReader) checkFlow() {
	for _, b := range m.blocks.All {
		m.checkWaysOut(b)
		switch {
		case b.Type == Release && !m.flowInDoubt:
			m.checkRelease(b)
		case b.Type == Exit:
			m.checkExit(b)
		case b.Type == Entry:
			m.checkEntry(b)
		case b.Type == Queue && len(b.next()) == 0 && !b.needed:
			m.Warn(b.keys.Owner, fmt.Sprintf("nothing ever leaves %s", b.keys.What), `give it a "to", or name it in the "needs" of an assemble block`)
		}
		if b.Type != unknown && len(b.reached) == 0 {
			m.Warn(b.keys.Owner, fmt.Sprintf("nothing reaches %s", b.keys.What), "lead a route or a link to it, or remove it")
		}
	}
	if !m.flowInDoubt {
		m.checkLoops()
		m.checkBatches()
	}
}

// checkPick warns of a pick that cannot see what it seems to: a bounded link
// must know whom to ask for room before the exit acts.
func (m *modelReader) checkPick(b *blockInfo) {
	for _, end := range m.links(b).Exits {
		for _, set := range b.Set {
			if end.Bounded && end.Pick.Mentions("entity."+set.Name) {
				m.Warn(b.keys.Get("set"), fmt.Sprintf("the link from this exit is bounded, so its pick is worked out before %s is set here", set.Name),
					"set it in the block before")
			}
		}
	}
}

func (m *modelReader) checkExit(b *blockInfo) {
	m.checkPick(b)
	for _, end := range m.links(b).Exits {
		if end.Entity != nil && len(b.reached) > 0 && !slices.Contains(b.reached, end.Entity) && !m.flowInDoubt {
			var names []string
			for _, entity := range b.reached {
				names = append(names, entity.Name)
			}
			m.Fail(end.At, fmt.Sprintf("this link carries %s, which never reaches exit %s", yamlfile.Quote(end.Entity.Name), end.At),
				fmt.Sprintf("what reaches it is %.200s", strings.Join(names, ", ")))
		}
	}
	if name, found := m.Unlinked(b.Name); found && !m.PortsInDoubt {
		name += "." + b.Name
		m.Fail(b.keys.Owner, fmt.Sprintf("exit %s has no link", yamlfile.Quote(name)), fmt.Sprintf("add one from %s, or make the block a sink", name))
	}
}

func isBounded(end *LinkEnd) bool { return end.Bounded }

func (m *modelReader) checkEntry(b *blockInfo) {
	ends := m.links(b).Entries
	if slices.ContainsFunc(ends, isBounded) && len(b.Routes) > 0 {
		const hint = "lead it to one queue, whose capacity is the bound"
		if len(b.Routes) > 1 || b.Routes[0].Among != nil {
			m.Fail(b.keys.Get("to"), b.keys.What+" has a bounded link, so it cannot choose between routes", hint)
		} else if m.blocks.All[b.Routes[0].To].Type == Exit {
			m.Fail(b.keys.Get("to"), b.keys.What+" has a bounded link, so it cannot lead straight to an exit", hint)
		}
	}
	full := slices.IndexFunc(b.Routes, func(route Route) bool {
		return !slices.ContainsFunc(route.Targets(), func(i int) bool { return !m.canBeFull(m.blocks.All[i]) })
	})
	for _, end := range ends {
		if full >= 0 && end.Unbounded {
			behind, hint := m.blocks.All[b.Routes[full].To], "put a queue with no capacity after the entry"
			if behind.Type != Exit && len(b.Next()) == 1 {
				hint = "add bounded: true to this link, or " + hint
			}
			m.Fail(end.At, fmt.Sprintf("entry %s leads straight to %s, which can be full", end.At, behind.keys.What), hint)
		}
	}
}

func (m *modelReader) canBeFull(b *blockInfo) bool {
	return b.CanBeFull() || b.Type == Exit && slices.ContainsFunc(m.links(b).Exits, isBounded)
}

// checkLoops refuses blocks that pass an entity round for ever in no time.
func (m *modelReader) checkLoops() {
	escapes := make([]bool, len(m.blocks.All))
	before := make([][]int, len(m.blocks.All))
	var pending []int
	for i, b := range m.blocks.All {
		for _, next := range b.next() {
			before[next] = append(before[next], i)
		}
		instant := b.Type == Queue || b.Type == Separate || b.Type == Activity && b.Staffing == nil && b.Breaks == nil && !b.UsesShared && len(b.Pause) == 0 && m.alwaysZero(b.keys.Get("time"), b.Time)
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
	visitedFrom := make([]*blockInfo, len(m.blocks.All))
	for _, start := range m.blocks.All {
		if escapes[start.index] || len(start.reached) == 0 {
			continue
		}
		b := start
		for ; visitedFrom[b.index] == nil; b = m.blocks.All[b.Routes[0].To] {
			visitedFrom[b.index] = start
		}
		if visitedFrom[b.index] == start {
			m.Fail(b.keys.Owner, b.keys.What+" is in a loop that takes no time and has no way out", "add an activity that takes time, or a route that leaves the loop")
		}
	}
}
