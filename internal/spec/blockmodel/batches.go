package blockmodel

import (
	"fmt"
	"slices"

	"github.com/tandem-sim/tandem/pkg/ets"
)

func (m *modelReader) readBatch(b *blockInfo) {
	b.Size, b.Timeout = m.Count(b.keys.Need("size", "6"), "size"), ets.Never
	if limit, ok := m.Ticks(b.keys.Get("timeout"), "timeout"); ok {
		b.Timeout = limit
	}
	if b.Capacity = m.Capacity(b.keys.Get("capacity"), "capacity", 1, Unlimited); b.Capacity < b.Size {
		m.Fail(b.keys.Get("capacity"), fmt.Sprintf("it holds only %d, so it can never make a batch of %d", b.Capacity, b.Size), "raise its capacity")
	}
}

// maxNesting is how many batches within batches checkBatches tells apart.
const maxNesting = 16

// checkBatches follows the batches from where they are made, as their members cannot cross a link.
func (m *modelReader) checkBatches() {
	type visit struct{ block, depth int }
	var pending []visit
	follow := func(from *blockInfo, depth int) {
		for _, next := range from.next() {
			pending = append(pending, visit{next, min(depth, maxNesting)})
		}
	}
	for _, b := range m.blocks.All {
		if b.Type == Batch {
			follow(b, 1)
		}
	}
	seen, reached := map[visit]bool{}, map[int]bool{}
	for ; len(pending) > 0; pending = pending[1:] {
		v := pending[0]
		if seen[v] || v.depth == 0 {
			continue
		}
		seen[v], reached[v.block] = true, true
		switch b := m.blocks.All[v.block]; b.Type {
		case Batch:
			follow(b, v.depth+1)
		case Separate:
			follow(b, v.depth-1)
		default:
			follow(b, v.depth)
		}
	}
	for _, b := range m.blocks.All {
		if b.Type == Exit && reached[b.index] {
			m.Fail(b.keys.Owner, fmt.Sprintf("a batch can reach %s, and a link cannot carry its members", b.keys.What),
				"put a separate block before the exit, and if need be another batch block after the entry")
		}
		if b.Type == Seize && reached[b.index] {
			m.checkSeizedByBatch(b)
		}
		if b.Type == Separate && !reached[b.index] && len(b.reached) > 0 {
			m.Warn(b.keys.Owner, "no batch reaches "+b.keys.What, "a batch is made by a batch block in the same model; an assembly cannot be taken apart")
		}
	}
}

// checkSeizedByBatch warns of a release that comes too late for what a batch has seized.
func (m *modelReader) checkSeizedByBatch(taker *blockInfo) {
	seen := map[int]bool{}
	for pending := taker.next(); len(pending) > 0; pending = pending[1:] {
		b := m.blocks.All[pending[0]]
		switch {
		case seen[b.index] || b.Type == Release || b.Type == Batch:
		case b.Type != Separate:
			pending = append(pending, b.next()...)
		case slices.ContainsFunc(m.blocks.All, func(later *blockInfo) bool { return later.Type == Release && m.leadsTo(b, later) }):
			m.Warn(taker.keys.Owner, fmt.Sprintf("what a batch takes in %s goes back at %s, where the batch ends", taker.keys.What, b.keys.What),
				"put a release block before that, or seize after it")
			return
		}
		seen[b.index] = true
	}
}
