package node

import (
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit/nodetest"
)

func TestAResendThatHasNotArrivedIsRepeatedLessAndLessOften(t *testing.T) {
	var r resends
	nodetest.Expect(t, "the first", r.allow(0), defaultWindow)
	r.upTo = 500
	var got []int
	for range 7 {
		got = append(got, r.allow(0))
	}
	nodetest.Expect(t, "while nothing comes", got, []int{leastResend, 0, leastResend, 0, 0, 0, leastResend})
	nodetest.Expect(t, "once it has come", r.allow(500), 4*leastResend)
}
