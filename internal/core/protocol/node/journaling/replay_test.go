package journaling

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/testkit/nodetest"
)

func TestAReplayMustSendExactlyWhatWasSent(t *testing.T) {
	before := protocol.OutputRecord{Slot: nodetest.EdgeOf(plan.Transfer).OutSlot, At: nodetest.At(1), Hash: 7}
	for want, hashes := range map[string][]uint64{"<nil>": {7}, "where it sent a different one at 1": {8}, "did not send before": {7, 7}, "has not sent transfer 1": nil} {
		r := NewReplay(nodetest.Shops, nodetest.Sender)
		r.Begin()
		r.Expect(before)
		for _, hash := range hashes {
			r.CheckOutput(nodetest.Transfer(1).Message, protocol.OutputRecord{Slot: before.Slot, At: before.At, Hash: hash})
		}
		if err := errors.Join(r.End(nodetest.At(2)), r.Divergence); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%v gives %v", hashes, err)
		}
	}
}

func TestAReplayReadsWhatWasRead(t *testing.T) {
	r := NewReplay(nodetest.Shops, nodetest.Receiver)
	r.Remember(protocol.VersionRecord{At: nodetest.At(2), Value: "old"})
	r.Remember(protocol.VersionRecord{At: nodetest.At(5), Value: "new"})
	for ticks, want := range []any{nil, nil, "old", "old", "old", "new"} {
		got, err := r.Read(0, nodetest.At(int64(ticks)))
		nodetest.Expect(t, fmt.Sprint("the value and failure at ", ticks), []any{got, err != nil}, []any{want, want == nil})
	}
}
