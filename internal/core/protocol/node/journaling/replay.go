package journaling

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

// Replay holds a node that runs again to what its earlier lives sent, and gives it what they read.
type Replay struct {
	plan *plan.Plan
	node *plan.Node

	Running    bool
	Expected   collections.Queue[protocol.OutputRecord]
	Sent       []int64 // by OutSlot
	versions   map[int]*collections.Queue[protocol.VersionRecord]
	Divergence error
}

// NewReplay expects nothing until it is told.
func NewReplay(p *plan.Plan, node *plan.Node) Replay {
	r := Replay{plan: p, node: node, Sent: make([]int64, len(node.Out)), versions: map[int]*collections.Queue[protocol.VersionRecord]{}}
	for _, variable := range node.Reads {
		r.versions[variable] = new(collections.Queue[protocol.VersionRecord])
	}
	return r
}

// Begin makes any output that is not expected a divergence.
func (r *Replay) Begin() { r.Running = true }

// Expect takes an output of an earlier life.
func (r *Replay) Expect(o protocol.OutputRecord) { r.Expected.Push(o) }

// Remember takes a version that an earlier life read.
func (r *Replay) Remember(v protocol.VersionRecord) {
	if versions := r.versions[v.Variable]; versions != nil {
		versions.Push(v)
	}
}

// End is for the journal's last mark. Outputs that came after it are still expected.
func (r *Replay) End(mark lbts.Tag) error {
	err := r.CheckNothingIsMissing(mark)
	r.Running = err != nil
	return err
}

// CheckNothingIsMissing fails if an output from before the mark has not been sent again.
func (r *Replay) CheckNothingIsMissing(mark lbts.Tag) error {
	if r.Expected.Len() > 0 && r.Expected.At(0).At.Before(mark) {
		return r.diverge("it has not sent " + r.describeExpected(r.Expected.At(0), nil))
	}
	return nil
}

// CheckOutput reports whether an earlier life had got as far as a message.
func (r *Replay) CheckOutput(m *kernel.Message, sent protocol.OutputRecord) (repeated bool) {
	r.Sent[sent.Slot] = m.Sequence
	before, repeated := r.Expected.Pop()
	switch {
	case repeated && before != sent:
		_ = r.diverge(fmt.Sprintf("it now sends %s where it sent %s", r.describeSent(m), r.describeExpected(before, m)))
	case !repeated && r.Running:
		_ = r.diverge(fmt.Sprintf("it now sends %s, which it did not send before", r.describeSent(m)))
	}
	return repeated
}

// Read returns the value that an earlier life read at that tag.
func (r *Replay) Read(variable int, at lbts.Tag) (any, error) {
	versions := r.versions[variable]
	for versions.Len() > 1 && !at.Before(versions.At(1).At) {
		versions.Pop()
	}
	if versions.Len() == 0 || at.Before(versions.At(0).At) {
		return nil, r.diverge("it now reads a variable at " + r.plan.Clock.Format(ets.Time(at.Ticks)) + ", which it did not do before")
	}
	return versions.At(0).Value, nil
}

func (r *Replay) diverge(difference string) error {
	if r.Divergence == nil {
		r.Divergence = fmt.Errorf("%s is not deterministic, or its model has changed: running again from its journal, %s", r.plan.Title(r.node), difference)
	}
	return r.Divergence
}

func (r *Replay) describeSent(m *kernel.Message) string {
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

func (r *Replay) describeExpected(o protocol.OutputRecord, instead *kernel.Message) string {
	edge, at := r.node.Out[o.Slot], r.plan.Clock.Format(ets.Time(o.At.Ticks))
	if instead != nil && instead.Edge == edge {
		return "a different one at " + at
	}
	return protocol.Describe(r.plan, edge, r.Sent[o.Slot]+1) + " at " + at
}
