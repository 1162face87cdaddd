package blockmodel

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/internal/spec/decode"
	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/internal/spec/yamlfile"
)

const maxBlocks = 10_000

// Federate is what a model needs to know of the federate that runs it.
type Federate struct {
	Name        string
	MaxReplicas int

	Ports yamlfile.Catalogue[*Port]
	// PortsInDoubt is set if a link may have been meant for a port that seems to have none.
	PortsInDoubt bool
	// Unlinked names the federate, or its first replica, at which an exit has no link.
	Unlinked func(exit string) (name string, found bool)

	// Folder is where tables are looked for. ReadTables is false for a model that this process will not run.
	Folder     string
	ReadTables bool
	Tables     Tables
}

// Port is an exit or an entry as the links know it.
type Port struct{ Exits, Entries []*LinkEnd }

// LinkEnd is the "from" or "to" of one link.
type LinkEnd struct {
	At     *yamlfile.Node
	Entity *decode.Entity // nil after a mistake
	// Both of these are false if "bounded" could not be read.
	Bounded, Unbounded bool
	Pick               *value.Spec
}

// modelReader reads one federate's blocks: first how they connect, which
// decides the entities that reach each, and then their values.
type modelReader struct {
	*decode.Reader
	Federate

	blocks yamlfile.Catalogue[*blockInfo]
	local  yamlfile.Catalogue[LocalResource]
	// flowInDoubt is set if a mistake hides where entities go.
	flowInDoubt bool
}

// blockInfo is a block being read.
type blockInfo struct {
	*Block
	index int
	keys  yamlfile.Record
	// conditions has the "when" of each of Routes, and then of the routes that lead nowhere.
	conditions []*yamlfile.Node
	makes      *decode.Entity
	// reached lists the types of entity that can be in the block.
	reached []*decode.Entity
	needed  bool
	// refuge is the block of "gives_up_to", if that was found.
	refuge *blockInfo
}

// Read reads and checks the "blocks" and "resources" among keys. The model is sound only if r has no mistakes.
func Read(r *decode.Reader, keys yamlfile.Record, f Federate) *Model {
	m := &modelReader{Reader: r, Federate: f}
	model := &Model{}
	for _, declared := range m.local.Declarations(m.Reporter, keys.Get("resources"), "resources", yamlfile.MaxValues) {
		model.Resources = append(model.Resources, m.readLocalResource(declared))
	}
	for i, declared := range m.blocks.Declarations(m.Reporter, keys.Get("blocks"), "blocks", maxBlocks) {
		b := m.declareBlock(declared, i)
		m.blocks.Add(b.Name, b)
		model.Blocks = append(model.Blocks, b.Block)
	}
	if len(m.blocks.All) == 0 {
		if !m.blocks.Unreadable {
			m.Fail(keys.Fields["blocks"].Key, "there are no blocks", "declare at least one")
		}
		return nil
	}
	for _, b := range m.blocks.All {
		m.readRoutes(b)
		m.readRefuge(b)
		m.readProduct(b)
	}
	m.checkPortNames()
	m.traceFlow()
	for _, b := range m.blocks.All {
		m.readBehaviour(b)
	}
	m.checkFlow()
	hashed := append(decode.Canonical(keys.Get("resources"), "resources"), decode.Canonical(keys.Get("blocks"), "blocks")...)
	for _, b := range model.Blocks {
		if b.Table != nil {
			hashed = append(hashed, b.Table.Hash()...)
		}
	}
	model.Hash = decode.Hash(hashed)
	return model
}

func (m *modelReader) readLocalResource(declared yamlfile.Pair) LocalResource {
	name := declared.Key.Text
	m.CheckLabel(declared.Key, name, "a resource")
	if shared := m.Resources.ByName[name]; shared != nil && shared.Roles["users"] != nil && shared.Roles["users"](m.Name) {
		m.Fail(declared.Key, fmt.Sprintf("%s is also a shared resource that %s uses", yamlfile.Quote(name), yamlfile.Quote(m.Name)), "rename one of them")
	}
	resource, what := LocalResource{Name: name}, "the capacity of "+yamlfile.Quote(name)
	resource.Capacity, resource.Schedule = m.Staffing(declared.Value, what, func() int { return m.Count(declared.Value, what) })
	m.local.Add(name, resource)
	return resource
}

func (m *modelReader) declareBlock(declared yamlfile.Pair, index int) *blockInfo {
	b := &blockInfo{Block: &Block{Name: declared.Key.Text}, index: index}
	m.CheckBlockName(declared.Key, b.Name)
	if b.Type = m.blockType(declared); b.Type == unknown {
		m.flowInDoubt = true
		return b
	}
	own := yamlfile.Without(declared.Value, func(key *yamlfile.Node) bool {
		if slices.Contains(blockKeys[b.Type], key.Text) {
			return false
		}
		owners := slices.DeleteFunc(slices.Clone(typeNames), func(name string) bool { return !slices.Contains(blockKeys[typeNamed(name)], key.Text) })
		if len(owners) > 0 {
			m.Fail(key, fmt.Sprintf("a block of type %s has no %s", b.Type, key), "that key is for type "+yamlfile.Either(owners))
		}
		return len(owners) > 0
	})
	b.keys = m.Record(declared.Key, own, fmt.Sprintf("%s %s", b.Type, declared.Key), blockKeys[b.Type])
	return b
}

// hintForUntyped allows for an override with a slip in a block's name, which adds a block.
func (m *modelReader) hintForUntyped(key *yamlfile.Node) string {
	if key.FromOverride() {
		if name := yamlfile.Closest(key.Text, m.blocks.Names); name != "" {
			return "this adds a block; did you mean " + name + "?"
		}
	}
	return "add one of " + yamlfile.Either(typeNames)
}

func (m *modelReader) blockType(declared yamlfile.Pair) BlockType {
	what := "block " + declared.Key.String()
	pairs, ok := m.Entries(declared.Value, what)
	n := declared.Value.Get("type")
	if n == nil {
		// A misspelt key is reported with the block's other keys.
		if i := slices.IndexFunc(pairs, func(p yamlfile.Pair) bool {
			return typeNamed(p.Value.Text) != unknown && yamlfile.Closest(p.Key.Text, []string{"type"}) != ""
		}); i >= 0 {
			return typeNamed(pairs[i].Value.Text)
		}
		if ok {
			m.Fail(declared.Key, what+` needs "type"`, m.hintForUntyped(declared.Key))
		}
	}
	name, ok := m.Text(n, "type")
	if ok && typeNamed(name) == unknown {
		m.Unknown(n, "block type", name, typeNames)
	}
	return typeNamed(name)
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
	if b.makes = m.Entities.Find(m.Reporter, b.keys.Need(key, "part"), "entity"); b.makes == nil {
		m.flowInDoubt = true
		return
	}
	b.Entity = b.makes.EntityType
}

func (m *modelReader) readNeeds(b *blockInfo) {
	n := b.keys.Need("needs", "{Wheels: 2}")
	pairs, ok := m.Entries(n, "needs")
	if n != nil && ok && len(pairs) == 0 {
		m.Fail(n, "needs names no queue", "write it as in {Wheels: 2}")
	}
	for _, p := range pairs {
		queue, parts := m.blocks.Find(m.Reporter, p.Key, "block"), m.Count(p.Value, "the number of parts")
		switch {
		case queue == nil || queue.Type == unknown:
		case queue.Type != Queue:
			m.Fail(p.Key, fmt.Sprintf("%s is of type %s, and parts come only from queues", p.Key, queue.Type), "put a queue after it, and name that")
		case queue.keys.Get("to") != nil:
			m.Fail(p.Key, fmt.Sprintf(`queue %s has a "to", so it cannot supply parts`, p.Key), `remove its "to"`)
		default:
			if capacity := m.Capacity(queue.keys.Get("capacity"), "capacity", 1, Unlimited); parts > capacity {
				m.Fail(p.Value, fmt.Sprintf("queue %s holds only %d, so it can never supply %d", p.Key, capacity, parts), "raise its capacity")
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
		if when := m.Formula(n, "when", value.Condition, s); i < len(b.Routes) {
			b.Routes[i].When = when
		}
	}
	m.readPatience(b, s)
	switch b.Type {
	case Source:
		m.readSource(b)
	case Queue:
		b.Capacity = m.Capacity(b.keys.Get("capacity"), "capacity", 1, Unlimited)
		if order := b.keys.Get("order"); order != nil && !strings.EqualFold(order.Text, "fifo") {
			if b.LIFO = strings.EqualFold(order.Text, "lifo"); !b.LIFO {
				b.Order = m.Formula(order, "order", value.Anything, s, "fifo", "lifo")
			}
		}
	case Activity:
		servers := b.keys.Get("servers")
		b.Capacity, b.Staffing = m.Staffing(servers, "servers", func() int { return m.Capacity(servers, "servers", 1, 1) })
		b.Time = m.Duration(b.keys.Need("time", "5"), "time", s)
		m.readUses(b, s)
		m.readPauses(b)
		m.readBreaks(b)
	case Batch:
		m.readBatch(b)
	case Seize:
		m.readSeize(b, s)
	case Release:
		m.readFrees(b)
	case Assemble:
		b.Capacity, b.Time = 1, value.Literal(0.0)
		if n := b.keys.Get("time"); n != nil {
			b.Time = m.Duration(n, "time", s)
		}
	}
}
