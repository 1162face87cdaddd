package node

import (
	"fmt"
	"testing"

	"github.com/tandem-sim/tandem/internal/core/protocol"
)

func TestABusyNodeReportsAtAPulseAndAStoppedOneAtOnce(t *testing.T) {
	r := newReporter()
	news := reports{reporter: &r}
	news.noteStep()
	expect(t, "while it runs", r.isDue(protocol.Running, false, false), false)
	r.pulse()
	expect(t, "after a pulse", r.isDue(protocol.Running, false, false), true)
	expect(t, "the first is partial", news.begin().Partial, false)
	r.noteReport()
	news.noteStep()
	expect(t, "when it stops", r.isDue(protocol.Waiting, false, false), true)
	expect(t, "the second is partial", news.begin().Partial, true)
	r.noteReport()
	expect(t, "with no news", r.isDue(protocol.Waiting, false, false), false)
}

func TestANodeThatPromisesKeepWakingLeavesTheCoordinatorOutUntilNothingComesRound(t *testing.T) {
	r := newReporter()
	news := reports{reporter: &r}
	for round, want := range []bool{true, true, false} {
		if r.asleep {
			r.wake(true)
		}
		news.noteStep()
		expect(t, fmt.Sprint("due in round ", round), r.isDue(protocol.Waiting, true, false), want)
	}
	r.pulse()
	r.pulse()
	expect(t, "due after a quiet pulse", r.isDue(protocol.Waiting, true, false), true)
	expect(t, "patience", r.patience, 4)
}

func TestANodeThatKeepsHearingFromTheCoordinatorStillRepeatsItsReport(t *testing.T) {
	g := New(Config{Plan: shops, Members: []Member{{Node: shops.VariableNodes[0]}}, Instance: 1})
	n, reports := g.members[0], 0
	n.membership.takeWelcome(&protocol.Welcome{Instance: 1, Admitted: true})
	g.Flush(false)
	for range 9 {
		n.membership.silence = 0
		g.Tick()
		reports += len(g.Flush(false))
	}
	expect(t, "reports", reports, 3)
}
