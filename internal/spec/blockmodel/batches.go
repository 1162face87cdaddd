package blockmodel

import (
	"fmt"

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
		if b.Type == Separate && !reached[b.index] && len(b.reached) > 0 {
			m.Warn(b.keys.Owner, "no batch reaches "+b.keys.What, "a batch is made by a batch block in the same model; an assembly cannot be taken apart")
		}
	}
}
