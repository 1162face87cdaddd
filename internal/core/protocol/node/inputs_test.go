package node

import (
	"slices"
	"testing"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

func TestAnEarlyMessageWaitsForItsTurn(t *testing.T) {
	s, slot := newInputs(receiver), edgeOf(plan.Transfer).InSlot
	s.keepEarly(transfer(2))
	s.keepEarly(transfer(2))
	_, ok := s.nextEarly(slot)
	expect(t, "it is next", ok, false)
	expect(t, "the weight held", s.earlyWeight, 1)
	s.accept(transfer(1), true)
	m, _ := s.nextEarly(slot)
	s.accept(m, false)
	expect(t, "count, stored and held", []int64{s.count(slot), s.edges[slot].stored, int64(s.earlyWeight)}, []int64{2, 1, 0})
}

func TestAGapIsReportedOnceItHasLastedATick(t *testing.T) {
	s, slot := newInputs(receiver), edgeOf(plan.Transfer).InSlot
	s.expect([]protocol.SlotCount{{Slot: slot, Count: 2}})
	expect(t, "at the first tick", s.findGaps(), false)
	s.accept(transfer(1), true)
	expect(t, "after progress", s.findGaps(), false)
	expect(t, "after none", s.findGaps(), true)
	for _, want := range [][]protocol.Received{{{Slot: slot, Count: 1, Stored: 1, Missing: true}}, {{Slot: slot, Count: 1, Stored: 1}}, nil} {
		r := protocol.Report{Partial: true}
		s.addTo(&r, func(int) bool { return false })
		expect(t, "the edges that changed", slices.DeleteFunc(r.In, func(in protocol.Received) bool { return in.Slot != slot }), want)
	}
}
