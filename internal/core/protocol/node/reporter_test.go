package node

import (
	"fmt"
	"testing"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/testkit/nodetest"
)

func TestABusyNodeReportsAtAPulseAndAStoppedOneAtOnce(t *testing.T) {
	r := newReporter()
	news := reports{reporter: &r}
	news.noteStep()
	nodetest.Expect(t, "while it runs", r.isDue(protocol.Running, false, false), false)
	r.pulse()
	nodetest.Expect(t, "after a pulse", r.isDue(protocol.Running, false, false), true)
	nodetest.Expect(t, "the first is partial", news.begin().Partial, false)
	r.noteReport()
	news.noteStep()
	nodetest.Expect(t, "when it stops", r.isDue(protocol.Waiting, false, false), true)
	nodetest.Expect(t, "the second is partial", news.begin().Partial, true)
	r.noteReport()
	nodetest.Expect(t, "with no news", r.isDue(protocol.Waiting, false, false), false)
}

func TestANodeThatPromisesKeepWakingLeavesTheCoordinatorOutUntilNothingComesRound(t *testing.T) {
	r := newReporter()
	news := reports{reporter: &r}
	for round, want := range []bool{true, true, false} {
		if r.asleep {
			r.wake(true)
		}
		news.noteStep()
		nodetest.Expect(t, fmt.Sprint("due in round ", round), r.isDue(protocol.Waiting, true, false), want)
	}
	r.pulse()
	r.pulse()
	nodetest.Expect(t, "due after a quiet pulse", r.isDue(protocol.Waiting, true, false), true)
	nodetest.Expect(t, "patience", r.patience, 4)
}

func TestANodeThatKeepsHearingFromTheCoordinatorStillRepeatsItsReport(t *testing.T) {
	g := New(Config{Plan: nodetest.Shops, Members: []Member{{Node: nodetest.Shops.VariableNodes[0]}}, Instance: 1})
	n, reports := g.members[0], 0
	n.membership.takeWelcome(&protocol.Welcome{Instance: 1, Admitted: true})
	g.Flush(false)
	for range 9 {
		n.membership.silence = 0
		g.Tick()
		reports += len(g.Flush(false))
	}
	nodetest.Expect(t, "reports", reports, 3)
}
