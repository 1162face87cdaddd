// Package kernel gives meaning to the messages of a run: it holds the rules of
// links, shared things and the order within an instant.
//
// A Process is a deterministic function of the messages delivered to it. Its
// caller decides when a step is safe: the sequential scheduler by running the
// least tag of all, package protocol by waiting for a grant. Both must deliver
// every message due at a tag before stepping that tag.
package kernel

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/tandem-sim/tandem/internal/base/collections"
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// Host is the world outside a process.
type Host interface {
	// Send takes a message that nobody changes afterwards. One that a process
	// sends to itself is already delivered, and is passed on only to be seen.
	Send(m *Message)
	// Read returns a variable's value after the writes before a tag of its time
	// line. The caller does not change the value.
	Read(variable int, at lbts.Tag) (any, error)
	// Horizon returns a tag before which a node, in mid-step, has been delivered
	// every message from others, but for answers to requests that it has yet to make.
	Horizon(node *plan.Node) lbts.Tag
	// JournalFormat returns that of the run's journal, or 0 if it has none.
	JournalFormat() int
}

// machine is what one kind of node does.
type machine interface {
	next() lbts.Tag
	step(inputs []*Message) error
	finish(summary *results.Summary) error
}

// Process is one node of a plan, with the messages that it has yet to take.
type Process struct {
	plan    *plan.Plan
	node    *plan.Node
	host    Host
	machine machine
	// follower is the model, if it is one.
	follower port.Follower

	now    lbts.Tag
	inbox  collections.Heap[*Message]
	inputs []*Message
	sent   []int64 // by OutSlot

	departed, arrived int64 // entities
}

func newProcess(p *plan.Plan, node *plan.Node, host Host) *Process {
	return &Process{plan: p, node: node, host: host, sent: make([]int64, len(node.Out))}
}

// Now returns the tag of the step that is running, or that ran last.
func (p *Process) Now() lbts.Tag { return p.now }

// Next returns the tag of the next step, or Never if none lies before the end.
func (p *Process) Next() lbts.Tag {
	next := p.machine.next()
	if p.inbox.Len() > 0 {
		next = lbts.Min(next, p.inbox.First().Due)
	}
	if next.Ticks >= int64(p.plan.End) {
		return lbts.Never()
	}
	return next
}

// Deliver gives the process a message to take when it is due.
func (p *Process) Deliver(m *Message) {
	if m.Due.Ticks < int64(p.plan.End) {
		p.inbox.Push(m)
	}
}

// Step runs the tag that Next returns.
func (p *Process) Step() error {
	p.now = p.Next()
	for p.inbox.Len() > 0 && p.inbox.First().Due == p.now {
		p.inputs = append(p.inputs, p.inbox.Pop())
	}
	err := p.machine.step(p.inputs)
	clear(p.inputs)
	p.inputs = p.inputs[:0]
	return p.blame(err)
}

// Finish ends the run for the process, and sends its summary to the monitor.
func (p *Process) Finish(effort results.Effort) error {
	p.now = lbts.Tag{Ticks: int64(p.plan.End)}
	var summary results.Summary
	if err := p.machine.finish(&summary); err != nil || p.node.Kind == plan.Monitor {
		return p.blame(err)
	}
	if err := p.recordJSON(SummaryPiece, summary); err != nil {
		return p.blame(err)
	}
	return p.blame(p.recordJSON(Effort, effort))
}

// Close frees the model, if there is one.
func (p *Process) Close() {
	if f, ok := p.machine.(*federate); ok {
		f.model.Close()
	}
}

func (p *Process) blame(err error) error {
	switch {
	case err == nil:
		return nil
	case p.node.Kind == plan.Monitor:
		return fmt.Errorf("the monitor failed: %w", err)
	default:
		return fmt.Errorf("%s failed at %s: %w", p.plan.Title(p.node), p.plan.Clock.Format(p.Time()), err)
	}
}

// Time returns the time of Now.
func (p *Process) Time() ets.Time { return ets.Time(p.now.Ticks) }

// Pending returns the number of messages that it has yet to take.
func (p *Process) Pending() int { return p.inbox.Len() }

// Transfers returns how many entities it has sent, and how many have arrived.
func (p *Process) Transfers() (sent, received int64) { return p.departed, p.arrived }

// send posts a message that takes its edge's least delay.
func (p *Process) send(edge *plan.Edge, m *Message) { p.sendAt(edge, edge.Delay.After(p.now), m) }

func (p *Process) sendAt(edge *plan.Edge, due lbts.Tag, m *Message) {
	p.sent[edge.OutSlot]++
	m.Edge, m.Sequence, m.Sent, m.Due = edge, p.sent[edge.OutSlot], p.Time(), due
	if edge.To == p.node {
		p.Deliver(m)
	}
	p.host.Send(m)
}

func (p *Process) recordJSON(kind Action, v any) error {
	data, err := json.Marshal(v)
	p.record(kind, data)
	return err
}

// record sends data to the monitor, which takes it whenever it comes.
func (p *Process) record(kind Action, data []byte) {
	for piece := range slices.Chunk(data, MaxPayload) {
		p.sendAt(p.node.Out[len(p.node.Out)-1], lbts.Tag{}, &Message{Action: kind, Data: piece})
	}
}
