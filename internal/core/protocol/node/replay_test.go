package node

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

func TestAReplayMustSendExactlyWhatWasSent(t *testing.T) {
	before := protocol.OutputRecord{Slot: edgeOf(plan.Transfer).OutSlot, At: at(1), Hash: 7}
	for want, hashes := range map[string][]uint64{"<nil>": {7}, "where it sent a different one at 1": {8}, "did not send before": {7, 7}, "has not sent transfer 1": nil} {
		r := newReplay(shops, sender)
		r.begin()
		r.expect(before)
		for _, hash := range hashes {
			r.checkOutput(transfer(1).Message, protocol.OutputRecord{Slot: before.Slot, At: before.At, Hash: hash})
		}
		if err := errors.Join(r.end(at(2)), r.divergence); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%v gives %v", hashes, err)
		}
	}
}

func TestAReplayReadsWhatWasRead(t *testing.T) {
	r := newReplay(shops, receiver)
	r.remember(protocol.VersionRecord{At: at(2), Value: "old"})
	r.remember(protocol.VersionRecord{At: at(5), Value: "new"})
	for ticks, want := range []any{nil, nil, "old", "old", "old", "new"} {
		got, err := r.read(0, at(int64(ticks)))
		expect(t, fmt.Sprint("the value and failure at ", ticks), []any{got, err != nil}, []any{want, want == nil})
	}
}
