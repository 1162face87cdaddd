package node

import (
	"fmt"
	"testing"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/pkg/ets"
)

func TestAGrantCountsOnlyOnceItsMessagesHaveCome(t *testing.T) {
	h := newHorizon(receiver, shops.NewRoster(), alone)
	h.queue(&protocol.Grant{Horizon: at(7), Counts: []protocol.SlotCount{{Count: 2}}})
	for held, want := range []int64{0, 0, 7} {
		unblocked, _ := h.useGrants(func(int) int64 { return int64(held) })
		expect(t, "the horizon", h.tag(), at(want))
		expect(t, "unblocked", unblocked, want > 0)
	}
}

func TestPromisesReachAsFarAsTheLeastAndTheFence(t *testing.T) {
	h := newHorizon(receiver, shops.NewRoster(), alone)
	h.queue(&protocol.Grant{Fence: 4})
	for slot := range receiver.In {
		h.believe(slot, 0, protocol.Pledge{Quiet: at(int64(6 + slot))})
	}
	expect(t, "at the fence", h.tag(), at(4))
	h.queue(&protocol.Grant{Fence: ets.Never})
	h.followMarks(true)
	expect(t, "in a replay", h.tag(), at(4))
	h.followMarks(false)
	tag, cause := h.limit()
	expect(t, "after it", tag, at(6))
	expect(t, "the cause", cause.ID, receiver.In[0].ID)
}

func TestANodeAsksAgainForAGrantThatAnOlderOnePushedOut(t *testing.T) {
	for last, want := range map[int64]bool{4: true, 6: false} {
		n := New(Config{Plan: shops, Members: []Member{{Node: receiver}}, Instance: 1}).members[0]
		for _, horizon := range []int64{1, 2, 3, 5, last} {
			n.takeGrant(&protocol.Grant{Horizon: at(horizon), Counts: []protocol.SlotCount{{Count: horizon}}})
		}
		expect(t, fmt.Sprint("asking, with a grant of ", last, " after one of 5"), n.reports.heartbeat, want)
	}
}
