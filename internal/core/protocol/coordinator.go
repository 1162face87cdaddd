package protocol

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/tandem-sim/tandem/internal/base/msgpack"
	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// CoordinatorConfig is one life of the coordinator.
type CoordinatorConfig struct {
	Plan *plan.Plan
	// Journaled is whether the run has a journal.
	Journaled bool
	// Open lets replicas join late, which needs a journal.
	Open bool
	// Clock gives the wall time for Totals and time.pace, and decides no result.
	Clock func() time.Time
}

// Coordinator admits nodes, grants them time, and ends the run.
type Coordinator struct {
	config    CoordinatorConfig
	plan      *plan.Plan
	agreement uint64
	outbox    outbox

	members []member // by node
	absent  int      // nodes of the roster that have not reported
	changed bool

	startedAt time.Time
	totals    Totals
	ending    *stop
	farewell  int

	granter
	ledger
}

type member struct {
	instance int64
	model    string // the hash with which it first joined
	report   *report
	in       []received // by InSlot
	out      []sent     // by OutSlot
	shared   []kernel.SharedStatus
	silence  int
	left     bool

	grantee
}

// NewCoordinator returns a coordinator that has heard from nobody. If the run
// has a journal, the caller first passes its entries to Replay.
func NewCoordinator(config CoordinatorConfig) *Coordinator {
	p := config.Plan
	c := &Coordinator{config: config, plan: p, agreement: agreement(p), members: make([]member, len(p.Nodes))}
	for id, node := range p.Nodes {
		c.members[id] = member{in: make([]received, len(node.In)), out: make([]sent, len(node.Out))}
	}
	c.openLedger()
	c.adoptRoster()
	return c
}

// Start asks everyone to report, so that nobody has to wait for a retry.
func (c *Coordinator) Start() {
	c.startLedger()
	for _, node := range c.plan.Nodes {
		c.outbox.post(node.Name, rollCallKind, new(notice))
	}
}

// maxStrangersName keeps the subject of a refusal within what a broker accepts.
const maxStrangersName = 256

// Receive takes a packet.
func (c *Coordinator) Receive(packet Packet) error {
	r := msgpack.NewReader(packet.Data)
	k, node := kind(r.Int()), c.plan.Node(packet.From)
	if k == joinKind && (node != nil || len(packet.From) <= maxStrangersName) {
		var j join
		err := decode(r, &j)
		if err == nil && j.instance != 0 {
			c.takeJoin(packet.From, &j)
		}
		return err
	}
	if node == nil {
		return errors.New("its sender is not in the federation")
	}
	switch k {
	case reportKind:
		return c.receiveReport(node, r)
	case failureKind, goodbyeKind:
		var n notice
		err := decode(r, &n)
		if m := &c.members[node.ID]; err == nil && n.instance != 0 && (m.instance == n.instance || m.joining == n.instance) {
			if m.left = k == goodbyeKind; !m.left {
				c.Fail(errors.New(n.reason))
				c.postEnding(node.Name)
			}
		}
		return err
	default:
		return fmt.Errorf("no packet of kind %d goes to the coordinator", k)
	}
}

func (c *Coordinator) receiveReport(node *plan.Node, r *msgpack.Reader) error {
	news := &report{node: node}
	if err := decode(r, news); err != nil {
		return err
	}
	m := &c.members[node.ID]
	switch old := m.report; {
	case c.isOver():
		c.postEnding(node.Name)
	case news.agreement != c.agreement || !c.roster.Has(node):
		c.outbox.post(node.Name, rollCallKind, new(notice)) // its join will tell what differs
	case c.config.Journaled != (news.incarnation > 0):
		c.refuse(node.Name, news.instance, "it and the time coordinator disagree on whether the run has a journal")
	case old != nil && news.instance == old.instance && news.serial <= old.serial:
	case old != nil && news.instance != old.instance && news.incarnation <= old.incarnation:
		c.refuse(node.Name, news.instance, c.takenOver())
	case news.partial && (old == nil || news.instance != old.instance || news.serial != old.serial+1):
		c.outbox.post(node.Name, rollCallKind, new(notice)) // it answers with a whole report
	case old != nil && news.instance == old.instance:
		c.takeReport(m, news)
	default:
		c.takeNewcomer(m, news)
	}
	return nil
}

func (c *Coordinator) takeNewcomer(m *member, news *report) {
	if m.report == nil {
		c.absent--
	} else {
		c.refuse(news.node.Name, m.instance, c.takenOver())
		// It has gone back in time, so grants made on its old word may wait for
		// messages that it is far from sending again.
		for i := range c.members {
			c.members[i].forgetGrants()
		}
	}
	m.instance, m.left = news.instance, false
	c.takeReport(m, news)
}

func (c *Coordinator) takeReport(m *member, news *report) {
	if !news.partial {
		clear(m.in)
		clear(m.out)
	}
	for _, in := range news.in {
		if m.in[in.slot] = in; in.missing {
			c.members[news.node.In[in.slot].From.ID].resend = true
		}
	}
	for _, out := range news.out {
		m.out[out.slot] = out
	}
	if news.shared != nil {
		m.shared = news.shared
	}
	if !news.reach.Before(m.granted) {
		m.granted = lbts.Min(m.granted, news.horizon) // it may have made a request since
	}
	m.report, m.silence, c.changed = news, 0, true
	m.wantsAnswer, m.served = m.wantsAnswer || news.heartbeat, false
}

// Flush returns the packets to send.
func (c *Coordinator) Flush() []Packet {
	if c.changed && c.ending == nil {
		c.changed = false
		if c.absent == 0 {
			c.grantAll()
		} else {
			c.answerWhileWaiting()
		}
	}
	return c.outbox.take()
}

// Tick keeps count of silences, and repeats the end of the run.
func (c *Coordinator) Tick() {
	c.stalled++
	c.tickFence()
	for i := range c.members {
		c.members[i].silence++
	}
	if c.isOver() {
		c.farewell++
		c.announceEnding()
	}
}

// Fail ends the run with a reason, unless it has already ended.
func (c *Coordinator) Fail(err error) {
	if !c.isOver() {
		c.ending = &stop{reason: err.Error()}
		if c.ending.reason == "" {
			c.ending.reason = "no reason was given"
		}
		c.announceEnding()
	}
}

// isOver reports whether the outcome may be told. Completion must be stored first.
func (c *Coordinator) isOver() bool {
	return c.ending != nil && (c.ending.reason != "" || !c.config.Journaled || c.outcomeStored)
}

func (c *Coordinator) announceEnding() {
	for id, node := range c.plan.Nodes {
		if !c.members[id].left {
			c.postEnding(node.Name)
		}
	}
}

func (c *Coordinator) postEnding(to string) { c.outbox.post(to, stopKind, c.ending) }

// Outcome reports whether the run has ended, and the reason if it failed.
func (c *Coordinator) Outcome() (bool, error) {
	if c.isOver() && c.ending.reason != "" {
		return true, errors.New(c.ending.reason)
	}
	return c.isOver(), nil
}

// Done reports whether everyone has heard the outcome, or has had time to.
func (c *Coordinator) Done() bool {
	return c.isOver() && (c.farewell > farewellTicks || !slices.ContainsFunc(c.plan.Nodes, func(node *plan.Node) bool {
		// After a failure, those who have yet to start are worth waiting for too.
		m := &c.members[node.ID]
		return !m.left && (m.instance != 0 || c.ending.reason != "" && c.roster.Has(node))
	}))
}

// Time returns the time that the slowest node has reached.
func (c *Coordinator) Time() ets.Time { return min(ets.Time(c.slowest.Ticks), c.plan.End) }
