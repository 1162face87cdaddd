// Package arrivals gives the times of a source's entities, from a table or from a rate that varies.
package arrivals

import (
	"math/bits"

	"github.com/tandem-sim/tandem/internal/base/collections"
	"github.com/tandem-sim/tandem/internal/base/portable"
	"github.com/tandem-sim/tandem/internal/base/snapshot"
	"github.com/tandem-sim/tandem/internal/spec/table"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Player gives, in order of time, the entities of a table whose rows have counts
// or periods, or repeat. The periods may overlap.
type Player struct {
	table  *table.Table
	stream portable.Stream
	// Entities before from are left out, and no row is opened from end on.
	from, end ets.Time

	origin ets.Time // of the round that unopened is in
	// unopened is the next row to open, and Due that of the entity that Next gave.
	unopened, Due int
	open          collections.Heap[openRow]
}

// openRow is a row that has an entity to come.
type openRow struct {
	start, time ets.Time // of its period, and of that entity
	row, number int      // the entity is its number'th, from 1
	share       float64  // of the period that is then past
}

func (a openRow) Before(b openRow) bool {
	return a.time < b.time || a.time == b.time && (a.start < b.start || a.start == b.start && a.row < b.row)
}

// NewPlayer leaves out the entities before from, and opens no row from end on.
func NewPlayer(t *table.Table, stream portable.Stream, from, end ets.Time) *Player {
	p := &Player{table: t, stream: stream, from: from, end: end, origin: from}
	if t.IsFixed() {
		p.origin = 0
	}
	if repeat := t.Repeat(); repeat > 0 && t.IsFixed() {
		// The last period of a round may reach into the next.
		p.origin = from - from%repeat - repeat
	}
	return p
}

// Code saves or restores it.
func (p *Player) Code(c *snapshot.Codec) {
	p.stream.Code(c)
	snapshot.Int(c, &p.origin)
	c.Index(&p.unopened, p.table.Len()+1)
	c.Index(&p.Due, max(p.table.Len(), 1))
	snapshot.Heap(c, &p.open, func(r *openRow) {
		snapshot.Int(c, &r.start, &r.time)
		c.Index(&r.row, p.table.Len())
		snapshot.Int(c, &r.number)
		c.Float(&r.share)
	})
}

// Next returns the time of the next entity, and whether there is any.
func (p *Player) Next() (at ets.Time, more bool) {
	for {
		if p.openRows(); p.open.Len() == 0 {
			return ets.Never, p.unopened < p.table.Len()
		}
		first := p.open.Pop()
		if p.advance(first); first.time >= p.from {
			p.Due = first.row
			return first.time, true
		}
	}
}

// openRows opens each row that could have the next entity.
func (p *Player) openRows() {
	for t := p.table; p.unopened < t.Len(); {
		start := p.origin + t.Time(p.unopened)
		if start >= p.end || p.open.Len() > 0 && start >= p.open.First().time {
			return
		}
		if start >= p.from || start+t.Length(p.unopened) > p.from {
			p.advance(openRow{start: start, row: p.unopened})
		}
		if p.unopened++; p.unopened == t.Len() && t.Repeat() > 0 {
			p.unopened, p.origin = 0, min(p.origin+t.Repeat(), p.end)
		}
	}
}

// advance finds a row's next entity, and keeps the row open if it has one.
func (p *Player) advance(r openRow) {
	amount, length, spread := p.table.Amount(r.row), p.table.Length(r.row), p.table.Spread()
	left := amount - float64(r.number)
	if spread != table.Poisson && left < 1 {
		return
	}
	var offset ets.Time
	switch spread {
	case table.Even:
		high, low := bits.Mul64(uint64(length), uint64(r.number))
		ticks, _ := bits.Div64(high, low, uint64(amount))
		offset = ets.Time(ticks)
	case table.Random:
		// This is the least of so many uniform draws over the rest of the period.
		r.share = 1 - float64((1-r.share)*portable.Exp(-portable.Exponential(p.stream.Rand)/left))
		offset = min(ets.Time(r.share*float64(length)), length-1)
	case table.Poisson:
		if r.share += portable.Exponential(p.stream.Rand) / amount; r.share >= 1 {
			return
		}
		offset = min(ets.Time(r.share*float64(length)), length-1)
	}
	r.time, r.number = r.start+offset, r.number+1
	p.open.Push(r)
}
