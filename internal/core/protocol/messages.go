package protocol

import (
	"errors"
	"fmt"
	"hash/fnv"
	"math"

	"github.com/tandem-sim/tandem/internal/base/msgpack"
	"github.com/tandem-sim/tandem/internal/base/traceparent"
	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/core/resource"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Message is one of the kernel's, and what its sender knows of the later ones on its edge.
type Message struct {
	*kernel.Message
	Pledge
}

// Messages is some for one node, in the compact form.
type Messages []Message

func (m *Messages) code(c codec) {
	many(c, (*[]Message)(m), func(m *Message) {
		c.message(&m.Message)
		m.code(c)
	})
}

func (c codec) message(m **kernel.Message) {
	if c.w != nil {
		writeMessage(c.w, *m)
	} else {
		*m = readMessage(c.r, c.plan, c.node)
	}
}

// writeMessage writes the compact form, which all but a transfer's first sending take.
func writeMessage(w *msgpack.Writer, m *kernel.Message) {
	if writeContent(w, m); m.Edge.Kind == plan.Transfer {
		w.String(traceparent.IfSampled(m.Entity.Trace))
	}
}

// writeContent writes all but the trace, which differs from run to run.
func writeContent(w *msgpack.Writer, m *kernel.Message) {
	for _, n := range [...]int64{int64(m.Edge.InSlot), m.Sequence, int64(m.Sent), m.Due.Ticks, m.Due.Microstep, int64(m.Action)} {
		w.Int(n)
	}
	switch m.Edge.Kind {
	case plan.Transfer:
		w.Int(int64(m.Entity.Created))
		for i := range m.Entity.Type().Attributes {
			w.Value(m.Entity.At(i))
		}
	case plan.Write:
		w.Value(m.Value)
	case plan.Record:
		w.Bytes(m.Data)
	default:
		w.Int(m.Ticket)
		w.Int(int64(len(m.Shares)))
		for _, share := range m.Shares {
			w.Int(int64(share.Resource))
			w.Int(int64(share.Units))
		}
		if m.Action == kernel.Prioritised {
			w.Float(m.Priority)
		}
	}
}

// readMessage reads a message to a node, and checks all that the kernel relies
// on. It returns nil if the reader has failed.
func readMessage(r *msgpack.Reader, p *plan.Plan, to *plan.Node) *kernel.Message {
	c, m, slot := codec{r: r}, new(kernel.Message), 0
	index(c, &slot, len(to.In))
	count(c, &m.Sequence)
	count(c, &m.Sent)
	c.tag(&m.Due)
	index(c, &m.Action, int(kernel.Prioritised)+1)
	if r.Err() != nil {
		return nil
	}
	switch m.Edge = to.In[slot]; m.Edge.Kind {
	case plan.Transfer:
		entityType := p.Links[m.Edge.Index].Entity
		m.Entity = entityType.New(ets.Time(r.Int()))
		for _, attribute := range entityType.Attributes {
			r.Fail(m.Entity.Set(attribute.Name, r.Scalar()))
		}
		m.Entity.Trace = traceparent.IfSampled(r.String())
	case plan.Write:
		var err error
		m.Value, err = value.Conform(r.Value(), p.Variables[m.Edge.Index].Initial)
		r.Fail(err)
	case plan.Record:
		c.bytes(&m.Data)
	default:
		integer(c, &m.Ticket)
		list(c, &m.Shares, len(to.Resources), func(share *resource.Share) {
			index(c, &share.Resource, len(to.Resources))
			count(c, &share.Units)
		})
		r.Fail(checkShares(m))
	}
	if m.Action == kernel.Prioritised {
		m.Priority = r.Float()
		r.Fail(checkPriority(m))
	}
	if r.Err() != nil {
		return nil
	}
	return m
}

func checkShares(m *kernel.Message) error {
	if m.Edge.Kind == plan.Claim && m.Action != kernel.Cancel && len(m.Shares) == 0 {
		return errors.New("a claim names no resource")
	}
	for i := 1; i < len(m.Shares); i++ {
		if m.Shares[i].Resource <= m.Shares[i-1].Resource {
			return errors.New("a claim's resources are out of order")
		}
	}
	return nil
}

func checkPriority(m *kernel.Message) error {
	switch {
	case m.Edge.Kind != plan.Claim:
		return errors.New("only a claim can have a priority")
	case m.Priority == 0 || math.IsNaN(m.Priority) || math.IsInf(m.Priority, 0):
		return fmt.Errorf("a prioritised claim has the priority %v", m.Priority)
	default:
		return nil
	}
}

// Hash hashes what every run of the sender must repeat exactly.
func Hash(w *msgpack.Writer, m *kernel.Message) uint64 {
	if m.Action == kernel.Effort {
		return 0
	}
	w.Reset()
	writeContent(w, m)
	h := fnv.New64a()
	h.Write(w.Data())
	return h.Sum64()
}

// Extend returns the hash of an edge's messages with one more.
func Extend(chain, hash uint64) uint64 { return (chain<<1|chain>>63)*0x9e3779b97f4a7c15 + hash }

// Weight measures a message for flow control: 1, and 1 more for each KiB.
func Weight(m *kernel.Message) int {
	size := len(m.Data) + SizeOf(m.Value)
	if m.Entity != nil {
		for i := range m.Entity.Type().Attributes {
			size += SizeOf(m.Entity.At(i))
		}
	}
	return 1 + size>>10
}

// SizeOf returns roughly the bytes that a value takes.
func SizeOf(v any) int {
	size := 16
	switch v := v.(type) {
	case string:
		size += len(v)
	case []byte:
		size += len(v)
	case []any:
		for _, item := range v {
			size += SizeOf(item)
		}
	case map[string]any:
		for key, item := range v {
			size += len(key) + SizeOf(item)
		}
	}
	return size
}

// Describe returns a message as an error would name it.
func Describe(p *plan.Plan, edge *plan.Edge, sequence int64) string {
	switch edge.Kind {
	case plan.Transfer:
		return fmt.Sprintf("transfer %d to %s on link %s", sequence, edge.To.Name, p.LinkName(p.Links[edge.Index]))
	case plan.Firing:
		return fmt.Sprintf("firing %d of event %s", sequence, p.Events[edge.Index].Name)
	case plan.Write:
		return fmt.Sprintf("write %d to %s", sequence, p.Title(edge.To))
	case plan.RoomRequest, plan.RoomAnswer:
		return fmt.Sprintf("message %d about room on link %s", sequence, p.LinkName(p.Links[edge.Index]))
	case plan.Record:
		return fmt.Sprintf("batch %d of its results", sequence)
	default:
		return fmt.Sprintf("message %d to %s", sequence, p.Title(edge.To))
	}
}
