package protocol

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/tandem-sim/tandem/internal/base/collections"
	"github.com/tandem-sim/tandem/internal/base/msgpack"
	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// ledger is the little that the coordinator cannot learn again from reports:
// which federation the run is of, who joined when, and that it is complete.
// Each takes effect only once it is stored.
type ledger struct {
	unstored      collections.Queue[[]byte]
	format        int // of the run's journal, or 0
	headerStored  bool
	outcomeStored bool
	newModels     []modelHash

	roster *plan.Roster
	joins  []lateJoin
	// No grant passes the fence, so a replica can always join there.
	fence ets.Time

	proposed      *plan.Roster
	proposedFence ets.Time
	stride        ets.Time // how far the fence is set ahead of the slowest node
	raises        int      // in this tick
}

type modelHash struct {
	node int
	hash string
}

func codeModels(c codec, p *plan.Plan, models *[]modelHash) {
	list(c, models, len(p.Nodes), func(m *modelHash) {
		index(c, &m.node, len(p.Nodes))
		c.text(&m.hash)
	})
}

func (c *Coordinator) openLedger() {
	c.config.Open = c.config.Open && c.config.Journaled
	c.roster, c.proposed, c.headerStored = c.plan.NewRoster(), c.plan.NewRoster(), !c.config.Journaled
	if c.config.Journaled {
		c.format = JournalFormat
	}
	if c.stride = max(1, c.plan.End/10_000); !c.config.Journaled || c.roster.IsFull() {
		c.fence, c.proposedFence = ets.Never, ets.Never
	}
}

func (c *Coordinator) startLedger() {
	if !c.headerStored {
		c.write(headerRecord, c.identify)
	}
	if !c.config.Open && c.proposedFence != ets.Never && c.ending == nil {
		c.proposeFence(ets.Never, nil)
	}
}

func (c *Coordinator) write(record recordType, fields func(codec)) {
	var w msgpack.Writer
	w.Int(int64(record))
	fields(codec{w: &w})
	c.unstored.Push(bytes.Clone(w.Data()))
}

// Entry returns the next entry to store, or nil. It returns the same one until Stored.
func (c *Coordinator) Entry() []byte {
	if c.unstored.Len() == 0 && c.newModels != nil && c.config.Journaled && c.ending == nil {
		c.write(modelsRecord, func(w codec) { codeModels(w, c.plan, &c.newModels) })
		c.newModels = nil
	}
	if c.unstored.Len() == 0 {
		return nil
	}
	return c.unstored.At(0)
}

// Stored says that the last Entry is durable.
func (c *Coordinator) Stored() {
	data, _ := c.unstored.Pop()
	known, hadHeader := len(c.joins), c.headerStored
	if err := c.Replay(data); err != nil {
		c.Fail(err)
	}
	for id := range c.members {
		isNew := c.members[id].report == nil && (!hadHeader || len(c.joins) > known)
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
	r := msgpack.NewReader(data)
	record := recordType(r.Int())
	if record == headerRecord || record == outcomeRecord {
		format, reason := checkIdentity(c.plan, r)
		if reason != "" {
			return fmt.Errorf("the time coordinator was %w: %s", ErrRefused, reason)
		}
		c.format = format
	}
	switch in := (codec{r: r}); record {
	case headerRecord:
		c.headerStored = true
	case fenceRecord:
		var joins []lateJoin
		count(in, &c.fence)
		codeJoins(in, c.plan, &joins)
		c.proposedFence = max(c.proposedFence, c.fence)
		for _, j := range joins {
			c.roster.Add(c.plan.Nodes[j.node], j.at)
			c.proposed.Add(c.plan.Nodes[j.node], j.at)
		}
		if c.joins = append(c.joins, joins...); len(joins) > 0 {
			c.adoptRoster()
		}
	case modelsRecord, outcomeRecord:
		var models []modelHash
		codeModels(in, c.plan, &models)
		for _, m := range models {
			c.members[m.node].model = m.hash
		}
		if record == outcomeRecord {
			c.ending, c.outcomeStored = new(stop), true
			c.ending.totals.code(in)
		}
	default:
		r.Fail(errors.New("an entry is of no known type"))
	}
	if err := r.Close(); err != nil {
		return fmt.Errorf("the journal of the time coordinator is damaged: %w", err)
	}
	return nil
}

// identify writes what the first and the last entry both start with, so that
// either alone tells a process whether the run is its own.
func (c *Coordinator) identify(w codec) {
	facts := c.plan.Fingerprint
	integer(w, &c.format)
	codeFacts(w, &facts)
}

// checkIdentity returns a journal's format, and why it is not for this federation, or "".
func checkIdentity(p *plan.Plan, r *msgpack.Reader) (format int, reason string) {
	if format = int(r.Int()); r.Err() == nil && (format < 1 || format > JournalFormat) {
		return 0, fmt.Sprintf("the run's journal has format %d, and this version of Tandem reads formats 1 to %d", format, JournalFormat)
	}
	var facts []config.Fact
	if codeFacts(codec{r: r}, &facts); r.Err() != nil {
		return format, ""
	}
	if different := differences(facts, p.Fingerprint); different != "" {
		reason = "its federation is not the one that the run was started with: " + different + "; choose another --run, or delete that run"
	}
	return format, reason
}

// Conclude takes the last entry of the coordinator's journal, and reports
// whether it says that the run is over. It serves a node that starts, or comes
// back, after the coordinator has gone.
func (n *Node) Conclude(entry []byte) bool {
	r := msgpack.NewReader(entry)
	if recordType(r.Int()) != outcomeRecord {
		return false
	}
	var s stop
	if _, s.reason = checkIdentity(n.plan, r); s.reason == "" {
		var models []modelHash
		if codeModels(codec{r: r}, n.plan, &models); decode(r, &s.totals) != nil {
			return false
		}
		if slices.ContainsFunc(models, func(m modelHash) bool { return m.node == n.node.ID && m.hash != n.plan.ModelHash(n.node) }) {
			s.reason = changedModel
		}
	}
	if s.reason != "" {
		s.instance = n.config.Instance
	}
	n.takeStop(&s)
	return true
}

func (c *Coordinator) complete() {
	if c.ending = (&stop{totals: c.totals}); !c.config.Journaled {
		c.announceEnding()
		return
	}
	var models []modelHash
	for id, m := range c.members {
		if m.model != "" {
			models = append(models, modelHash{id, m.model})
		}
	}
	c.write(outcomeRecord, func(w codec) {
		c.identify(w)
		codeModels(w, c.plan, &models)
		c.totals.code(w)
	})
}

func (c *Coordinator) proposeFence(fence ets.Time, joins []lateJoin) {
	if c.proposedFence = fence; fence >= c.plan.End || c.proposed.IsFull() {
		c.proposedFence = ets.Never
	}
	c.write(fenceRecord, func(w codec) {
		count(w, &c.proposedFence)
		codeJoins(w, c.plan, &joins)
	})
}

// proposeJoins lets in a replica whose turn it is, and those waiting behind it.
func (c *Coordinator) proposeJoins(node *plan.Node) {
	if c.proposedFence == ets.Never || !c.proposed.IsNext(node) {
		return
	}
	var joins []lateJoin
	for _, replica := range c.plan.Replicas[node.Index][node.Replica:] {
		if c.members[replica.ID].joining == 0 {
			break
		}
		c.proposed.Add(replica, c.proposedFence)
		joins = append(joins, lateJoin{replica.ID, c.proposedFence})
	}
	c.proposeFence(c.proposedFence, joins)
}

// raiseFence keeps the fence ahead of the slowest node. The stride follows the
// speed of the run, so that a replica joins soon but the journal is seldom waited for.
func (c *Coordinator) raiseFence() {
	slowest := ets.Time(c.slowest.Ticks)
	if c.proposedFence == ets.Never || c.unstored.Len() > 0 || slowest.Add(c.stride/2) < c.proposedFence {
		return
	}
	if c.raises++; c.raises > 2 {
		c.stride = min(2*c.stride, max(1, c.plan.End/100))
	}
	c.proposeFence(slowest.Add(c.stride), nil)
}

func (c *Coordinator) tickFence() {
	if c.raises == 0 {
		c.stride = max(c.stride/2, min(c.stride, c.plan.Clock.Ticks(1)), 1)
	}
	c.raises = 0
}
