package node

import (
	"testing"

	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/testkit/nodetest"
)

func TestAnAnswerIsAwaitedUntilItComesOrCanNoLongerCrossAWithdrawal(t *testing.T) {
	r := newRequests(nodetest.EdgeOf(plan.RoomAnswer))
	r.noteRequest(&kernel.Message{Ticket: 1, Due: nodetest.At(3)})
	nodetest.Expect(t, "after a request", r.awaits(), true)
	r.noteAnswer(&kernel.Message{Ticket: 1})
	nodetest.Expect(t, "after its answer", r.awaits(), false)
	r.noteRequest(&kernel.Message{Ticket: 2, Due: nodetest.At(4)})
	r.noteRequest(&kernel.Message{Ticket: 2, Due: nodetest.At(5), Action: kernel.Cancel})
	nodetest.Expect(t, "after a withdrawal", r.awaits(), true)
	r.believe(0, protocol.Pledge{Quiet: nodetest.At(6)})
	nodetest.Expect(t, "after a promise beyond it", r.awaits(), false)
}

func TestCreditCoversOnlySoManyAnswers(t *testing.T) {
	r := newRequests(nodetest.EdgeOf(plan.RoomAnswer))
	r.believe(4, protocol.Pledge{Credit: 1})
	r.noteRequest(&kernel.Message{Ticket: 9, Due: nodetest.At(3)})
	nodetest.Expect(t, "credit after 4 and 5 answers", []bool{r.hasCredit(4), r.hasCredit(5)}, []bool{true, false})
	nodetest.Expect(t, "settled at 2 and 3", []bool{r.isSettled(nodetest.At(2)), r.isSettled(nodetest.At(3))}, []bool{false, true})
	answer := r.sureAnswer(4)
	nodetest.Expect(t, "its number and ticket", []int64{answer.Sequence, answer.Ticket}, []int64{5, 9})
}

func TestCreditIsNotSpentOnARequestThatTheAnswererHasLeftBehind(t *testing.T) {
	for due, want := range map[int64]bool{6: false, 8: true} {
		r := newRequests(nodetest.EdgeOf(plan.RoomAnswer))
		r.believe(0, protocol.Pledge{Quiet: nodetest.At(7), Credit: 1})
		r.noteRequest(&kernel.Message{Ticket: 1, Due: nodetest.At(due)})
		nodetest.Expect(t, "whether it has credit", r.hasCredit(0), want)
	}
}
