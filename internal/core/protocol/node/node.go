// Package node is the state machine that runs one process of a distributed run.
// Package protocol gives its caller's duties.
//
// Each part of a Node keeps one kind of state and knows no other part. Node's
// own methods carry news from one to the next.
package node

import (
	"cmp"
	"fmt"

	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// Config is one life of one node.
type Config struct {
	Plan *plan.Plan
	Node *plan.Node
	// Instance tells this life from others of the same node. It is not 0.
	Instance int64
	// Window is how many messages it may send ahead of the slowest node; 0 for the default.
	Window int
	// MaxData is the most bytes that the broker takes in a packet or an entry; 0 for no limit.
	MaxData int

	// Model is a federate's model. Close closes it.
	Model port.Model
	// Tracer, if set, follows a federate's entities.
	Tracer kernel.Tracer
	// Effort, if set, adds to what the node tells the monitor of its execution.
	Effort func(*record.Effort)
	// The monitor feeds Collector, and calls Publish when it has everything.
	Collector kernel.Collector
	Publish   func(protocol.Totals) error
}

// Node runs one process of a distributed run.
type Node struct {
	config  Config
	plan    *plan.Plan
	node    *plan.Node
	process *kernel.Process
	outbox  protocol.Outbox
	decoder *protocol.Decoder

	membership membership
	joins      lateJoins
	inputs     inputs
	horizon    horizon
	outputs    outputs
	flow       flowControl
	reporter   reporter
	journal    journal
	replay     replay
	reads      reads
	coroutine  *coroutine      // nil unless it reads variables
	server     *variableServer // nil unless it is a variable
	finished   bool
}

// New returns a node that has yet to join.
func New(config Config) *Node {
	p, node := config.Plan, config.Node
	window, roster := cmp.Or(config.Window, defaultWindow), p.NewRoster()
	share := edgeWindow(window, node)
	n := &Node{
		config: config, plan: p, node: node, outbox: protocol.Outbox{Limit: config.MaxData}, decoder: protocol.NewDecoder(p, node),
		joins: lateJoins{plan: p, roster: roster}, inputs: newInputs(node), horizon: newHorizon(node, roster),
		flow: flowControl{window: window}, reporter: newReporter(share), replay: newReplay(p, node),
		journal: newJournal(node, share, protocol.PacketSize(config.MaxData)),
	}
	n.membership, n.outputs = newMembership(p, node, config.Instance, &n.outbox), newOutputs(p, node, window, &n.outbox)
	n.reads = newReads(p, node, &n.outbox)
	switch node.Kind {
	case plan.Federate:
		n.process = kernel.NewFederate(p, node, roster, config.Model, host{n}, config.Tracer)
	case plan.Arbiter:
		n.process = kernel.NewArbiter(p, node, host{n})
	case plan.Variable:
		n.server = newVariableServer(p, node, kernel.NewHistory(p, node, host{n}), &n.outbox)
		n.process = n.server.history.Process
	case plan.Monitor:
		n.process = kernel.NewMonitor(p, config.Collector)
	}
	if len(node.Reads) > 0 {
		n.coroutine = newCoroutine(n.process.Step)
	}
	n.membership.postJoin()
	return n
}

// Close frees the model.
func (n *Node) Close() {
	if n.coroutine != nil {
		n.coroutine.abandon()
	}
	n.process.Close()
}

// next returns the tag that the process is in the middle of, or will run next.
func (n *Node) next() lbts.Tag {
	if n.reads.isOpen {
		return n.process.Now()
	}
	return n.process.Next()
}

// frontier returns the tag below which the process has run everything for good.
func (n *Node) frontier() lbts.Tag { return lbts.Min(n.next(), n.horizon.tag()) }

// State returns what the node is doing. Running means that Step may be called.
func (n *Node) State() protocol.State {
	state, _ := n.survey()
	return state
}

// Ready returns the time of the step that can be run now, if there is one.
func (n *Node) Ready() (ets.Time, bool) {
	state, at := n.survey()
	return at, state == protocol.Running
}

func (n *Node) survey() (protocol.State, ets.Time) {
	next, horizon := n.next(), n.horizon.tag()
	at := min(ets.Time(next.Ticks), n.plan.End)
	switch {
	case n.finished:
		return protocol.Finished, at
	case !n.membership.isActive():
		return protocol.Waiting, at
	case n.reads.isWaiting():
		return protocol.Reading, at
	case n.reads.isOpen:
		return protocol.Running, at
	case next.IsNever() && (horizon.IsNever() || horizon.Ticks >= int64(n.plan.End) && !n.replay.running):
		return protocol.Running, at
	case next.IsNever() || !next.Before(horizon) && n.node.Kind != plan.Monitor:
		return protocol.Waiting, at
	case !n.replay.running && (n.flow.holds(at) || n.outputs.isFull() || n.journal.isBehind()):
		return protocol.Held, at
	default:
		return protocol.Running, at
	}
}

// Step runs one tag, or as much of it as can be run, or the end of the run.
// The caller passes an error to Fail, unless it starts the node afresh.
func (n *Node) Step() error {
	next := n.next()
	if n.journal.noteStep(); n.reporter.noteStep() {
		n.reporter.wake(n.horizon.isPromised(next))
	}
	var err error
	switch {
	case next.IsNever():
		err = n.finish()
	case n.coroutine != nil:
		err, _ = n.coroutine.resume()
	default:
		err = n.process.Step()
	}
	if n.replay.divergence != nil {
		return n.replay.divergence
	}
	if err == nil {
		n.spendCredit()
	}
	return err
}

func (n *Node) finish() error {
	effort := record.Effort{VariableRequests: n.reads.requestsByName()}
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
	n.reporter.oweIf(true)
	return nil
}

// Tick retries whatever may have been lost.
func (n *Node) Tick() {
	if n.reporter.tick(); n.membership.tick() {
		n.reporter.askIf(!n.replay.running && n.inputs.findGaps())
		n.reporter.askIf(n.membership.silence > 1)
		n.reads.retry()
	}
}

// NeedsPulse reports whether the node has news that it has not reported.
func (n *Node) NeedsPulse() bool { return n.reporter.hasNews() }

// Pulse lets a busy node report, and one that has gone quiet.
func (n *Node) Pulse() { n.reporter.pulse() }

// Fail ends the whole run with a reason.
func (n *Node) Fail(err error) { n.membership.fail(err) }

// Done reports whether the node has nothing more to do, and with what outcome.
func (n *Node) Done() (bool, error) {
	return n.membership.stopped || n.membership.complete && n.finished, n.membership.outcome
}
