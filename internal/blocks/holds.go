package blocks

import (
	"errors"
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

// keep ends an item's wait in a seize block. It moves on as after work that takes no time.
func (e *Engine) keep(it *item) {
	carried := it.loaded()
	carried.holds, it.claim, it.job.stage = append(carried.holds, hold{it.in, it.claim, it.ticket}), nil, working
	e.agenda.callOff(&it.timer)
	e.agenda.add(endOfWork, e.now, it.in, it)
	e.countBusy(it.in, 1)
}

// free is what a release block does.
func (e *Engine) free(it *item) {
	b := it.in
	for _, name := range b.Frees {
		if it.load == nil || !slices.ContainsFunc(it.load.holds, func(h hold) bool { return h.has(name) }) {
			err := fmt.Errorf("an entity has come that holds no %s", name)
			if it.load != nil && it.load.members != nil {
				err = errors.New(err.Error() + "; a batch holds only what it has seized itself")
			}
			e.check(b, "frees", err)
		}
	}
	if it.load != nil {
		e.giveBack(it, b.Frees)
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
			e.check(h.from, "uses", e.f.Release(h.ticket))
		}
		return true
	})
	e.award()
}
