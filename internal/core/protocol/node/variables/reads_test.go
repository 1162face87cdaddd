package variables

import (
	"testing"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/testkit/nodetest"
)

func TestAReadAsksUntilItIsAnsweredAndThenUsesTheGuarantee(t *testing.T) {
	var outbox protocol.Outbox
	r := NewReads(nodetest.Shops, nodetest.Receiver, &outbox)
	r.Open(0, nodetest.At(3))
	r.Retry()
	r.Retry()
	nodetest.Expect(t, "asked", nodetest.Posted(t, &outbox, nodetest.Receiver), []protocol.Body{&protocol.Read{At: nodetest.At(3)}, &protocol.Read{At: nodetest.At(3)}})
	for _, until := range []int64{2, 9} {
		nodetest.Expect(t, "waiting", r.IsWaiting(), true)
		nodetest.Expect(t, "taking", r.TakeSpans(0, protocol.Spans{{Until: nodetest.At(until), Value: until}}, nodetest.At(3)), nil)
	}
	for _, wantNew := range []bool{true, false} {
		span := r.Close()
		nodetest.Expect(t, "the value, and whether it is new", []any{span.Value, r.IsAnother(0, span.Number)}, []any{int64(9), wantNew})
		r.Open(0, nodetest.At(8))
	}
	nodetest.Expect(t, "requests", r.RequestsByName(), map[string]int64{"stock": 1})
}
