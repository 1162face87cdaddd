package node

import (
	"slices"
	"testing"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/testkit/nodetest"
)

func TestAnEarlyMessageWaitsForItsTurn(t *testing.T) {
	s, slot := newInputs(nodetest.Receiver), nodetest.EdgeOf(plan.Transfer).InSlot
	s.keepEarly(nodetest.Transfer(2))
	s.keepEarly(nodetest.Transfer(2))
	_, ok := s.nextEarly(slot)
	nodetest.Expect(t, "it is next", ok, false)
	nodetest.Expect(t, "the weight held", s.earlyWeight, 1)
	s.accept(nodetest.Transfer(1), true)
	m, _ := s.nextEarly(slot)
	s.accept(m, false)
	nodetest.Expect(t, "count, stored and held", []int64{s.count(slot), s.edges[slot].stored, int64(s.earlyWeight)}, []int64{2, 1, 0})
}

func TestAGapIsReportedOnceItHasLastedATick(t *testing.T) {
	s, slot := newInputs(nodetest.Receiver), nodetest.EdgeOf(plan.Transfer).InSlot
	s.expect([]protocol.SlotCount{{Slot: slot, Count: 2}})
	nodetest.Expect(t, "at the first tick", s.findGaps(), false)
	s.accept(nodetest.Transfer(1), true)
	nodetest.Expect(t, "after progress", s.findGaps(), false)
	nodetest.Expect(t, "after none", s.findGaps(), true)
	for _, want := range [][]protocol.Received{{{Slot: slot, Count: 1, Stored: 1, Missing: true}}, {{Slot: slot, Count: 1, Stored: 1}}, nil} {
		r := protocol.Report{Partial: true}
		s.addTo(&r, func(int) bool { return false })
		nodetest.Expect(t, "the edges that changed", slices.DeleteFunc(r.In, func(in protocol.Received) bool { return in.Slot != slot }), want)
	}
}
