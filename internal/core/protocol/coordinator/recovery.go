package coordinator

import (
	"fmt"

	"github.com/tandem-sim/tandem/internal/core/protocol"
)

// Entry returns the next entry to store, or nil. It returns the same one until Stored.
func (c *Coordinator) Entry() []byte {
	if c.held {
		return nil // a later life then holds the run too
	}
	return c.ledger.next(c.config.Journaled && c.ending == nil)
}

// Stored says that the last Entry is durable.
func (c *Coordinator) Stored() {
	data, _ := c.ledger.unstored.Pop()
	known, hadHeader := len(c.ledger.joins), c.ledger.headerStored
	if err := c.Replay(data); err != nil {
		c.Fail(err)
	}
	for id := range c.members {
		isNew := c.members[id].report == nil && (!hadHeader || len(c.ledger.joins) > known)
		if instance := c.members[id].joining; instance != 0 && isNew {
			c.welcome(c.plan.Nodes[id], instance)
		}
	}
	if c.changed = true; c.isOver() {
		c.announceEnding()
	}
}

// Replay takes the next stored entry. It fails if the run is of another federation.
func (c *Coordinator) Replay(data []byte) error {
	r, err := c.decoder.CoordinatorEntry(data)
	if err != nil {
		return fmt.Errorf("the journal of the time coordinator is damaged: %w", err)
	}
	switch r := r.(type) {
	case *protocol.HeaderRecord:
		err = c.ledger.takeHeader(r)
		c.ledger.headerStored = err == nil
	case *protocol.FenceRecord:
		if c.ledger.takeFence(r); len(r.Joins) > 0 {
			c.adoptRoster()
		}
	case *protocol.ModelsRecord:
		c.members.takeModels(*r)
	case *protocol.OutcomeRecord:
		if err = c.ledger.takeHeader(&r.HeaderRecord); err == nil {
			c.members.takeModels(r.Models)
			c.ending, c.ledger.outcomeStored = &protocol.Stop{Totals: r.Totals}, true
		}
	}
	return err
}

func (c *Coordinator) complete() {
	if c.ending = (&protocol.Stop{Totals: c.totals}); c.config.Journaled {
		c.ledger.write(&protocol.OutcomeRecord{HeaderRecord: *c.ledger.header(), Models: c.members.models(), Totals: c.totals})
	} else {
		c.announceEnding()
	}
}
