package protocol

import (
	"fmt"
	"hash/fnv"
	"strings"

	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

// agreement hashes what a join says, so that a new coordinator can trust a report alone.
func agreement(p *plan.Plan) uint64 {
	h := fnv.New64a()
	fmt.Fprintf(h, "%d %q", Version, p.Fingerprint)
	return h.Sum64()
}

// differences says how two fingerprints differ, or returns "".
func differences(run, own []config.Fact) string {
	values := map[string]string{}
	for _, fact := range own {
		values[fact.Name] = fact.Value
	}
	var found []string
	for _, fact := range run {
		value, ok := values[fact.Name]
		switch delete(values, fact.Name); {
		case !ok:
			found = append(found, fact.Name+" is missing")
		case value == fact.Value:
		case fact.Name == "seed" || strings.HasPrefix(fact.Name, "time."):
			found = append(found, fmt.Sprintf("%s is %.40s where the run has %s", fact.Name, value, fact.Value))
		default:
			found = append(found, fact.Name+" differs")
		}
	}
	for _, fact := range own {
		if _, extra := values[fact.Name]; extra {
			found = append(found, fmt.Sprintf("%.140s is not in the run", fact.Name))
		}
	}
	return plan.List(found)
}

func (c *Coordinator) takeJoin(name string, j *join) {
	node := c.plan.Node(name)
	if j.version != Version {
		c.refuse(name, j.instance, fmt.Sprintf("it speaks version %d of the protocol, and the time coordinator version %d", j.version, Version))
		return
	}
	if different := differences(c.plan.Fingerprint, j.facts); different != "" || node == nil {
		c.refuse(name, j.instance, "its federation is not that of the run: "+different)
		return
	}
	m := &c.members[node.ID]
	switch {
	case m.model != "" && m.model != j.model:
		c.refuse(name, j.instance, changedModel)
	case c.isOver():
		m.joining = j.instance
		c.postEnding(name)
	case !c.config.Journaled && m.instance != 0 && m.instance != j.instance:
		c.refuse(name, j.instance, c.takenOver())
	case !c.roster.Has(node) && !c.config.Open:
		c.refuse(name, j.instance, "this run takes no late joiners; that needs `tandem timecoord` on a broker with JetStream")
	default:
		if m.joining = j.instance; !c.config.Journaled {
			m.instance = j.instance
		}
		if m.model == "" && j.model != "" {
			m.model, c.newModels = j.model, append(c.newModels, modelHash{node.ID, j.model})
		}
		c.proposeJoins(node)
		c.welcome(node, j.instance)
	}
}

const changedModel = "its model or a table has changed since the run was started; choose another --run, or delete that run"

func (c *Coordinator) takenOver() string {
	if c.config.Journaled {
		return "a newer process has joined under the same name, and has taken its place"
	}
	return "another process has already joined under that name, and with no journal it cannot be replaced"
}

func (c *Coordinator) refuse(name string, instance int64, reason string) {
	c.outbox.post(name, stopKind, &stop{instance: instance, reason: reason})
}

func (c *Coordinator) welcome(node *plan.Node, instance int64) {
	w := welcome{
		plan: c.plan, instance: instance, admitted: c.headerStored && c.roster.Has(node),
		journalFormat: c.format, joins: c.joins, note: c.Stall(),
	}
	switch {
	case c.roster.Has(node):
	case c.proposedFence >= c.plan.End:
		w.note = "waiting for the run to end, as it is too late to join"
	case !c.proposed.Has(node):
		w.note = "waiting for " + c.plan.Replicas[node.Index][c.proposed.Replicas(node.Index, c.plan.End)].Name + " to join first"
	}
	c.outbox.post(node.Name, welcomeKind, &w)
}

func (c *Coordinator) answerWhileWaiting() {
	for id := range c.members {
		if m := &c.members[id]; m.wantsAnswer {
			m.wantsAnswer = false
			c.welcome(c.plan.Nodes[id], m.instance)
		}
	}
}
