package node

import (
	"fmt"
	"testing"

	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/core/protocol"
)

func TestAReadIsAnsweredOnlyOnceTheVariableHasReachedIt(t *testing.T) {
	var outbox protocol.Outbox
	variable := shops.VariableNodes[0]
	v := newVariableServer(shops, variable, kernel.NewHistory(shops, variable, nil), &outbox)
	if v.takeRead(sender, &protocol.Read{At: at(5)}) == nil {
		t.Error("it serves a federate that is no reader")
	}
	expect(t, "a reader's request", v.takeRead(receiver, &protocol.Read{At: at(5)}), nil)
	for frontier, want := range [][]protocol.Body{5: {&protocol.Spans{{Until: at(5), Value: int64(0)}}}, 6: nil} {
		v.serve(at(int64(frontier)), shops.NewRoster())
		expect(t, fmt.Sprint("at ", frontier), posted(t, &outbox, variable), want)
	}
}
