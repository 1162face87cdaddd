package node

import (
	"fmt"
	"testing"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

func TestMessagesGoAWindowAtATimeAndAreKeptUntilStored(t *testing.T) {
	var outbox protocol.Outbox
	o, slot := newOutputs(shops, sender, 2, &outbox, alone), edgeOf(plan.Transfer).OutSlot
	publish := func() int {
		o.publish(func(*plan.Edge) protocol.Pledge { return protocol.Pledge{} })
		return len(outbox.Take())
	}
	for n := range int64(8) {
		o.send(transfer(n+1).Message, false)
	}
	expect(t, "the first packets, and the next", []int{publish(), publish()}, []int{2, 0})
	expect(t, "full", o.isFull(), true)
	expect(t, "a release, and its repeat", []bool{o.release(protocol.SlotCount{Slot: slot, Count: 1}), o.release(protocol.SlotCount{Slot: slot, Count: 1})}, []bool{true, false})
	expect(t, "the packets after it", publish(), 1)
	expect(t, "full after it", o.isFull(), false)

	o.resend(protocol.SlotCount{Slot: slot, Count: 2})
	again := *posted(t, &outbox, sender)[0].(*protocol.Messages)
	expect(t, "how many are sent again, and the first", []int64{int64(len(again)), again[0].Sequence}, []int64{1, 3})
}

func TestABarePromiseIsSentOnlyWhenItIsNews(t *testing.T) {
	var outbox protocol.Outbox
	o := newOutputs(shops, sender, 2, &outbox, alone)
	for i, want := range []int{len(o.timed), 0} {
		o.promiseBarely(func(*plan.Edge) protocol.Pledge { return protocol.Pledge{Quiet: at(5)} })
		expect(t, fmt.Sprint("promises in round ", i), len(posted(t, &outbox, sender)), want)
	}
}
