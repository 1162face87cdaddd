package node

import (
	"errors"
	"testing"

	"github.com/tandem-sim/tandem/internal/core/protocol"
)

func TestANodeJoinsUntilItsOwnLifeIsWelcomed(t *testing.T) {
	var outbox protocol.Outbox
	m := (membership{plan: shops, node: sender, instance: 7, outbox: &outbox})
	for _, w := range []protocol.Welcome{{Instance: 6, Admitted: true}, {Instance: 7}, {Instance: 7, Admitted: true, JournalFormat: 1}} {
		m.tick()
		expect(t, "admitted", m.takeWelcome(&w), w.JournalFormat == 1)
	}
	expect(t, "in the run", m.tick(), true)
	expect(t, "joins sent", len(posted(t, &outbox, sender)), 3)
	expect(t, "active before its journal is open", m.isActive(), false)
}

func TestAFailureIsRepeatedOnlySoOften(t *testing.T) {
	var outbox protocol.Outbox
	m, failure := (membership{plan: shops, node: sender, instance: 7, outbox: &outbox}), errors.New("broken")
	m.takeWelcome(&protocol.Welcome{Instance: 7, Admitted: true})
	for m.fail(failure); !m.stopped; {
		m.tick()
	}
	expect(t, "failures sent", len(posted(t, &outbox, sender)), protocol.FarewellTicks)
	expect(t, "the outcome", m.outcome, failure)
}

func TestLateJoinsAreLearntWithNoGap(t *testing.T) {
	l := lateJoins{plan: shops, roster: shops.NewRoster()}
	joins := []protocol.LateJoin{{Node: shops.Node("R-1").ID, At: 3}, {Node: shops.Node("R-2").ID, At: 4}}
	expect(t, "the second alone, both, and the first again", []bool{l.learn(1, joins[1:]), l.learn(0, joins), l.learn(0, joins[:1])}, []bool{false, true, true})
	expect(t, "all", l.all, joins)
	expect(t, "the start of R-2", l.roster.Start(shops.Node("R-2")), 4)
}
