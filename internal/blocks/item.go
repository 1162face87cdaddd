package blocks

import (
	"github.com/tandem-sim/tandem/internal/core/resource"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

// item is an entity and where it stands in the model.
type item struct {
	entity  *ets.Entity
	in      *block
	count   int
	entered ets.Time
	timer   int64 // the order of its event, if it has one

	route *route // once chosen
	key   any    // in an ordered queue
	// isGone marks what an entity that gave up has left behind in a line.
	isGone bool

	// claim is its request for local resources, and ticket that for shared ones or its offer at an exit.
	claim  *resource.Claim[*item]
	ticket handler.Ticket
	// keep is memory that most items would otherwise allocate.
	keep struct {
		claim resource.Claim[*item]
		wait  [1]place
	}

	isBlocked bool
	blockedAt handler.Waiter
	waits     []place // at each block of its route

	instant ets.Time
	moves   int // in that instant

	// Few models need these.
	job  *job
	load *load
}

// load is what an item carries from block to block.
type load struct {
	holds   []hold
	members []*item
	// others counts the entities in a batch, and in those within it, beyond one.
	others int
}

func (it *item) loaded() *load {
	if it.load == nil {
		it.load = new(load)
	}
	return it.load
}

func (e *Engine) newItem(entity *ets.Entity) *item {
	if len(e.spare) == 0 {
		return &item{entity: entity}
	}
	it := e.spare[len(e.spare)-1]
	e.spare, it.entity = e.spare[:len(e.spare)-1], entity
	return it
}

// discard is for an entity that has ended or left. It and its members give back what they hold.
func (e *Engine) discard(it *item) {
	if it.load != nil {
		e.giveBack(it, nil)
		for _, member := range it.load.members {
			e.discard(member)
		}
	}
	*it = item{}
	e.spare = append(e.spare, it)
}
