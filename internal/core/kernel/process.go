// Package kernel gives meaning to the messages of a run: it holds the rules of
// links, shared things and the order within an instant.
//
// A Process is a deterministic function of the messages delivered to it. Its
// caller decides when a step is safe: package schedule within a group, by running
// the least tag, and package protocol between groups, by waiting for a grant. Every
// message due at a tag must be delivered before that tag is stepped.
package kernel

import (
	"fmt"

	"github.com/tandem-sim/tandem/internal/core/record"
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
	// Lull says that the step in hand is waiting for something slow.
	Lull()
}

// machine is what one kind of node does.
type machine interface {
	next() lbts.Tag
	step(inputs []*Message) error
	finish(summary *record.Summary) error
	code(c *Codec)
}

// Process is one node of a plan, with the messages that it has yet to take.
type Process struct {
	mailbox
	machine machine
	// federate is the machine, if it is one.
	federate *federate
	inputs   []*Message
}

func newProcess(p *plan.Plan, node *plan.Node, host Host) *Process {
	return &Process{mailbox: mailbox{plan: p, node: node, host: host, sent: make([]int64, len(node.Out))}}
}

// Node returns the node that the process is.
func (p *Process) Node() *plan.Node { return p.node }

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
func (p *Process) Finish(effort record.Effort) error {
	p.now = lbts.Tag{Ticks: int64(p.plan.End)}
	var summary record.Summary
	if err := p.machine.finish(&summary); err != nil || p.node.Kind == plan.Monitor {
		return p.blame(err)
	}
	if p.host.JournalFormat() == 1 {
		summary.KeepToFormat1()
	}
	if err := p.recordJSON(SummaryPiece, summary); err != nil {
		return p.blame(err)
	}
	return p.blame(p.recordJSON(Effort, effort))
}

// Close frees the model, if there is one.
func (p *Process) Close() {
	if p.federate != nil {
		p.federate.model.Close()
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

// Pending returns the number of messages that it has yet to take.
func (p *Process) Pending() int { return p.inbox.Len() }

// Transfers returns how many entities it has sent, and how many have arrived.
func (p *Process) Transfers() (sent, received int64) {
	if p.federate == nil {
		return 0, 0
	}
	return p.federate.exits.departed, p.federate.entries.taken
}

// Forecast returns what is known of the next message on the edges that have this
// ExitSlot. Answers to requests that the process has yet to make are allowed for.
func (p *Process) Forecast(exitSlot int) lbts.Forecast {
	if exitSlot < 0 {
		return lbts.Forecast{}
	}
	f := p.federate.forecast(exitSlot)
	if p.inbox.Len() > 0 {
		f.quiet = f.given(ets.Time(p.inbox.First().Due.Ticks))
	}
	return lbts.Forecast{Quiet: int64(f.quiet), Reaction: int64(f.reaction)}
}

// Credit returns how many more messages on a RoomAnswer edge are sure to be
// sent at the tag at which their requests are due.
func (p *Process) Credit(edge *plan.Edge) int64 {
	if edge.Kind != plan.RoomAnswer || !p.federate.seat.isBetweenSteps() {
		return 0
	}
	return p.federate.entries.credit(edge.Index, p.federate.model)
}

// Awaits reports whether an answer about room or resources may come without another request.
func (p *Process) Awaits() bool {
	return p.federate != nil && (p.federate.exits.awaits() || p.federate.claims.awaits())
}

// AwaitsModel reports whether the next step is likely to wait for a model that runs ahead in another program.
func (p *Process) AwaitsModel() bool {
	return p.federate != nil && p.federate.follower != nil && p.federate.follower.CaughtUp()
}
