package variables

import (
	"fmt"
	"testing"

	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/testkit/nodetest"
)

func TestAReadIsAnsweredOnlyOnceTheVariableHasReachedIt(t *testing.T) {
	var outbox protocol.Outbox
	variable := nodetest.Shops.VariableNodes[0]
	v := NewServer(nodetest.Shops, variable, kernel.NewHistory(nodetest.Shops, variable, nil), &outbox)
	if v.TakeRead(nodetest.Sender, &protocol.Read{At: nodetest.At(5)}) == nil {
		t.Error("it serves a federate that is no reader")
	}
	nodetest.Expect(t, "a reader's request", v.TakeRead(nodetest.Receiver, &protocol.Read{At: nodetest.At(5)}), nil)
	for frontier, want := range [][]protocol.Body{5: {&protocol.Spans{{Until: nodetest.At(5), Value: int64(0)}}}, 6: nil} {
		v.Serve(nodetest.At(int64(frontier)), nodetest.Shops.NewRoster())
		nodetest.Expect(t, fmt.Sprint("at ", frontier), nodetest.Posted(t, &outbox, variable), want)
	}
}
