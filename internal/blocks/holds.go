package blocks

import (
	"fmt"
	"slices"

	"github.com/tandem-sim/tandem/internal/core/resource"
	"github.com/tandem-sim/tandem/internal/spec/blockmodel"
	"github.com/tandem-sim/tandem/pkg/handler"
)

// hold is the resources that an item has kept from a seize block.
type hold struct {
	from   *block
	claim  *resource.Claim[*item] // of local ones
	ticket handler.Ticket         // of shared ones
}

func (h hold) has(name string) bool {
	return slices.ContainsFunc(h.from.Uses, func(use blockmodel.Use) bool { return use.Resource == name })
}

// keep ends an item's wait in a seize block. It moves on before the next comes for its place.
func (e *Engine) keep(it *item) {
	carried := it.loaded()
	carried.holds, it.claim, it.job.stage = append(carried.holds, hold{it.in, it.claim, it.ticket}), nil, working
	e.agenda.callOff(&it.timer)
	e.granted.Push(it)
	e.later(pass, it.in)
	e.countBusy(it.in, 1)
}

// free is what a release block does.
func (e *Engine) free(it *item) {
	for _, name := range it.in.Frees {
		if !it.holds(name) {
			e.check(it.in, "frees", fmt.Errorf("an entity has come that holds no %s", name))
		}
	}
	e.giveBackAll(it, it.in.Frees)
}

// holds reports whether an item has a resource, or any of its members has.
func (it *item) holds(name string) bool {
	return it.load != nil && (slices.ContainsFunc(it.load.holds, func(h hold) bool { return h.has(name) }) ||
		slices.ContainsFunc(it.load.members, func(member *item) bool { return member.holds(name) }))
}

// giveBackAll is giveBack for an item and all its members.
func (e *Engine) giveBackAll(it *item, names []string) {
	if it.load != nil {
		e.giveBack(it, names)
		for _, member := range it.load.members {
			e.giveBackAll(member, names)
		}
	}
}

// giveBack frees all that an item holds of some resources, or for nil of any.
func (e *Engine) giveBack(it *item, names []string) {
	it.load.holds = slices.DeleteFunc(it.load.holds, func(h hold) bool {
		switch {
		case names != nil && !slices.ContainsFunc(names, h.has):
			return false
		case h.claim != nil:
			e.pool.Release(e.now, h.claim)
		default:
			e.release(h.from, h.ticket)
		}
		return true
	})
	e.award()
}
