package kernel

import (
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/core/resource"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

func TestASeatKeepsTheFirstFaultAndRefusesChangesAfterTheEnd(t *testing.T) {
	b := newBench(t, "A")
	_, err := lookup(b.seat, map[string]int{"Out": 1}, "Otu", "exit")
	b.expect("a wrong name", err, `it has no exit "Otu"; did you mean Out?`)
	b.seat.finished = true
	b.expect("a firing after the end", b.events.Fire("bell"), "the run is over, so the model can only report")
	b.expect("the fault", b.seat.fault, err)
}

func TestAMailboxOrdersByTagAndDropsWhatIsDueAfterTheEnd(t *testing.T) {
	b := newBench(t, "B")
	for _, due := range []int64{9, 100, 7} {
		b.seat.Deliver(b.incoming(plan.Firing, Message{Due: lbts.Tag{Ticks: due}}))
	}
	b.expect("how many, and the first", pair(b.seat.inbox.Len(), b.seat.inbox.First().Due.Ticks), pair(2, 7))
}

func TestAnExitHoldsATransferToItsLookahead(t *testing.T) {
	b := newBench(t, "A")
	b.must(b.exits.Send("Out", b.part(1), port.ByLink))
	b.expect("due", b.sent[0].Due.Ticks, 7)
	b.expect("too soon", b.exits.Send("Out", b.part(2), 6), "link A.Out -> B.In: a travel of 1 breaks its lookahead of 2")
	b.expect("departed", b.exits.departed, 1)
}

func TestAnOfferLeavesOnlyWithItsAnswer(t *testing.T) {
	b := newBench(t, "A")
	ticket, err := b.exits.Offer("Door", b.part(1))
	b.must(err)
	b.exits.departAccepted()
	b.expect("blocked and awaiting", pair(b.exits.Blocked("Door"), b.exits.awaits()), pair(1, true))
	b.exits.takeRoomAnswer(&Message{Ticket: int64(ticket)})
	b.exits.departAccepted()
	b.expect("after the answer", pair(b.exits.Blocked("Door"), b.exits.awaits()), pair(0, false))
	b.expect("the messages", pair(b.sent[0].Edge.Kind, b.sent[1].Edge.Kind), pair(plan.RoomRequest, plan.Transfer))
}

func TestEntriesGiveArrivalsByPriority(t *testing.T) {
	b := newBench(t, "B")
	for _, n := range []int{1, 3, 2} {
		b.entries.takeTransfer(b.incoming(plan.Transfer, Message{Entity: b.part(n)}))
	}
	var got []any
	for arrival, ok := b.entries.Receive(); ok; arrival, ok = b.entries.Receive() {
		got = append(got, arrival.Entity.At(0))
	}
	b.expect("the order", got, []int{3, 2, 1})
}

func TestEntriesAdmitOnlyIntoRoom(t *testing.T) {
	b := newBench(t, "B")
	b.must(b.entries.SetRoom("Room", 1))
	for _, m := range []Message{{Ticket: 1}, {Ticket: 2}, {Ticket: 1, Action: Cancel}} {
		b.entries.takeRoomRequest(b.incoming(plan.RoomRequest, m))
		b.entries.admitIntoRoom()
		b.expect("reserved", b.entries.Reserved("Room"), 1)
	}
	b.expect("the answers", pair(b.sent[0].Ticket, b.sent[1].Ticket), pair(1, 2))
}

func TestAnEventIsDueAfterItsNotice(t *testing.T) {
	a, b := newBench(t, "A"), newBench(t, "B")
	a.must(a.events.Fire("bell"))
	a.expect("due and fired", pair(a.sent[0].Due.Ticks, a.events.fired[0]), pair(8, 1))
	b.events.takeFiring(a.sent[0])
	b.expect("heard", pair(b.events.Event()), pair("bell", true))
}

func TestAClaimThatIsGivenUpIsNeverGranted(t *testing.T) {
	b := newBench(t, "A")
	first, _ := b.claims.Request(map[string]int{"tool": 1}, 0)
	second, _ := b.claims.Request(map[string]int{"tool": 1}, 0)
	b.must(b.claims.Release(first))
	b.claims.takeAward(&Message{Ticket: int64(first)})
	b.claims.takeAward(&Message{Ticket: int64(second)})
	b.expect("granted", pair(b.claims.Granted()), pair(second, true))
	b.expect("awaiting in the instant of a withdrawal", b.claims.awaits(), true)
	b.seat.now.Ticks++
	b.expect("awaiting after it", b.claims.awaits(), false)
}

func TestAWriterSeesItsOwnWritesOnlyAtTheirTag(t *testing.T) {
	b := newBench(t, "A")
	b.must(b.variables.Add("stock", 2))
	b.must(b.variables.Add("stock", 3))
	b.expect("at the tag", pair(b.variables.Read("stock")), pair(15, nil))
	b.seat.now.Microstep++
	b.expect("later, when it is for the host to say", pair(b.variables.Read("stock")), pair(10, nil))
}

func TestAForecastBindsUntilAnInputBringsItForward(t *testing.T) {
	b := newBench(t, "A")
	b.says = forecast{quiet: 30, reaction: 4}
	b.expect("asked", b.forecasts.latest(0), b.says)
	b.says = forecast{}
	b.forecasts.noteStep()
	b.expect("asked again", b.forecasts.latest(0), b.says)
	b.forecasts.noteInputs()
	b.expect("at the input", b.forecasts.check(0), "it uses exit Out, where it had forecast nothing before 9")
	b.seat.now.Ticks = 9
	b.expect("after the reaction", b.forecasts.check(0), nil)
}

func TestTheDigestFollowsWhatReachesASinkAndNotTheMicrostep(t *testing.T) {
	digest := func(n int, microstep int64) string {
		b := newBench(t, "A")
		b.seat.now.Microstep = microstep
		b.must(b.recorder.Sink("Done", b.part(n)))
		var summary record.Summary
		b.recorder.summarise(&summary)
		b.expect("the mean age", summary.Blocks.Get("Done").Get("mean_age"), 4)
		return string(summary.Digest)
	}
	if digest(1, 0) != digest(1, 3) || digest(1, 0) == digest(2, 0) {
		t.Error("the digest depends on the wrong things")
	}
}

type requestTracer struct {
	Tracer
	traces []string
}

func (*requestTracer) Visit(_ ets.Time, block string, entity *ets.Entity, _ []*ets.Entity) {
	entity.Trace = block
}

func (r *requestTracer) Request(_ ets.Time, trace string, _ *plan.Node, _ []resource.Share) EndRequest {
	r.traces = append(r.traces, trace)
	return nil
}

func TestOnlyTheNextRequestIsTracedAsTheVisitors(t *testing.T) {
	b, tracer := newBench(t, "A"), new(requestTracer)
	b.tracing.tracer = tracer
	b.tracing.Trace("Cut", b.part(1), nil)
	b.tracing.request(nil, nil)
	b.tracing.request(nil, nil)
	b.expect("the traces", strings.Join(tracer.traces, ","), "Cut,")
}

func TestAWindowEndsAtTheHorizonOrAtWhatCannotBeForetold(t *testing.T) {
	b := newBench(t, "B")
	foresee := func() []any {
		var times []ets.Time
		until := (&window{b.seat, b.tracing, b.entries}).Foresee(func(inputs *port.Inputs) bool {
			times = append(times, inputs.Time)
			return true
		})
		return pair(times, until)
	}
	for _, due := range []int64{8, 12, 25} {
		b.seat.Deliver(b.incoming(plan.Firing, Message{Due: lbts.Tag{Ticks: due}}))
	}
	b.expect("with firings", foresee(), pair([]int{8, 12}, 20))
	b.seat.Deliver(b.incoming(plan.RoomRequest, Message{Due: lbts.Tag{Ticks: 10}}))
	b.expect("with a request for room", foresee(), pair([]int{8}, 10))
	b.expect("what is left in the inbox", b.seat.inbox.Len(), 4)
}
