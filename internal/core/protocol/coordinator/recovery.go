package coordinator

import (
	"fmt"

	"github.com/tandem-sim/tandem/internal/base/snapshot"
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
	switch checkpoint, isPiece, err := c.ledger.opening.Take(data); {
	case checkpoint != nil:
		return c.restore(checkpoint)
	case isPiece || err != nil:
		return err
	}
	c.ledger.sinceCheckpoint++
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

// EndReplay says that the journal has no more entries.
func (c *Coordinator) EndReplay() error { return c.ledger.opening.End() }

const (
	checkpointVersion = 1
	// worthACheckpoint is so many entries. Only a run that replicas can join has more than a few.
	worthACheckpoint = 8
)

// Checkpoint sums up the journal in entries of at most some size, if there is much to sum up.
func (c *Coordinator) Checkpoint(maxData int) {
	l := &c.ledger
	if l.sinceCheckpoint < worthACheckpoint || l.unstored.Len() > 0 || l.format < protocol.FirstFormatWithCheckpoints || c.ending != nil {
		return
	}
	models := c.members.models()
	entries := [][]byte{encode(l.header()), encode(&models), encode(&protocol.FenceRecord{At: l.fence, Joins: l.joins})}
	saved, _ := snapshot.Write(checkpointVersion, func(to *snapshot.Codec) { codeEntries(to, &entries) }) // bytes cannot fail
	for _, piece := range protocol.Pieces(saved, protocol.PacketSize(maxData)) {
		l.unstored.Push(piece)
	}
	l.sinceCheckpoint = 0
}

func codeEntries(c *snapshot.Codec, entries *[][]byte) {
	snapshot.Slice(c, entries, func(entry *[]byte) { c.Bytes(entry) })
}

func (c *Coordinator) restore(saved []byte) error {
	var entries [][]byte
	if err := snapshot.Read(saved, checkpointVersion, func(from *snapshot.Codec) { codeEntries(from, &entries) }); err != nil {
		return fmt.Errorf("the checkpoint of the time coordinator: %w", err)
	}
	for _, entry := range entries {
		if err := c.Replay(entry); err != nil {
			return err
		}
	}
	return nil
}

// IsSpent reports whether the run is complete and everyone has left, so that no journal is needed but the monitor's and this one.
func (c *Coordinator) IsSpent() bool {
	return c.ledger.outcomeStored && c.ledger.format >= protocol.FirstFormatWithCheckpoints && c.Done()
}

// Trims yields each node that has said that less of its journal is needed than at the last call, with its Report.Trim.
func (c *Coordinator) Trims(yield func(name string, before uint64) bool) {
	for id := range c.members {
		if m := &c.members[id]; m.report != nil && m.report.Trim > m.trimmed {
			if m.trimmed = m.report.Trim; !yield(c.plan.Nodes[id].Name, m.trimmed) {
				return
			}
		}
	}
}

func (c *Coordinator) complete() {
	if c.ending = (&protocol.Stop{Totals: c.totals}); c.config.Journaled {
		c.ledger.write(&protocol.OutcomeRecord{HeaderRecord: *c.ledger.header(), Models: c.members.models(), Totals: c.totals})
	} else {
		c.announceEnding()
	}
}
