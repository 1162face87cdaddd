package node

import (
	"fmt"
	"strings"

	"github.com/tandem-sim/tandem/internal/base/collections"
	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// replay holds a node that runs again to what its earlier lives sent, and gives it what they read.
type replay struct {
	plan *plan.Plan
	node *plan.Node

	running    bool
	expected   collections.Queue[protocol.OutputRecord]
	sent       []int64 // by OutSlot
	versions   map[int]*collections.Queue[protocol.VersionRecord]
	divergence error
}

func newReplay(p *plan.Plan, node *plan.Node) replay {
	r := replay{plan: p, node: node, sent: make([]int64, len(node.Out)), versions: map[int]*collections.Queue[protocol.VersionRecord]{}}
	for _, variable := range node.Reads {
		r.versions[variable] = new(collections.Queue[protocol.VersionRecord])
	}
	return r
}

func (r *replay) begin()                         { r.running = true }
func (r *replay) expect(o protocol.OutputRecord) { r.expected.Push(o) }

func (r *replay) remember(v protocol.VersionRecord) {
	if versions := r.versions[v.Variable]; versions != nil {
		versions.Push(v)
	}
}

// end is for the journal's last mark. Outputs that came after it are still expected.
func (r *replay) end(mark lbts.Tag) error {
	err := r.checkNothingIsMissing(mark)
	r.running = err != nil
	return err
}

func (r *replay) checkNothingIsMissing(mark lbts.Tag) error {
	if r.expected.Len() > 0 && r.expected.At(0).At.Before(mark) {
		return r.diverge("it has not sent " + r.describeExpected(r.expected.At(0), nil))
	}
	return nil
}

// checkOutput reports whether an earlier life had got as far as a message.
func (r *replay) checkOutput(m *kernel.Message, sent protocol.OutputRecord) (repeated bool) {
	r.sent[sent.Slot] = m.Sequence
	before, repeated := r.expected.Pop()
	switch {
	case repeated && before != sent:
		_ = r.diverge(fmt.Sprintf("it now sends %s where it sent %s", r.describeSent(m), r.describeExpected(before, m)))
	case !repeated && r.running:
		_ = r.diverge(fmt.Sprintf("it now sends %s, which it did not send before", r.describeSent(m)))
	}
	return repeated
}

func (r *replay) read(variable int, at lbts.Tag) (any, error) {
	versions := r.versions[variable]
	for versions.Len() > 1 && !at.Before(versions.At(1).At) {
		versions.Pop()
	}
	if versions.Len() == 0 || at.Before(versions.At(0).At) {
		return nil, r.diverge("it now reads a variable at " + r.plan.Clock.Format(ets.Time(at.Ticks)) + ", which it did not do before")
	}
	return versions.At(0).Value, nil
}

func (r *replay) diverge(difference string) error {
	if r.divergence == nil {
		r.divergence = fmt.Errorf("%s is not deterministic, or its model has changed: running again from its journal, %s", r.plan.Title(r.node), difference)
	}
	return r.divergence
}

func (r *replay) describeSent(m *kernel.Message) string {
	text := protocol.Describe(r.plan, m.Edge, m.Sequence) + " at " + r.plan.Clock.Format(m.Sent)
	if m.Entity == nil {
		return text
	}
	details := []string{"arriving at " + r.plan.Clock.Format(ets.Time(m.Due.Ticks))}
	for i, attribute := range m.Entity.Type().Attributes {
		details = append(details, fmt.Sprintf("%s %.40s", attribute.Name, fmt.Sprintf("%#v", m.Entity.At(i))))
	}
	return text + " (" + strings.Join(details, ", ") + ")"
}

func (r *replay) describeExpected(o protocol.OutputRecord, instead *kernel.Message) string {
	edge, at := r.node.Out[o.Slot], r.plan.Clock.Format(ets.Time(o.At.Ticks))
	if instead != nil && instead.Edge == edge {
		return "a different one at " + at
	}
	return protocol.Describe(r.plan, edge, r.sent[o.Slot]+1) + " at " + at
}
