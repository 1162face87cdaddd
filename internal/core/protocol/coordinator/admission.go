package coordinator

import (
	"fmt"
	"slices"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

func (c *Coordinator) takeJoin(name string, j *protocol.Join) {
	node := c.plan.Node(name)
	if j.Version != protocol.Version {
		c.refuse(name, j.Instance, fmt.Sprintf("it speaks version %d of the protocol, and the time coordinator version %d", j.Version, protocol.Version))
		return
	}
	if different := protocol.Differences(c.plan.Fingerprint, j.Facts); different != "" || node == nil {
		c.refuse(name, j.Instance, "its federation is not that of the run: "+different)
		return
	}
	m := &c.members[node.ID]
	switch {
	case m.model != "" && m.model != j.Model:
		c.refuse(name, j.Instance, protocol.ChangedModel)
	case c.isOver():
		m.joining = j.Instance
		c.postEnding(name)
	case j.Standby && !m.is(j.Instance) && !c.isUnhosted(node):
		m.standby = j
		c.outbox.Post(name, &protocol.Welcome{Instance: j.Instance, Note: c.Stall()})
	case !c.config.Journaled && m.instance != 0 && m.instance != j.Instance:
		c.refuse(name, j.Instance, c.takenOver())
	case !c.ledger.roster.Has(node) && !c.config.Open:
		c.refuse(name, j.Instance, "this run takes no late joiners; that needs `tandem timecoord` on a broker with JetStream")
	default:
		if j.Standby {
			m.standby = nil
		}
		if m.joining = j.Instance; !c.config.Journaled {
			m.instance = j.Instance
		}
		if m.model == "" && j.Model != "" {
			m.model = j.Model
			c.ledger.noteModel(node, j.Model)
		}
		c.ledger.proposeJoins(node, func(replica *plan.Node) bool { return c.members[replica.ID].joining != 0 })
		c.welcome(node, j.Instance)
	}
}

// isUnhosted reports whether an arbiter or a variable is known not to run in a group with its users.
func (c *Coordinator) isUnhosted(shared *plan.Node) bool {
	known, expected := false, false
	for _, user := range shared.Users {
		r := c.members[user.ID].report
		if r != nil && slices.Contains(r.Hosts, shared.ID) {
			return false
		}
		known, expected = known || r != nil, expected || c.ledger.roster.Has(user)
	}
	return known || !expected
}

func (c *Coordinator) takenOver() string {
	if c.config.Journaled {
		return "a newer process has joined under the same name, and has taken its place"
	}
	return "another process has already joined under that name, and with no journal it cannot be replaced"
}

func (c *Coordinator) refuse(name string, instance int64, reason string) {
	c.outbox.Post(name, &protocol.Stop{Instance: instance, Reason: reason})
}

func (c *Coordinator) welcome(node *plan.Node, instance int64) {
	w := protocol.Welcome{
		Instance: instance, Admitted: !c.held && c.ledger.headerStored && c.ledger.roster.Has(node),
		JournalFormat: c.ledger.format, JournalDomain: c.config.JournalDomain, Joins: c.ledger.joins, Note: c.Stall(),
	}
	switch {
	case c.ledger.roster.Has(node):
	case c.ledger.proposedFence >= c.plan.End:
		w.Note = "waiting for the run to end, as it is too late to join"
	case !c.ledger.proposed.Has(node):
		w.Note = "waiting for " + c.plan.Replicas[node.Index][c.ledger.proposed.Replicas(node.Index, c.plan.End)].Name + " to join first"
	}
	c.outbox.Post(node.Name, &w)
}

func (c *Coordinator) answerWhileWaiting() {
	for id := range c.members {
		if m := &c.members[id]; m.wantsAnswer {
			m.wantsAnswer = false
			c.welcome(c.plan.Nodes[id], m.instance)
		}
	}
}
