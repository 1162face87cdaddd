package node

import (
	"errors"
	"slices"

	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/core/schedule"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Config is one life of one group.
type Config struct {
	Plan *plan.Plan
	// Members are those of a plan.Group, in its order.
	Members []Member
	// Instance tells this life from others of the same nodes. It is not 0.
	Instance int64
	// Window is how many messages a member may send ahead of the slowest node; 0 for the default.
	Window int
	// MaxData is the most bytes that the broker takes in a packet or an entry; 0 for no limit.
	MaxData int
	// PieceSize is the most bytes of an entry that holds part of a checkpoint; 0 for as many as any entry.
	PieceSize int
	// Unobserved says that nobody can subscribe to the broker, so transfers that stay in the group need no packets.
	Unobserved bool
	// Standby has an arbiter or a variable join only if no group of its users runs it.
	Standby bool
	// Lull, if set, is called in a step that is waiting for something slow. It may call Flush, and nothing else.
	Lull func()
	// Saving, if set, is called as a member starts to take a checkpoint, and its result when that is done.
	Saving func() (done func())
}

// Member is what one node of a group needs.
type Member struct {
	Node *plan.Node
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

// Group runs nodes that share a thread, and live and die together. Each has its
// own place in the run and its own journal, so the next life may group them otherwise.
type Group struct {
	config    Config
	members   []*Node
	scheduler *schedule.Scheduler
	reporter  reporter
	// fewReceivers says that promises are worth sending by themselves.
	fewReceivers bool

	// Until every member is open and has replayed, each runs by its own journal, and they hand each other nothing.
	unready int
	cursor  int // the member that is replaying, or finishing
	// Halted says that a member is leaving, and failed that it has a fault, which nobody may then store.
	halted, failed bool
	packets        []protocol.Packet
}

// New returns a group that has yet to join.
func New(config Config) *Group {
	nodes := make([]*plan.Node, len(config.Members))
	for place, m := range config.Members {
		nodes[place] = m.Node
	}
	g := &Group{config: config, scheduler: schedule.New(config.Plan, nodes), reporter: newReporter(), unready: len(nodes)}
	agreement, receivers := protocol.Agreement(config.Plan), 0
	for place, m := range config.Members {
		n := newNode(g, place, m, agreement)
		g.members, receivers = append(g.members, n), receivers+n.outputs.receivers
		g.scheduler.Seat(place, n.process)
		n.reschedule()
	}
	g.fewReceivers = receivers <= maxBarePromises
	return g
}

// Members returns the nodes, whose journals are the caller's to serve.
func (g *Group) Members() []*Node { return g.members }

// Close frees the models.
func (g *Group) Close() {
	for _, n := range g.members {
		n.close()
	}
}

// member returns nil for a node outside the group.
func (g *Group) member(node *plan.Node) *Node {
	if place := g.scheduler.Place(node); place >= 0 {
		return g.members[place]
	}
	return nil
}

// isInner reports whether an edge joins two members.
func (g *Group) isInner(edge *plan.Edge) bool {
	return edge.From != edge.To && g.scheduler.Place(edge.From) >= 0 && g.scheduler.Place(edge.To) >= 0
}

// IsSelfContained reports whether the group has federates, and is coupled to nothing outside.
func (g *Group) IsSelfContained() bool {
	isOuter := func(edge *plan.Edge) bool { return edge.Timed() && !g.isInner(edge) }
	return g.members[0].node.Kind == plan.Federate && !slices.ContainsFunc(g.members, func(n *Node) bool {
		return n.coroutine != nil || slices.ContainsFunc(n.node.In, isOuter) || slices.ContainsFunc(n.node.Out, isOuter)
	})
}

// Receive takes a packet.
func (g *Group) Receive(packet protocol.Packet) error {
	n := g.members[0]
	if len(g.members) > 1 {
		to := g.config.Plan.Node(packet.To)
		if to == nil || g.member(to) == nil {
			return errors.New("it is for no member of this group")
		}
		n = g.member(to)
	}
	err := n.receive(packet)
	n.reschedule()
	n.spendCredit()
	return err
}

// noteReady follows a member's replay, or its welcome to a run with no journal.
func (g *Group) noteReady() {
	if g.unready--; g.unready > 0 {
		return
	}
	g.cursor = 0
	for _, n := range g.members {
		n.handOverKept()
	}
	for _, n := range g.members {
		n.reschedule()
	}
}

// Turn returns the member that runs next, or that the group is waiting for.
func (g *Group) Turn() *Node {
	if g.unready > 0 {
		for range g.members {
			if n := g.members[g.cursor]; n.replay.Running && n.ownState() == protocol.Running {
				break
			}
			g.cursor = (g.cursor + 1) % len(g.members)
		}
		return g.members[g.cursor]
	}
	place, at := g.scheduler.First()
	if !at.IsNever() {
		return g.members[place]
	}
	for g.cursor < len(g.members)-1 && g.members[g.cursor].finished {
		g.cursor++
	}
	return g.members[g.cursor]
}

// State returns what the group is doing. Running means that Step may be called.
func (g *Group) State() protocol.State { return g.stateAt(g.Turn()) }

func (g *Group) stateAt(turn *Node) protocol.State {
	state := turn.ownState()
	if state == protocol.Running && (g.halted || g.unready > 0 && !turn.replay.Running) {
		return protocol.Waiting
	}
	return state
}

// Ready returns the member that can run a step now, or nil, and the time of that step.
func (g *Group) Ready() (*Node, ets.Time) {
	if turn := g.Turn(); g.stateAt(turn) == protocol.Running {
		return turn, min(ets.Time(turn.next.Ticks), g.config.Plan.End)
	}
	return nil, 0
}

// Step runs one tag of the member that Ready gave, or as much of it as can be run, or the
// end of its run. The caller passes an error to Fail, unless it starts the group afresh.
func (g *Group) Step(n *Node) error {
	if g.reporter.asleep {
		g.reporter.wake(!slices.ContainsFunc(g.members, func(other *Node) bool { return !other.horizon.isPromised(n.next) }))
	}
	return n.step()
}

// Tick retries whatever may have been lost.
func (g *Group) Tick() {
	for _, n := range g.members {
		n.tick()
	}
}

// NeedsPulse reports whether the group has news that it has not reported.
func (g *Group) NeedsPulse() bool { return g.reporter.hasNews() }

// Pulse lets a busy group report, and one that has gone quiet.
func (g *Group) Pulse() { g.reporter.pulse() }

// Fail ends the whole run with a reason.
func (g *Group) Fail(err error) {
	if !g.halted {
		g.members[max(0, slices.IndexFunc(g.members, (*Node).Admitted))].fail(err)
	}
}

// takeStop takes the end of the run for all the members. If only one is turned away, the rest cannot go on either.
func (g *Group) takeStop(to *Node, s *protocol.Stop) {
	if s.Instance == 0 {
		for _, n := range g.members {
			n.takeStop(s)
		}
		return
	}
	if to.takeStop(s); to.membership.stopped {
		for _, n := range g.members {
			if n.Admitted() && !n.Journaled() { // so nobody can take its place
				n.fail(to.membership.outcome)
			}
		}
	}
}

// Done reports whether the group has nothing more to do, and with what outcome.
func (g *Group) Done() (done bool, outcome error) {
	if !g.halted {
		return g.members[0].membership.complete && g.members[0].finished, nil
	}
	for _, n := range g.members {
		switch m := &n.membership; {
		case m.failure != nil && !m.stopped:
			return false, nil // the coordinator has yet to hear
		case m.stopped && (outcome == nil || m.failure != nil):
			outcome = m.outcome
		}
	}
	return true, outcome
}
