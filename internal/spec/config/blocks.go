package config

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// modelReader reads one federate's blocks: first how they connect, which
// decides the entities that reach each, and then their values.
type modelReader struct {
	*loader
	federate *federateInfo
	member   Member
	folder   string
	// readTables is false for a model that this process will not run.
	readTables bool

	blocks catalogue[*blockInfo]
	local  catalogue[int]
	// flowInDoubt is set if a mistake hides where entities go.
	flowInDoubt bool
	// portsInDoubt is set if a link may have been meant for a port that seems to have none.
	portsInDoubt bool
}

// blockInfo is a block being read. Its Type is "" after a mistake.
type blockInfo struct {
	*Block
	index int
	keys  record
	// conditions has the "when" of each of Routes, and then of the routes that lead nowhere.
	conditions []*node
	makes      *entityInfo
	// reached lists the types of entity that can be in the block.
	reached []*entityInfo
	needed  bool
}

func (l *loader) readModel(f *federateInfo, keys record, folder string, readTables bool) *Model {
	m := &modelReader{loader: l, federate: f, member: Member{f.index, AllReplicas}, folder: folder, readTables: readTables, portsInDoubt: l.strayLink}
	model := &Model{}
	for _, declared := range m.local.declarations(l.reporter, keys.get("resources"), "resources", maxValues) {
		model.Resources = append(model.Resources, m.readLocalResource(declared))
	}
	for i, declared := range m.blocks.declarations(l.reporter, keys.get("blocks"), "blocks", maxBlocks) {
		b := m.declareBlock(declared, i)
		m.blocks.add(b.Name, b)
		model.Blocks = append(model.Blocks, b.Block)
	}
	if len(m.blocks.all) == 0 {
		if !m.blocks.unreadable {
			l.fail(keys.fields["blocks"].key, "there are no blocks", "declare at least one")
		}
		return nil
	}
	for _, b := range m.blocks.all {
		m.readRoutes(b)
		m.readProduct(b)
	}
	m.checkPortNames()
	m.traceFlow()
	for _, b := range m.blocks.all {
		m.readBehaviour(b)
	}
	m.checkFlow()
	model.Hash = modelHash(model, keys)
	return model
}

func (m *modelReader) readLocalResource(declared pair) LocalResource {
	name := declared.key.text
	m.checkLabel(declared.key, name, "a resource")
	if shared := m.resources.byName[name]; shared != nil && shared.roles["users"].overlaps(m.member) {
		m.fail(declared.key, fmt.Sprintf("%s is also a shared resource that %s uses", quote(name), quote(m.federate.Name)), "rename one of them")
	}
	capacity := m.count(declared.value, "the capacity of "+quote(name))
	m.local.add(name, capacity)
	return LocalResource{Name: name, Capacity: capacity}
}

func (m *modelReader) declareBlock(declared pair, index int) *blockInfo {
	b := &blockInfo{Block: &Block{Name: declared.key.text}, index: index}
	m.checkBlockName(declared.key, b.Name)
	if b.Type = m.blockType(declared); b.Type == "" {
		m.flowInDoubt = true
		return b
	}
	own := without(declared.value, func(key *node) bool {
		if slices.Contains(blockKeys[b.Type], key.text) {
			return false
		}
		owners := slices.DeleteFunc(slices.Clone(blockTypes), func(t BlockType) bool { return !slices.Contains(blockKeys[t], key.text) })
		if len(owners) > 0 {
			m.fail(key, fmt.Sprintf("a block of type %s has no %s", b.Type, key), "that key is for type "+either(asStrings(owners)))
		}
		return len(owners) > 0
	})
	b.keys = m.record(declared.key, own, fmt.Sprintf("%s %s", b.Type, declared.key), blockKeys[b.Type])
	return b
}

// hintForUntyped allows for an override with a slip in a block's name, which adds a block.
func (m *modelReader) hintForUntyped(key *node) string {
	if strings.HasPrefix(key.source.name, overrideSource("")) {
		var known []string
		for _, b := range m.blocks.all {
			known = append(known, b.Name)
		}
		if name := closest(key.text, known); name != "" {
			return "this adds a block; did you mean " + name + "?"
		}
	}
	return "add one of " + either(asStrings(blockTypes))
}

func (m *modelReader) blockType(declared pair) BlockType {
	what := "block " + declared.key.String()
	pairs, ok := m.entries(declared.value, what)
	n := declared.value.get("type")
	if n == nil {
		// A misspelt key is reported with the block's other keys.
		if i := slices.IndexFunc(pairs, func(p pair) bool {
			return slices.Contains(blockTypes, BlockType(p.value.text)) && closest(p.key.text, []string{"type"}) != ""
		}); i >= 0 {
			return BlockType(pairs[i].value.text)
		}
		if ok {
			m.fail(declared.key, what+` needs "type"`, m.hintForUntyped(declared.key))
		}
	}
	name, ok := m.text(n, "type")
	if ok && !slices.Contains(blockTypes, BlockType(name)) {
		m.unknown(n, "block type", name, asStrings(blockTypes))
		return ""
	}
	return BlockType(name)
}

// readProduct reads what a source or an assemble block brings into being, and from what.
func (m *modelReader) readProduct(b *blockInfo) {
	key := "entity"
	if b.Type == Assemble {
		key = "makes"
		m.readNeeds(b)
	} else if b.Type != Source {
		return
	}
	if b.makes = m.entities.find(m.reporter, b.keys.need(key, "part"), "entity"); b.makes == nil {
		m.flowInDoubt = true
		return
	}
	b.Entity = b.makes.EntityType
}

func (m *modelReader) readNeeds(b *blockInfo) {
	n := b.keys.need("needs", "{Wheels: 2}")
	pairs, ok := m.entries(n, "needs")
	if n != nil && ok && len(pairs) == 0 {
		m.fail(n, "needs names no queue", "write it as in {Wheels: 2}")
	}
	for _, p := range pairs {
		queue, parts := m.blocks.find(m.reporter, p.key, "block"), m.count(p.value, "the number of parts")
		switch {
		case queue == nil || queue.Type == "":
		case queue.Type != Queue:
			m.fail(p.key, fmt.Sprintf("%s is of type %s, and parts come only from queues", p.key, queue.Type), "put a queue after it, and name that")
		case queue.keys.get("to") != nil:
			m.fail(p.key, fmt.Sprintf(`queue %s has a "to", so it cannot supply parts`, p.key), `remove its "to"`)
		default:
			if capacity := m.capacity(queue.keys.get("capacity"), "capacity", 1, Unlimited); parts > capacity {
				m.fail(p.value, fmt.Sprintf("queue %s holds only %d, so it can never supply %d", p.key, capacity, parts), "raise its capacity")
			}
			queue.needed = true
			b.Needs = append(b.Needs, Need{Queue: queue.index, Parts: parts})
		}
	}
}

// readBehaviour reads the keys that depend on which entities reach the block.
func (m *modelReader) readBehaviour(b *blockInfo) {
	s := m.scope(b)
	m.readEffects(b, s)
	for i, n := range b.conditions {
		if when := m.formula(n, "when", value.Condition, s); i < len(b.Routes) {
			b.Routes[i].When = when
		}
	}
	switch b.Type {
	case Source:
		m.readSource(b)
	case Queue:
		b.Capacity = m.capacity(b.keys.get("capacity"), "capacity", 1, Unlimited)
		if order := b.keys.get("order"); order != nil && !strings.EqualFold(order.text, "fifo") {
			if b.LIFO = strings.EqualFold(order.text, "lifo"); !b.LIFO {
				b.Order = m.formula(order, "order", value.Anything, s, "fifo", "lifo")
			}
		}
	case Activity:
		b.Capacity = m.capacity(b.keys.get("servers"), "servers", 1, 1)
		b.Time = m.duration(b.keys.need("time", "5"), "time", s)
		m.readUses(b, s)
		m.readPauses(b)
	case Assemble:
		b.Capacity, b.Time = 1, value.Literal(0.0)
		if n := b.keys.get("time"); n != nil {
			b.Time = m.duration(n, "time", s)
		}
	}
}

func (m *modelReader) readUses(b *blockInfo, s scope) {
	pairs, ok := m.entries(b.keys.get("uses"), "uses")
	priority, given := b.keys.fields["priority"]
	if given && ok && len(pairs) == 0 {
		m.fail(priority.key, `"priority" orders requests for resources, and this activity "uses" none`,
			`add "uses"; or, to choose which entity is served next, put a queue with an "order" before it`)
	}
	b.Priority = m.typed(priority.value, "priority", []ets.DataType{floatType}, s)
	for _, p := range pairs {
		use := Use{Resource: p.key.text, Units: m.count(p.value, "the number of units")}
		capacity, local := m.local.byName[use.Resource]
		if shared := m.resources.byName[use.Resource]; !local && shared != nil {
			m.checkRole(p.key, shared, "users", m.member)
			capacity = shared.capacity
		} else if !local {
			if !m.local.unreadable && !m.resources.unreadable {
				m.unknown(p.key, "resource", use.Resource, m.local.names, m.resources.names)
			}
			continue
		}
		if capacity > 0 && use.Units > capacity {
			m.fail(p.value, fmt.Sprintf("resource %s has only %d, so %d are never free", p.key, capacity, use.Units), "use fewer, or raise its capacity")
		}
		if len(b.Uses) == 0 {
			b.UsesShared = !local
		} else if b.UsesShared == local {
			m.fail(p.key, "an activity cannot use both local and shared resources", "declare them all under shared.resources")
		}
		b.Uses = append(b.Uses, use)
	}
}

func (m *modelReader) readPauses(b *blockInfo) {
	b.Pause = m.eventNames(b.keys.get("pause"), "receivers")
	b.Resume = m.eventNames(b.keys.get("resume"), "receivers")
	pauses := map[string]bool{}
	for _, name := range b.Pause {
		pauses[name] = true
	}
	for _, n := range oneOrMany(b.keys.get("resume")) {
		if pauses[n.text] {
			m.fail(n, fmt.Sprintf("event %s cannot both pause and resume an activity", n), "use a different event for each")
		}
	}
}
