package coordinator

import (
	"fmt"

	"github.com/tandem-sim/tandem/internal/base/collections"
	"github.com/tandem-sim/tandem/internal/base/msgpack"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// ledger is the little that the coordinator cannot learn again from reports:
// which federation the run is of, who joined when, and that it is complete.
// Each takes effect only once it is stored.
type ledger struct {
	plan          *plan.Plan
	unstored      collections.Queue[[]byte]
	format        int // of the run's journal, or 0
	headerStored  bool
	outcomeStored bool
	newModels     protocol.ModelsRecord

	opening         protocol.Opening
	sinceCheckpoint int // entries

	roster     *plan.Roster
	joins      []protocol.LateJoin
	joinHashes []uint64 // of the first so many
	// No grant passes the fence, so a replica can always join there.
	fence ets.Time

	proposed      *plan.Roster
	proposedFence ets.Time
	stride        ets.Time // how far the fence is set ahead of the slowest node
	raises        int      // in this tick
}

func newLedger(p *plan.Plan, journaled bool) ledger {
	l := ledger{plan: p, joinHashes: []uint64{0}, roster: p.NewRoster(), proposed: p.NewRoster(), headerStored: !journaled, stride: max(1, p.End/10_000)}
	if journaled {
		l.format = protocol.JournalFormat
	}
	if !journaled || l.roster.IsFull() {
		l.fence, l.proposedFence = ets.Never, ets.Never
	}
	return l
}

func (l *ledger) header() *protocol.HeaderRecord {
	return &protocol.HeaderRecord{Format: l.format, Facts: l.plan.Fingerprint}
}

// start follows the replay. A closed run takes no more replicas.
func (l *ledger) start(closed bool) {
	if !l.headerStored {
		l.write(l.header())
	}
	if closed && l.proposedFence != ets.Never {
		l.proposeFence(ets.Never, nil)
	}
}

func (l *ledger) write(r protocol.Record) { l.unstored.Push(encode(r)) }

func encode(r protocol.Record) []byte {
	var w msgpack.Writer
	protocol.WriteRecord(&w, r)
	return w.Data()
}

func (l *ledger) noteModel(node *plan.Node, hash string) {
	l.newModels = append(l.newModels, protocol.ModelHash{Node: node.ID, Hash: hash})
}

// next returns the oldest entry that is not yet stored, or nil.
func (l *ledger) next(takesModels bool) []byte {
	if l.unstored.Len() == 0 && l.newModels != nil && takesModels {
		l.write(&l.newModels)
		l.newModels = nil
	}
	if l.unstored.Len() == 0 {
		return nil
	}
	return l.unstored.At(0)
}

func (l *ledger) takeHeader(r *protocol.HeaderRecord) error {
	if reason := r.Mismatch(l.plan); reason != "" {
		return fmt.Errorf("the time coordinator was %w: %s", protocol.ErrRefused, reason)
	}
	l.format = r.Format
	return nil
}

func (l *ledger) takeFence(r *protocol.FenceRecord) {
	l.fence, l.proposedFence, l.joins = r.At, max(l.proposedFence, r.At), append(l.joins, r.Joins...)
	for _, j := range r.Joins {
		l.joinHashes = append(l.joinHashes, protocol.HashJoins(l.joinHashes[len(l.joinHashes)-1], j))
		l.roster.Add(l.plan.Nodes[j.Node], j.At)
		l.proposed.Add(l.plan.Nodes[j.Node], j.At)
	}
}

func (l *ledger) proposeFence(fence ets.Time, joins []protocol.LateJoin) {
	if l.proposedFence = fence; fence >= l.plan.End || l.proposed.IsFull() {
		l.proposedFence = ets.Never
	}
	l.write(&protocol.FenceRecord{At: l.proposedFence, Joins: joins})
}

// proposeJoins lets in a replica whose turn it is, and those waiting behind it.
func (l *ledger) proposeJoins(node *plan.Node, isWaiting func(*plan.Node) bool) {
	if l.proposedFence == ets.Never || !l.proposed.IsNext(node) {
		return
	}
	var joins []protocol.LateJoin
	for _, replica := range l.plan.Replicas[node.Index][node.Replica:] {
		if !isWaiting(replica) {
			break
		}
		l.proposed.Add(replica, l.proposedFence)
		joins = append(joins, protocol.LateJoin{Node: replica.ID, At: l.proposedFence})
	}
	l.proposeFence(l.proposedFence, joins)
}

// raiseFence keeps the fence ahead of the slowest node. The stride follows the
// speed of the run, so that a replica joins soon but the journal is seldom waited for.
func (l *ledger) raiseFence(slowest ets.Time) {
	if l.proposedFence == ets.Never || l.unstored.Len() > 0 || slowest.Add(l.stride/2) < l.proposedFence {
		return
	}
	if l.raises++; l.raises > 2 {
		l.stride = min(2*l.stride, max(1, l.plan.End/100))
	}
	l.proposeFence(slowest.Add(l.stride), nil)
}

func (l *ledger) tick() {
	if l.raises == 0 {
		l.stride = max(l.stride/2, min(l.stride, l.plan.Clock.Ticks(1)), 1)
	}
	l.raises = 0
}
