package node

import "testing"

func TestAResendThatHasNotArrivedIsRepeatedLessAndLessOften(t *testing.T) {
	var r resends
	expect(t, "the first", r.allow(0), defaultWindow)
	r.upTo = 500
	var got []int
	for range 7 {
		got = append(got, r.allow(0))
	}
	expect(t, "while nothing comes", got, []int{leastResend, 0, leastResend, 0, 0, 0, leastResend})
	expect(t, "once it has come", r.allow(500), 4*leastResend)
}
