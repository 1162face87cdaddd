// Package coordinator is the state machine that admits nodes, grants them time and
// ends the run. Package protocol gives its caller's duties.
package coordinator

import (
	"errors"
	"slices"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Config is one life of the coordinator.
type Config struct {
	Plan *plan.Plan
	// Journaled is whether the run has a journal.
	Journaled bool
	// WantsJournal is whether one was asked for, even if the broker seems to have none.
	WantsJournal bool
	// JournalDomain is passed on to the nodes.
	JournalDomain string
	// Open lets replicas join late, which needs a journal.
	Open bool
	// Hold admits nobody until Release, unless the journal says that the run has begun.
	Hold bool
	// Clock gives nanoseconds of wall time for the totals and time.pace, and decides no result.
	Clock func() int64
}

// Coordinator admits nodes, grants them time, and ends the run.
type Coordinator struct {
	config    Config
	plan      *plan.Plan
	agreement uint64
	outbox    protocol.Outbox
	decoder   *protocol.Decoder

	members      members
	ledger       ledger
	survey       survey
	absent       int // nodes of the roster that have not reported
	changed      bool
	lacksJournal bool
	outranked    int // ticks since a node told of more late joins than there are, or 0

	held              bool
	started           bool
	startedAt         int64
	paced, paceOrigin ets.Time
	totals            protocol.Totals
	ending            *protocol.Stop
	farewell          int
}

// New returns a coordinator that has heard from nobody. If the run has a
// journal, the caller first passes its entries to Replay.
func New(config Config) *Coordinator {
	p := config.Plan
	config.Open = config.Open && config.Journaled
	c := &Coordinator{
		config: config, plan: p, agreement: protocol.Agreement(p), decoder: protocol.NewDecoder(p, nil), outbox: protocol.Outbox{From: protocol.CoordinatorName},
		members: newMembers(p), ledger: newLedger(p, config.Journaled),
	}
	c.survey = survey{plan: p, members: c.members}
	c.adoptRoster()
	return c
}

func (c *Coordinator) adoptRoster() {
	c.absent = 0
	for _, node := range c.survey.adopt(c.ledger.roster) {
		if c.members[node.ID].report == nil {
			c.absent++
		}
	}
}

// Start asks everyone to report, so that nobody has to wait for a retry.
func (c *Coordinator) Start() {
	c.held = c.config.Hold && (!c.config.Journaled || !c.ledger.headerStored)
	c.ledger.start(!c.config.Open && c.ending == nil)
	for _, node := range c.plan.Nodes {
		c.outbox.Post(node.Name, new(protocol.RollCall))
	}
}

// Release lets a held run begin. Nodes learn of it when they next ask to join.
func (c *Coordinator) Release() { c.held = false }

// Receive takes a packet.
func (c *Coordinator) Receive(packet protocol.Packet) error {
	body, err := c.decoder.Decode(packet)
	switch node := c.plan.Node(packet.From); body := body.(type) {
	case *protocol.Join:
		if body.Instance != 0 {
			c.takeJoin(packet.From, body)
		}
	case *protocol.Report:
		c.checkReport(node, body)
	case *protocol.Goodbye:
		if m := &c.members[node.ID]; m.is(body.Instance) {
			m.left = true
		}
	case *protocol.Failure:
		if m := &c.members[node.ID]; m.is(body.Instance) {
			m.left = false
			c.Fail(errors.New(body.Reason))
			c.postEnding(node.Name)
		}
	}
	return err
}

func (c *Coordinator) checkReport(node *plan.Node, news *protocol.Report) {
	switch old := c.members[node.ID].report; {
	case c.isOver():
		c.postEnding(node.Name)
	case news.Agreement != c.agreement || !c.ledger.roster.Has(node):
		c.outbox.Post(node.Name, new(protocol.RollCall)) // its join will tell what differs
	case news.Joins > len(c.ledger.joins):
		c.outranked = max(c.outranked, 1)
	case news.JoinsHash != c.ledger.joinHashes[news.Joins]:
		c.Fail(protocol.Lost("the time coordinator", "others know of another time at which a replica joined"))
	case c.config.WantsJournal && !c.config.Journaled && news.Incarnation > 0:
		c.lacksJournal = true
	case c.config.Journaled != (news.Incarnation > 0):
		c.refuse(node.Name, news.Instance, "it and the time coordinator disagree on whether the run has a journal")
	case old != nil && news.Instance == old.Instance && news.Serial <= old.Serial:
	case old != nil && news.Instance != old.Instance && news.Incarnation <= old.Incarnation:
		c.refuse(node.Name, news.Instance, c.takenOver())
	case news.Partial && (old == nil || news.Instance != old.Instance || news.Serial != old.Serial+1):
		c.outbox.Post(node.Name, new(protocol.RollCall)) // it answers with a whole report
	case old != nil && news.Instance == old.Instance:
		c.members.take(node, news)
		c.changed = true
	default:
		c.takeNewcomer(node, news)
	}
}

func (c *Coordinator) takeNewcomer(node *plan.Node, news *protocol.Report) {
	m := &c.members[node.ID]
	if m.report == nil {
		c.absent--
	} else {
		c.refuse(node.Name, m.instance, c.takenOver())
		// It has gone back in time, so grants made on its old word may wait for
		// messages that it is far from sending again.
		c.members.forgetGrants()
	}
	m.instance, m.left, c.changed = news.Instance, false, true
	c.members.take(node, news)
	for _, shared := range node.Uses {
		if waiting := c.members[shared.ID].standby; waiting != nil && c.isUnhosted(shared) {
			c.takeJoin(shared.Name, waiting)
		}
	}
}

// LacksJournal reports whether the run has a journal that this life did not find. It must then leave, and end nobody else.
func (c *Coordinator) LacksJournal() bool { return c.lacksJournal }

// Flush returns the packets to send.
func (c *Coordinator) Flush() []protocol.Packet {
	if c.changed && c.ending == nil {
		c.changed = false
		if c.absent == 0 {
			c.grantAll()
		} else {
			c.answerWhileWaiting()
		}
	}
	return c.outbox.Take()
}

// Tick keeps count of silences, and repeats the end of the run.
func (c *Coordinator) Tick() {
	c.survey.stalled++
	c.ledger.tick()
	for i := range c.members {
		c.members[i].silence++
	}
	// It must last, as a coordinator that has just been replaced would see the same.
	if c.outranked += min(c.outranked, 1); c.outranked > 3*patienceTicks {
		c.Fail(protocol.Lost("the time coordinator", "others know of a replica that joined"))
	}
	if c.isOver() {
		c.farewell++
		c.announceEnding()
	}
}

// Fail ends the run with a reason, unless it has already ended.
func (c *Coordinator) Fail(err error) {
	if !c.isOver() {
		c.ending = &protocol.Stop{Reason: err.Error()}
		if c.ending.Reason == "" {
			c.ending.Reason = "no reason was given"
		}
		c.announceEnding()
	}
}

// isOver reports whether the outcome may be told. Completion must be stored first.
func (c *Coordinator) isOver() bool {
	return c.ending != nil && (c.ending.Reason != "" || !c.config.Journaled || c.ledger.outcomeStored)
}

func (c *Coordinator) announceEnding() {
	for id, node := range c.plan.Nodes {
		if !c.members[id].left {
			c.postEnding(node.Name)
		}
	}
}

func (c *Coordinator) postEnding(to string) { c.outbox.Post(to, c.ending) }

// Outcome reports whether the run has ended, and the reason if it failed.
func (c *Coordinator) Outcome() (bool, error) {
	if c.isOver() && c.ending.Reason != "" {
		return true, errors.New(c.ending.Reason)
	}
	return c.isOver(), nil
}

// Done reports whether everyone has heard the outcome, or has had time to.
func (c *Coordinator) Done() bool {
	return c.isOver() && (c.farewell > protocol.FarewellTicks || !slices.ContainsFunc(c.plan.Nodes, func(node *plan.Node) bool {
		// After a failure, those who have yet to start are worth waiting for too.
		m := &c.members[node.ID]
		return !m.left && (m.instance != 0 || c.ending.Reason != "" && c.ledger.roster.Has(node))
	}))
}

// Time returns the time that the slowest node has reached.
func (c *Coordinator) Time() ets.Time { return min(ets.Time(c.survey.slowest.Ticks), c.plan.End) }
