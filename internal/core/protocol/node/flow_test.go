package node

import (
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit/nodetest"
	"github.com/tandem-sim/tandem/pkg/ets"
)

func TestOnlyANodeAheadOfTheSlowestIsHeld(t *testing.T) {
	f := flowControl{window: 4, slowest: 1}
	for sent := range ets.Time(6) {
		f.noteSent(sent, 1)
	}
	nodetest.Expect(t, "held at 1 and 6", []bool{f.holds(1), f.holds(6)}, []bool{false, true})
	nodetest.Expect(t, "it would hear of", f.needSlowest(), 4)
	f.advance(4)
	nodetest.Expect(t, "held after that", f.holds(6), false)
	nodetest.Expect(t, "it would then hear of", f.needSlowest(), ets.Never)
}
