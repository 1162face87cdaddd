package kernel

import (
	"fmt"
	"maps"
	"slices"

	"github.com/tandem-sim/tandem/internal/base/snapshot"
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/core/resource"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// CheckpointVersion is that of the order of values in this file, in saving_federate.go, in
// the packages that they call, and in a node's checkpoint. It is a stored format.
const CheckpointVersion = 1

// Codec saves or restores the state of one node.
type Codec struct {
	port.EntityCodec
	node *plan.Node
}

// CanSave reports whether Save may be called, for a process that is between steps.
func (p *Process) CanSave() bool {
	f := p.federate
	return f == nil || f.seat.isBetweenSteps() && f.seat.fault == nil && f.model.CanSave()
}

// Save returns the state of the process, after whatever its caller codes in around.
func (p *Process) Save(around func(*Codec)) (data []byte, err error) {
	defer p.blameFor("saving its state", &err)
	defer catch(&err)
	return snapshot.Write(CheckpointVersion, func(c *snapshot.Codec) { p.code(c, around) })
}

// Restore gives a new process the state that Save returned.
func (p *Process) Restore(data []byte, around func(*Codec)) (err error) {
	defer p.blameFor("restoring its checkpoint", &err)
	defer catch(&err)
	return snapshot.Read(data, CheckpointVersion, func(c *snapshot.Codec) { p.code(c, around) })
}

func (p *Process) blameFor(doing string, err *error) {
	if *err != nil {
		*err = p.blame(fmt.Errorf("%s: %w", doing, *err))
	}
}

func (p *Process) code(base *snapshot.Codec, around func(*Codec)) {
	c := &Codec{port.EntityCodec{Codec: base, Types: p.plan.Entities}, p.node}
	around(c)
	c.Tag(&p.now)
	for slot := range p.sent {
		snapshot.Int(base, &p.sent[slot])
	}
	snapshot.Heap(base, &p.inbox, c.input)
	p.machine.code(c)
}

// Tag codes one.
func (c *Codec) Tag(t *lbts.Tag) { snapshot.Int(c.Codec, &t.Ticks, &t.Microstep) }

// input codes a message on any edge that leads to the node.
func (c *Codec) input(pointer **Message) {
	slot := 0
	if !c.Reading() {
		slot = (*pointer).Edge.InSlot
	}
	if c.Index(&slot, len(c.node.In)); !c.Failed() {
		c.Message(c.node.In[slot], pointer)
	}
}

// Message codes one that is known to be on an edge.
func (c *Codec) Message(edge *plan.Edge, pointer **Message) {
	m := snapshot.New(c.Codec, pointer)
	snapshot.Int(c.Codec, &m.Sequence)
	snapshot.Int(c.Codec, &m.Sent)
	c.Tag(&m.Due)
	snapshot.Int(c.Codec, &m.Action)
	switch m.Edge = edge; edge.Kind {
	case plan.Transfer:
		c.Entity(&m.Entity)
	case plan.Write:
		c.Value(&m.Value)
	case plan.Record:
		c.Bytes(&m.Data)
	default:
		snapshot.Int(c.Codec, &m.Ticket)
		resource.CodeShares(c.Codec, &m.Shares, len(edge.To.Resources))
		c.Float(&m.Priority)
	}
}

func (a *arbiter) code(c *Codec) {
	type claim = resource.Claim[claimant]
	a.pool.Code(c.Codec)
	snapshot.Int(c.Codec, &a.nextShift)
	claims := slices.SortedFunc(maps.Values(a.claims), (*claim).Compare)
	snapshot.Slice(c.Codec, &claims, func(pointer **claim) {
		one := snapshot.New(c.Codec, pointer)
		snapshot.OneOf(c.Codec, &one.Owner.edge, a.node.In)
		snapshot.Int(c.Codec, &one.Owner.ticket)
		a.pool.CodeClaim(c.Codec, one)
		a.claims[one.Owner] = one
	})
}

func (h *History) code(c *Codec) {
	if c.Reading() {
		h.versions.Pop() // the initial value
	}
	snapshot.Int(c.Codec, &h.writes)
	snapshot.Queue(c.Codec, &h.versions, func(v *Version) {
		snapshot.Int(c.Codec, &v.Number)
		c.Tag(&v.Written)
		c.Value(&v.Value)
	})
}

// The monitor's records stay in its journal, where they are already.
func (monitor) code(*Codec) {}
