package node

import (
	"fmt"
	"testing"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/testkit/nodetest"
)

func TestMessagesGoAWindowAtATimeAndAreKeptUntilStored(t *testing.T) {
	var outbox protocol.Outbox
	o, slot := newOutputs(nodetest.Shops, nodetest.Sender, 2, &outbox, nodetest.Alone), nodetest.EdgeOf(plan.Transfer).OutSlot
	publish := func() int {
		o.publish(func(*plan.Edge) protocol.Pledge { return protocol.Pledge{} })
		return len(outbox.Take())
	}
	for n := range int64(8) {
		o.send(nodetest.Transfer(n+1).Message, false)
	}
	nodetest.Expect(t, "the first packets, and the next", []int{publish(), publish()}, []int{2, 0})
	nodetest.Expect(t, "full", o.isFull(), true)
	nodetest.Expect(t, "a release, and its repeat", []bool{o.release(protocol.SlotCount{Slot: slot, Count: 1}), o.release(protocol.SlotCount{Slot: slot, Count: 1})}, []bool{true, false})
	nodetest.Expect(t, "the packets after it", publish(), 1)
	nodetest.Expect(t, "full after it", o.isFull(), false)

	o.resend(protocol.SlotCount{Slot: slot, Count: 2})
	again := *nodetest.Posted(t, &outbox, nodetest.Sender)[0].(*protocol.Messages)
	nodetest.Expect(t, "how many are sent again, and the first", []int64{int64(len(again)), again[0].Sequence}, []int64{1, 3})
}

func TestABarePromiseIsSentOnlyWhenItIsNews(t *testing.T) {
	var outbox protocol.Outbox
	o := newOutputs(nodetest.Shops, nodetest.Sender, 2, &outbox, nodetest.Alone)
	for i, want := range []int{len(o.timed), 0} {
		o.promiseBarely(func(*plan.Edge) protocol.Pledge { return protocol.Pledge{Quiet: nodetest.At(5)} })
		nodetest.Expect(t, fmt.Sprint("promises in round ", i), len(nodetest.Posted(t, &outbox, nodetest.Sender)), want)
	}
}
