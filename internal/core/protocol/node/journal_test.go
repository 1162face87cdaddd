package node

import (
	"testing"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

func TestAnEntryHoldsWhatWasLoggedAndThenAMark(t *testing.T) {
	j, m := newJournal(receiver, 2, 100), transfer(1).Message
	j.logInput(m, 1)
	expect(t, "urgent", j.isUrgent(false), true)
	j.sealIfNews(&protocol.MarkRecord{At: at(5)})
	records, err := protocol.NewDecoder(shops, receiver).NodeEntry(j.next())
	if err != nil || len(records) != 2 {
		t.Fatal(records, err)
	}
	expect(t, "the input", records[0].(*protocol.InputRecord).Message.Due, m.Due)
	expect(t, "the mark", records[1].(*protocol.MarkRecord).At, at(5))
	expect(t, "the stored mark before", j.storedMark, at(0))
	counts, _ := j.stored()
	expect(t, "the stored count", counts[m.Edge.InSlot], 1)
	expect(t, "the stored mark", j.storedMark, at(5))
}

func TestOnlyAReaderMarksTimeInWhichItDidNothing(t *testing.T) {
	for node, want := range map[*plan.Node]bool{sender: false, receiver: true} {
		j := newJournal(node, 2, 100)
		j.sealIfNews(&protocol.MarkRecord{At: at(5)})
		expect(t, node.Name+" has an entry", j.next() != nil, want)
	}
}
