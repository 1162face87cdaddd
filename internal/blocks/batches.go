package blocks

import "github.com/tandem-sim/tandem/pkg/ets"

// The members of a batch wait in line, and the front one leaves for them all. So a batch
// that is short when its time is up, and then has to wait for room, takes on newcomers.

func (e *Engine) isBatchReady(b *block) bool {
	return b.held.Level() >= b.Size || b.Timeout != ets.Never && b.line.front().timer == 0
}

// makeBatch turns an item that has left the front into the batch of itself and those behind it.
func (e *Engine) makeBatch(batch *item) {
	b, first := batch.in, e.newItem(batch.entity)
	first.load, batch.load, batch.entity = batch.load, &load{members: []*item{first}}, batch.entity.Clone()
	for len(batch.load.members) < b.Size && b.held.Level() > 0 {
		member := b.line.front()
		e.vacate(member)
		b.line.pop()
		batch.load.members = append(batch.load.members, member)
	}
	batch.load.others = len(batch.load.members) - 1
	for _, member := range batch.load.members {
		if batch.entity.Created = min(batch.entity.Created, member.entity.Created); member.load != nil {
			batch.load.others += member.load.others
		}
		if e.tracing && member != first {
			e.parts = append(e.parts, member.entity)
		}
	}
	if e.tracing {
		e.f.Trace(b.Name, batch.entity, e.parts...)
		e.parts = e.parts[:0]
	}
	if e.now >= e.warmup {
		b.batches, b.batched = b.batches+1, b.batched+int64(len(batch.load.members))
	}
}

// separate puts a batch's members into a block, and ends the batch.
func (e *Engine) separate(batch *item, b *block) {
	members, instant, moves := batch.load.members, batch.instant, batch.moves
	batch.load.members = nil
	e.discard(batch)
	for _, member := range members {
		member.instant, member.moves = instant, moves
		e.admit(member, b)
	}
}
