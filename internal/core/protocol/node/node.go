// Package node is the state machine that runs a group of the processes of a
// distributed run. Package protocol gives its caller's duties.
//
// Each part of a Node keeps one kind of state and knows no other part. Node's
// own methods carry news from one to the next, and Group's from node to node.
package node

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/core/protocol/node/journaling"
	"github.com/tandem-sim/tandem/internal/core/protocol/node/variables"
	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// Node is one member of a group: one process, and its side of the protocol.
type Node struct {
	config  Member
	group   *Group
	place   int
	plan    *plan.Plan
	node    *plan.Node
	process *kernel.Process
	outbox  protocol.Outbox
	decoder *protocol.Decoder

	membership  membership
	joins       lateJoins
	inputs      inputs
	horizon     horizon
	outputs     outputs
	flow        flowControl
	reports     reports
	journal     journaling.Writer
	replay      journaling.Replay
	reads       variables.Reads
	checkpoints checkpoints
	coroutine   *coroutine        // nil unless it reads variables outside the group
	server      *variables.Server // nil unless it is a variable

	// next is the tag that the process is in the middle of, or will run next, and limit that of horizon.
	next, limit        lbts.Tag
	stepping, finished bool
}

func newNode(g *Group, place int, config Member, agreement uint64) *Node {
	p, node := g.config.Plan, config.Node
	window, roster := cmp.Or(g.config.Window, defaultWindow), p.NewRoster()
	share := edgeWindow(window, node)
	n := &Node{
		config: config, group: g, place: place, plan: p, node: node,
		outbox: protocol.Outbox{From: node.Name, Limit: g.config.MaxData}, decoder: protocol.NewDecoder(p, node),
		joins: lateJoins{plan: p, roster: roster}, inputs: newInputs(node), horizon: newHorizon(node, roster, g.isInner),
		flow: flowControl{window: window}, reports: reports{window: share, reporter: &g.reporter}, replay: journaling.NewReplay(p, node),
		journal: journaling.NewWriter(node, share, protocol.PacketSize(g.config.MaxData)),
	}
	n.membership = membership{plan: p, node: node, instance: g.config.Instance, agreement: agreement, standby: g.config.Standby, outbox: &n.outbox}
	n.outputs, n.reads = newOutputs(p, node, window, &n.outbox, g.isInner), variables.NewReads(p, node, &n.outbox)
	switch node.Kind {
	case plan.Federate:
		n.process = kernel.NewFederate(p, node, roster, config.Model, host{n}, config.Tracer)
	case plan.Arbiter:
		n.process = kernel.NewArbiter(p, node, host{n})
	case plan.Variable:
		n.server = variables.NewServer(p, node, kernel.NewHistory(p, node, host{n}), &n.outbox)
		n.process = n.server.History.Process
	case plan.Monitor:
		n.process = kernel.NewMonitor(p, config.Collector)
	}
	if slices.ContainsFunc(node.Reads, func(variable int) bool { return g.scheduler.Place(p.VariableNodes[variable]) < 0 }) {
		n.coroutine = newCoroutine(n.process.Step)
	}
	for _, shared := range node.Uses {
		if g.scheduler.Place(shared) >= 0 {
			n.reports.hosts = append(n.reports.hosts, shared.ID)
		}
	}
	n.membership.postJoin()
	return n
}

func (n *Node) close() {
	if n.coroutine != nil {
		n.coroutine.abandon()
	}
	n.process.Close()
}

// reschedule follows whatever may have moved the node's next step or its horizon.
func (n *Node) reschedule() {
	n.limit = n.horizon.tag()
	n.rescheduleStep()
}

// rescheduleStep is for when the horizon is as it was.
func (n *Node) rescheduleStep() {
	if !n.stepping && !n.reads.IsOpen {
		n.next = n.process.Next()
	}
	n.group.scheduler.Set(n.place, n.next, n.limit)
}

// incoming returns the first tag at which a message not yet held may be due, from within the group or without.
func (n *Node) incoming() lbts.Tag {
	switch {
	case !n.horizon.hasInner:
		return n.horizon.tag()
	case n.group.unready > 0:
		return lbts.Min(n.horizon.tag(), n.horizon.mark)
	default:
		return lbts.Min(n.horizon.tag(), lbts.Max(n.horizon.mark, n.group.scheduler.Floor(n.place)))
	}
}

// frontier returns the tag below which the process has run everything for good.
func (n *Node) frontier() lbts.Tag { return lbts.Min(n.next, n.incoming()) }

// ownState returns what the node is doing, if it is its turn.
func (n *Node) ownState() protocol.State {
	switch {
	case n.finished:
		return protocol.Finished
	case !n.membership.isActive():
		return protocol.Waiting
	case n.reads.IsWaiting():
		return protocol.Reading
	case n.reads.IsOpen || n.stepping:
		return protocol.Running
	case n.next.IsNever() && (n.limit.IsNever() || n.limit.Ticks >= int64(n.plan.End) && !n.replay.Running):
		return protocol.Running
	case n.next.IsNever() || !n.next.Before(n.limit) && n.node.Kind != plan.Monitor:
		return protocol.Waiting
	case !n.replay.Running && (n.flow.holds(ets.Time(n.next.Ticks)) || n.outputs.isFull() || n.journal.IsBehind()):
		return protocol.Held
	default:
		return protocol.Running
	}
}

func (n *Node) step() (err error) {
	switch n.stepping = true; {
	case n.next.IsNever():
		err = n.finish()
	case n.coroutine != nil:
		err, _ = n.coroutine.resume()
	default:
		err = n.process.Step()
	}
	n.stepping = false
	if n.noteStep(); n.replay.Divergence != nil {
		return n.replay.Divergence
	}
	if err == nil && len(n.horizon.asked) > 0 { // a request may have lowered the horizon
		n.reschedule()
		n.spendCredit()
	}
	if err == nil && n.checkpoints.asked {
		err = n.checkpointIfAsked()
	}
	return err
}

func (n *Node) noteStep() {
	n.checkpoints.stepped = true
	n.journal.NoteStep()
	n.reports.noteStep()
	n.rescheduleStep()
}

func (n *Node) finish() error {
	if n.node.Kind == plan.Monitor && n.checkpoints.restored {
		return ErrNeedsRows
	}
	effort := record.Effort{VariableRequests: n.reads.RequestsByName()}
	if len(n.group.members) > 1 {
		effort.Group = n.group.members[0].node.Name
	}
	if n.config.Effort != nil {
		n.config.Effort(&effort)
	}
	if err := n.process.Finish(effort); err != nil {
		return err
	}
	if n.node.Kind == plan.Monitor {
		// After a complete run, its journal is all that it has to go on.
		for slot, edge := range n.node.In {
			if (n.joins.roster.Has(edge.From) || n.inputs.count(slot) > 0) && !n.inputs.edges[slot].closed {
				return protocol.Lost("the monitor", "it lacks results of "+n.plan.Title(edge.From))
			}
		}
		if err := n.config.Publish(n.membership.totals); err != nil {
			return fmt.Errorf("the monitor failed: %w", err)
		}
	}
	n.finished = true
	n.reports.oweIf(true)
	return nil
}

func (n *Node) tick() {
	if n.reports.tick(); n.membership.tick() {
		n.reports.askIf(!n.replay.Running && n.inputs.findGaps())
		// Hearing from the coordinator is not enough: it may keep asking for messages because it has missed the last report.
		n.reports.askIf(n.membership.silence > 1 || n.reports.quietTicks > 2)
		n.reads.Retry()
	}
}

func (n *Node) fail(err error) {
	n.membership.fail(err)
	n.group.halted, n.group.failed = true, true
}
