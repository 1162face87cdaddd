package protocol

import (
	"errors"
	"fmt"
	"iter"

	"github.com/tandem-sim/tandem/internal/base/msgpack"
	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// NodeConfig is one life of one node.
type NodeConfig struct {
	Plan *plan.Plan
	Node *plan.Node
	// Instance tells this life from others of the same node. It is not 0.
	Instance int64
	// Window is how many messages it may send ahead of the slowest node; 0 for the default.
	Window int

	// Model is a federate's model. Close closes it.
	Model port.Model
	// Tracer, if set, follows a federate's entities.
	Tracer kernel.Tracer
	// Effort, if set, adds to what the node tells the monitor of its execution.
	Effort func(*record.Effort)
	// The monitor feeds Collector, and calls Publish when it has everything.
	Collector *results.Collector
	Publish   func(Totals) error
}

// Node runs one process of a distributed run.
type Node struct {
	config   NodeConfig
	plan     *plan.Plan
	node     *plan.Node
	roster   *plan.Roster
	process  *kernel.Process
	outbox   outbox
	unpacker *msgpack.Reader

	// A reader's steps run in a coroutine, so that a read can wait in mid-step
	// while the node stays a state machine.
	resume    func() (error, bool)
	abandon   func()
	suspend   func(error) bool
	suspended bool
	finished  bool

	membership
	inlets
	permission
	outlets
	reporter
	journal
	reader
	keeper *keeper
}

// NewNode returns a node that has yet to join.
func NewNode(config NodeConfig) *Node {
	p, node := config.Plan, config.Node
	n := &Node{config: config, plan: p, node: node, roster: p.NewRoster(), unpacker: msgpack.NewReader(nil)}
	switch node.Kind {
	case plan.Federate:
		n.process = kernel.NewFederate(p, node, n.roster, config.Model, host{n}, config.Tracer)
	case plan.Arbiter:
		n.process = kernel.NewArbiter(p, node, host{n})
	case plan.Variable:
		n.keeper = newKeeper(n, kernel.NewHistory(p, node, host{n}))
		n.process = n.keeper.history.Process
	case plan.Monitor:
		n.process = kernel.NewMonitor(p, config.Collector)
	}
	if len(node.Reads) > 0 {
		n.resume, n.abandon = iter.Pull(func(yield func(error) bool) {
			for n.suspend = yield; yield(n.process.Step()); {
				continue
			}
		})
	}
	n.openInlets()
	n.openRequests()
	n.openOutlets()
	n.openReader()
	n.patience, n.agreement = 2, agreement(p)
	n.postJoin()
	return n
}

// host is the node as its process sees it.
type host struct{ n *Node }

func (h host) Send(m *kernel.Message)                      { h.n.send(m) }
func (h host) Read(variable int, at lbts.Tag) (any, error) { return h.n.read(variable, at) }
func (h host) Horizon(*plan.Node) lbts.Tag                 { return h.n.horizon() }
func (h host) JournalFormat() int                          { return h.n.journalFormat }

// AwaitsModel reports whether the next step is likely to wait for a model that
// runs ahead in another program, so that others should first be told the news.
func (n *Node) AwaitsModel() bool { return n.process.AwaitsModel() }

// Close frees the model.
func (n *Node) Close() {
	if n.abandon != nil {
		n.abandon()
	}
	n.process.Close()
}

// Receive takes a packet.
func (n *Node) Receive(packet Packet) error {
	defer n.spendCredit()
	if packet.Entity != "" {
		m, err := n.readTransfer(packet)
		if err == nil {
			n.take(m)
		}
		return err
	}
	r := n.unpacker
	r.Reset(packet.Data)
	k := kind(r.Int())
	if packet.From == CoordinatorName {
		return n.receiveFromCoordinator(k, r)
	}
	switch from := n.plan.Node(packet.From); {
	case from == nil:
		return errors.New("its sender is not in the federation")
	case k == messagesKind:
		return n.receiveMessages(from, r)
	case k == promiseKind:
		return n.receivePromise(from, r)
	case k == spansKind && from.Kind == plan.Variable:
		return n.receiveSpans(from.Index, r)
	case k == readKind && n.keeper != nil:
		return n.keeper.receiveRead(from, r)
	default:
		return fmt.Errorf("no packet of kind %d comes from there", k)
	}
}

// next returns the tag that the process is in the middle of, or will run next.
func (n *Node) next() lbts.Tag {
	if n.suspended {
		return n.process.Now()
	}
	return n.process.Next()
}

// frontier returns the tag below which the process has run everything for good.
func (n *Node) frontier() lbts.Tag { return lbts.Min(n.next(), n.horizon()) }

// State returns what the node is doing. Running means that Step may be called.
func (n *Node) State() State {
	state, _ := n.survey()
	return state
}

// Ready returns the time of the step that can be run now, if there is one.
func (n *Node) Ready() (ets.Time, bool) {
	state, at := n.survey()
	return at, state == Running
}

func (n *Node) survey() (State, ets.Time) {
	next, horizon := n.next(), n.horizon()
	at := min(ets.Time(next.Ticks), n.plan.End)
	switch {
	case n.finished:
		return Finished, at
	case !n.open || n.failure != nil || n.stopped:
		return Waiting, at
	case n.suspended && !n.answered:
		return Reading, at
	case n.suspended:
		return Running, at
	case next.IsNever() && (horizon.IsNever() || horizon.Ticks >= int64(n.plan.End) && !n.replaying):
		return Running, at
	case next.IsNever() || !next.Before(horizon) && n.node.Kind != plan.Monitor:
		return Waiting, at
	case !n.replaying && n.isHeld(at):
		return Held, at
	default:
		return Running, at
	}
}

// Step runs one tag, or as much of it as can be run, or the end of the run.
// The caller passes an error to Fail, unless it starts the node afresh.
func (n *Node) Step() error {
	next := n.next()
	n.noteStep(next)
	var err error
	switch {
	case next.IsNever():
		err = n.finish()
	case n.resume != nil:
		err, _ = n.resume()
	default:
		err = n.process.Step()
	}
	if n.divergence != nil {
		return n.divergence
	}
	if err == nil {
		n.spendCredit()
	}
	return err
}

func (n *Node) finish() error {
	effort := record.Effort{VariableRequests: n.requestCounts()}
	if n.config.Effort != nil {
		n.config.Effort(&effort)
	}
	if err := n.process.Finish(effort); err != nil {
		return err
	}
	if n.node.Kind == plan.Monitor {
		if err := n.config.Publish(n.totals); err != nil {
			return fmt.Errorf("the monitor failed: %w", err)
		}
	}
	n.finished, n.owed = true, true
	return nil
}

// Flush returns the packets to send. Paced says that the caller is holding
// back a step that is ready.
func (n *Node) Flush(paced bool) []Packet {
	if n.open && n.failure == nil && n.divergence == nil && !n.stopped {
		covered := n.flushMessages()
		if n.keeper != nil {
			n.keeper.flush()
		}
		n.flushReport(covered, paced)
	}
	return n.outbox.take()
}

// Tick retries whatever may have been lost.
func (n *Node) Tick() {
	n.silence++
	n.sharedSent = false
	switch {
	case n.stopped:
	case n.failure != nil:
		n.retryFailure()
	case !n.admitted:
		n.postJoin()
	default:
		n.findGaps()
		n.retryRead()
		n.heartbeat = n.heartbeat || n.silence > 1
	}
}
