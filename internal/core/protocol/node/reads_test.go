package node

import (
	"testing"

	"github.com/tandem-sim/tandem/internal/core/protocol"
)

func TestAReadAsksUntilItIsAnsweredAndThenUsesTheGuarantee(t *testing.T) {
	var outbox protocol.Outbox
	r := newReads(shops, receiver, &outbox)
	r.open(0, at(3))
	r.retry()
	r.retry()
	expect(t, "asked", posted(t, &outbox, receiver), []protocol.Body{&protocol.Read{At: at(3)}, &protocol.Read{At: at(3)}})
	for _, until := range []int64{2, 9} {
		expect(t, "waiting", r.isWaiting(), true)
		expect(t, "taking", r.takeSpans(0, protocol.Spans{{Until: at(until), Value: until}}, at(3)), nil)
	}
	for _, wantNew := range []bool{true, false} {
		span := r.close()
		expect(t, "the value, and whether it is new", []any{span.Value, r.isAnother(0, span.Number)}, []any{int64(9), wantNew})
		r.open(0, at(8))
	}
	expect(t, "requests", r.requestsByName(), map[string]int64{"stock": 1})
}
