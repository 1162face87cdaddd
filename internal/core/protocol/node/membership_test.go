package node

import (
	"errors"
	"testing"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/testkit/nodetest"
)

func TestANodeJoinsUntilItsOwnLifeIsWelcomed(t *testing.T) {
	var outbox protocol.Outbox
	m := (membership{plan: nodetest.Shops, node: nodetest.Sender, instance: 7, outbox: &outbox})
	for _, w := range []protocol.Welcome{{Instance: 6, Admitted: true}, {Instance: 7}, {Instance: 7, Admitted: true, JournalFormat: 1}} {
		m.tick()
		nodetest.Expect(t, "admitted", m.takeWelcome(&w), w.JournalFormat == 1)
	}
	nodetest.Expect(t, "in the run", m.tick(), true)
	nodetest.Expect(t, "joins sent", len(nodetest.Posted(t, &outbox, nodetest.Sender)), 3)
	nodetest.Expect(t, "active before its journal is open", m.isActive(), false)
}

func TestAFailureIsRepeatedOnlySoOften(t *testing.T) {
	var outbox protocol.Outbox
	m, failure := (membership{plan: nodetest.Shops, node: nodetest.Sender, instance: 7, outbox: &outbox}), errors.New("broken")
	m.takeWelcome(&protocol.Welcome{Instance: 7, Admitted: true})
	for m.fail(failure); !m.stopped; {
		m.tick()
	}
	nodetest.Expect(t, "failures sent", len(nodetest.Posted(t, &outbox, nodetest.Sender)), protocol.FarewellTicks)
	nodetest.Expect(t, "the outcome", m.outcome, failure)
}

func TestLateJoinsAreLearntWithNoGap(t *testing.T) {
	l := lateJoins{plan: nodetest.Shops, roster: nodetest.Shops.NewRoster()}
	joins := []protocol.LateJoin{{Node: nodetest.Shops.Node("R-1").ID, At: 3}, {Node: nodetest.Shops.Node("R-2").ID, At: 4}}
	nodetest.Expect(t, "the second alone, both, and the first again", []bool{l.learn(1, joins[1:]), l.learn(0, joins), l.learn(0, joins[:1])}, []bool{false, true, true})
	nodetest.Expect(t, "all", l.all, joins)
	nodetest.Expect(t, "the start of R-2", l.roster.Start(nodetest.Shops.Node("R-2")), 4)
}
