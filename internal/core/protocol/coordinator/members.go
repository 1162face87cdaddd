package coordinator

import (
	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// members is what the coordinator has heard from each node, by its ID.
type members []member

type member struct {
	instance int64
	joining  int64          // the instance that last asked to join
	standby  *protocol.Join // that waits to be needed
	model    string         // the hash with which it first joined
	report   *protocol.Report
	in       []protocol.Received // by InSlot
	out      []protocol.Sent     // by OutSlot
	shared   []kernel.SharedStatus
	silence  int
	left     bool

	// The rest is remembered only to save packets.
	answered    bool // it has had a grant
	granted     lbts.Tag
	wantsAnswer bool
	served      bool // since its last report
	resend      bool // a receiver lacks some of its messages
	readerWaits bool
	trimmed     uint64
}

func newMembers(p *plan.Plan) members {
	all := make(members, len(p.Nodes))
	for id, node := range p.Nodes {
		all[id] = member{in: make([]protocol.Received, len(node.In)), out: make([]protocol.Sent, len(node.Out))}
	}
	return all
}

func (m *member) is(instance int64) bool {
	return instance != 0 && (m.instance == instance || m.joining == instance)
}

// isInner reports whether an edge joins two members of one life of a group.
func (all members) isInner(edge *plan.Edge) bool {
	from, to := all[edge.From.ID].report, all[edge.To.ID].report
	return from != nil && to.Group != 0 && from.Group == to.Group && from.Instance == to.Instance
}

func (all members) forgetGrants() {
	for i := range all {
		all[i].answered, all[i].granted = false, lbts.Tag{}
	}
}

func (all members) take(node *plan.Node, news *protocol.Report) {
	m := &all[node.ID]
	if !news.Partial {
		clear(m.in)
		clear(m.out)
	}
	for _, in := range news.In {
		if m.in[in.Slot] = in; in.Missing {
			all[node.In[in.Slot].From.ID].resend = true
		}
	}
	for _, out := range news.Out {
		m.out[out.Slot] = out
	}
	if news.Shared != nil {
		m.shared = news.Shared
	}
	if !news.Reach.Before(m.granted) {
		m.granted = lbts.Min(m.granted, news.Horizon) // it may have made a request since
	}
	m.report, m.silence = news, 0
	m.wantsAnswer, m.served = m.wantsAnswer || news.Heartbeat, false
}

func (all members) ends(edge *plan.Edge) (*protocol.Sent, *protocol.Received) {
	return &all[edge.From.ID].out[edge.OutSlot], &all[edge.To.ID].in[edge.InSlot]
}

func (all members) storedCounts(sender *plan.Node) []protocol.SlotCount {
	var counts []protocol.SlotCount
	for _, edge := range sender.Out {
		if out, in := all.ends(edge); in.Stored > out.Released {
			counts = append(counts, protocol.SlotCount{Slot: edge.OutSlot, Count: in.Stored})
		}
	}
	return counts
}

func (all members) lacking(sender *plan.Node) []protocol.SlotCount {
	var counts []protocol.SlotCount
	for _, edge := range sender.Out {
		if _, in := all.ends(edge); in.Missing {
			counts, in.Missing = append(counts, protocol.SlotCount{Slot: edge.OutSlot, Count: in.Count}), false
		}
	}
	return counts
}

func (all members) takeModels(models protocol.ModelsRecord) {
	for _, m := range models {
		all[m.Node].model = m.Hash
	}
}

func (all members) models() (models protocol.ModelsRecord) {
	for id, m := range all {
		if m.model != "" {
			models = append(models, protocol.ModelHash{Node: id, Hash: m.model})
		}
	}
	return models
}
