package journaling

import (
	"testing"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/testkit/nodetest"
)

func TestAnEntryHoldsWhatWasLoggedAndThenAMark(t *testing.T) {
	j, m := NewWriter(nodetest.Receiver, 2, 100), nodetest.Transfer(1).Message
	j.LogInput(m, 1)
	nodetest.Expect(t, "urgent", j.IsUrgent(false), true)
	j.SealIfNews(&protocol.MarkRecord{At: nodetest.At(5)})
	records, err := protocol.NewDecoder(nodetest.Shops, nodetest.Receiver).NodeEntry(j.Next())
	if err != nil || len(records) != 2 {
		t.Fatal(records, err)
	}
	nodetest.Expect(t, "the input", records[0].(*protocol.InputRecord).Message.Due, m.Due)
	nodetest.Expect(t, "the mark", records[1].(*protocol.MarkRecord).At, nodetest.At(5))
	nodetest.Expect(t, "the stored mark before", j.StoredMark, nodetest.At(0))
	counts, _ := j.Stored()
	nodetest.Expect(t, "the stored count", counts[m.Edge.InSlot], 1)
	nodetest.Expect(t, "the stored mark", j.StoredMark, nodetest.At(5))
}

func TestOnlyAReaderMarksTimeInWhichItDidNothing(t *testing.T) {
	for node, want := range map[*plan.Node]bool{nodetest.Sender: false, nodetest.Receiver: true} {
		j := NewWriter(node, 2, 100)
		j.SealIfNews(&protocol.MarkRecord{At: nodetest.At(5)})
		nodetest.Expect(t, node.Name+" has an entry", j.Next() != nil, want)
	}
}
