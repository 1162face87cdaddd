package node

import (
	"fmt"
	"testing"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/testkit/nodetest"
	"github.com/tandem-sim/tandem/pkg/ets"
)

func TestAGrantCountsOnlyOnceItsMessagesHaveCome(t *testing.T) {
	h := newHorizon(nodetest.Receiver, nodetest.Shops.NewRoster(), nodetest.Alone)
	h.queue(&protocol.Grant{Horizon: nodetest.At(7), Counts: []protocol.SlotCount{{Count: 2}}})
	for held, want := range []int64{0, 0, 7} {
		unblocked, _ := h.useGrants(func(int) int64 { return int64(held) })
		nodetest.Expect(t, "the horizon", h.tag(), nodetest.At(want))
		nodetest.Expect(t, "unblocked", unblocked, want > 0)
	}
}

func TestPromisesReachAsFarAsTheLeastAndTheFence(t *testing.T) {
	h := newHorizon(nodetest.Receiver, nodetest.Shops.NewRoster(), nodetest.Alone)
	h.queue(&protocol.Grant{Fence: 4})
	for slot := range nodetest.Receiver.In {
		h.believe(slot, 0, protocol.Pledge{Quiet: nodetest.At(int64(6 + slot))})
	}
	nodetest.Expect(t, "at the fence", h.tag(), nodetest.At(4))
	h.queue(&protocol.Grant{Fence: ets.Never})
	h.followMarks(true)
	nodetest.Expect(t, "in a replay", h.tag(), nodetest.At(4))
	h.followMarks(false)
	tag, cause := h.limit()
	nodetest.Expect(t, "after it", tag, nodetest.At(6))
	nodetest.Expect(t, "the cause", cause.ID, nodetest.Receiver.In[0].ID)
}

func TestANodeAsksAgainForAGrantThatAnOlderOnePushedOut(t *testing.T) {
	for last, want := range map[int64]bool{4: true, 6: false} {
		n := New(Config{Plan: nodetest.Shops, Members: []Member{{Node: nodetest.Receiver}}, Instance: 1}).members[0]
		for _, horizon := range []int64{1, 2, 3, 5, last} {
			n.takeGrant(&protocol.Grant{Horizon: nodetest.At(horizon), Counts: []protocol.SlotCount{{Count: horizon}}})
		}
		nodetest.Expect(t, fmt.Sprint("asking, with a grant of ", last, " after one of 5"), n.reports.heartbeat, want)
	}
}
