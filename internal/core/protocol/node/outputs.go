package node

import (
	"slices"

	"github.com/tandem-sim/tandem/internal/base/collections"
	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

const (
	// keptWindows is how many windows of messages may wait for receivers to store them.
	keptWindows = 4
	// maxBarePromises is the most receivers to which a promise goes with no message.
	maxBarePromises = 2
)

// outputs sends a node's messages, and keeps each until its receiver has stored it.
type outputs struct {
	node   *plan.Node
	clock  ets.Clock
	window int
	outbox *protocol.Outbox

	edges      []output          // by OutSlot
	pressed    []int             // the slots that have messages to publish
	shown      []*kernel.Message // transfers that stay in the group, published only to be seen
	keptWeight int
	timed      []*plan.Edge // that leave the group
	receivers  int          // of those
}

type output struct {
	inner                      bool // to another member
	count, delivered, released int64
	chain                      uint64
	kept                       collections.Queue[*kernel.Message]
	flights                    []protocol.Flight
	promised                   lbts.Tag
	credited                   int64
	reported                   [3]int64 // count, delivered and released
	// At most window is on its way at once, so that a burst cannot overrun the
	// receiver. The last so many of those kept have yet to go.
	window, unpublished, onTheWire int
	resends                        resends
}

func newOutputs(p *plan.Plan, node *plan.Node, window int, outbox *protocol.Outbox, isInner func(*plan.Edge) bool) outputs {
	o := outputs{node: node, clock: p.Clock, window: window, outbox: outbox, edges: make([]output, len(node.Out))}
	receivers := map[*plan.Node]bool{}
	for slot, edge := range node.Out {
		out := &o.edges[slot]
		if out.window, out.inner = edgeWindow(window, edge.To), isInner(edge); edge.Timed() && !out.inner {
			o.timed, receivers[edge.To] = append(o.timed, edge), true
		}
	}
	o.receivers = len(receivers)
	return o
}

func (o *outputs) extendChain(slot int, hash uint64) {
	o.edges[slot].chain = protocol.Extend(o.edges[slot].chain, hash)
}

// send takes a message that is new, or that an earlier life has sent. It returns its weight, or 0 if it need not be kept.
func (o *outputs) send(m *kernel.Message, repeated bool) (weight int) {
	out := &o.edges[m.Edge.OutSlot]
	if out.count = m.Sequence; m.Edge.To == o.node || m.Sequence <= out.released {
		return 0
	}
	weight = protocol.Weight(m)
	out.kept.Push(m)
	if o.keptWeight += weight; repeated {
		out.onTheWire += weight
	} else if out.unpublished++; out.unpublished == 1 {
		o.pressed = append(o.pressed, m.Edge.OutSlot)
	}
	if m.Edge.Timed() {
		out.addFlight(m, protocol.MaxFlights)
	}
	return weight
}

// sendInner is send for a message that needs no packet. It is kept only so that the journal learns when its receiver has stored it.
func (o *outputs) sendInner(m *kernel.Message, journaled bool) {
	out := &o.edges[m.Edge.OutSlot]
	if out.count = m.Sequence; m.Sequence <= out.released {
		return
	}
	if out.addFlight(m, 1); journaled {
		weight := protocol.Weight(m)
		out.kept.Push(m)
		o.keptWeight, out.onTheWire = o.keptWeight+weight, out.onTheWire+weight
	}
}

func (o *outputs) show(m *kernel.Message) { o.shown = append(o.shown, m) }

func (out *output) addFlight(m *kernel.Message, most int) {
	if last := len(out.flights) - 1; last+1 < most {
		out.flights = append(out.flights, protocol.Flight{Last: m.Sequence, Due: m.Due})
	} else { // merging into the newest lets the older ones retire, however long the stream
		out.flights[last] = protocol.Flight{Last: m.Sequence, Due: lbts.Min(out.flights[last].Due, m.Due)}
	}
}

// publish posts what it can. It reports whether every edge that can hold back
// another node carried a new promise.
func (o *outputs) publish(pledge func(*plan.Edge) protocol.Pledge) (covered bool) {
	for _, m := range o.shown {
		o.outbox.PostTransfer(protocol.Message{Message: m}, o.clock)
	}
	clear(o.shown)
	o.shown = o.shown[:0]
	promises := 0
	var others protocol.Messages
	o.pressed = slices.DeleteFunc(o.pressed, func(slot int) bool {
		out := &o.edges[slot]
		for ; out.unpublished > 0 && out.onTheWire < out.window; out.unpublished-- {
			m := protocol.Message{Message: out.kept.At(out.kept.Len() - out.unpublished)}
			if out.onTheWire += protocol.Weight(m.Message); out.unpublished == 1 && m.Edge.Timed() {
				m.Pledge = pledge(m.Edge)
				out.notePledge(m.Pledge)
				promises++
			}
			if m.Edge.Kind == plan.Transfer {
				o.outbox.PostTransfer(m, o.clock)
			} else {
				others = append(others, m)
			}
		}
		return out.unpublished == 0
	})

	slices.SortStableFunc(others, func(a, b protocol.Message) int { return a.Edge.To.ID - b.Edge.To.ID })
	for len(others) > 0 {
		to, end := others[0].Edge.To, 1
		for end < len(others) && others[end].Edge.To == to {
			end++
		}
		o.outbox.PostMessages(to.Name, others[:end])
		others = others[end:]
	}
	return promises == len(o.timed)
}

// notePledge reports whether a pledge says more than those before.
func (out *output) notePledge(p protocol.Pledge) (isNews bool) {
	isNews = out.promised.Before(p.Quiet) || p.Credit > 0 && out.credited < out.count+p.Credit
	out.promised, out.credited = lbts.Max(out.promised, p.Quiet), out.count+p.Credit
	return isNews
}

// promiseBarely gives its promise to the receivers that no message has told, and
// reports whether all now have it. For a few, that beats a report and their grants.
func (o *outputs) promiseBarely(pledge func(*plan.Edge) protocol.Pledge) (covered bool) {
	covered = true
	for _, edge := range o.timed {
		if out := &o.edges[edge.OutSlot]; out.unpublished > 0 {
			covered = false
		} else if p := pledge(edge); out.notePledge(p) {
			o.outbox.Post(edge.To.Name, &protocol.Promise{SlotCount: protocol.SlotCount{Slot: edge.InSlot, Count: out.count}, Pledge: p})
		}
	}
	return covered
}

// land forgets flights without waiting for the journal. Kept longer, they would
// merge, and each new message would seem as early as the oldest.
func (o *outputs) land(delivered protocol.SlotCount) {
	out := &o.edges[delivered.Slot]
	out.delivered = max(out.delivered, delivered.Count)
	out.flights = slices.DeleteFunc(out.flights, func(f protocol.Flight) bool { return f.Last <= out.delivered })
}

// landInner follows a report, which went out with those of the members that it had handed messages.
func (o *outputs) landInner() {
	for slot := range o.edges {
		if out := &o.edges[slot]; out.inner {
			out.delivered, out.flights = max(out.delivered, out.count), out.flights[:0]
		}
	}
}

// release forgets what a receiver has stored, and reports whether that is news.
func (o *outputs) release(stored protocol.SlotCount) bool {
	out := &o.edges[stored.Slot]
	if stored.Count <= out.released {
		return false
	}
	out.released = stored.Count
	for out.kept.Len() > 0 && out.kept.At(0).Sequence <= out.released {
		m, _ := out.kept.Pop()
		if o.keptWeight -= protocol.Weight(m); out.unpublished > out.kept.Len() {
			out.unpublished-- // an earlier life had sent it
		} else {
			out.onTheWire -= protocol.Weight(m)
		}
	}
	o.land(stored)
	return true
}

// resend uses the compact form, so an observer of transfers sees each one once.
func (o *outputs) resend(lacking protocol.SlotCount) {
	var messages protocol.Messages
	out := &o.edges[lacking.Slot]
	room := out.resends.allow(lacking.Count)
	for i := 0; i < out.kept.Len()-out.unpublished && room > 0; i++ {
		if m := out.kept.At(i); m.Sequence > lacking.Count {
			messages, room, out.resends.upTo = append(messages, protocol.Message{Message: m}), room-protocol.Weight(m), m.Sequence
		}
	}
	o.outbox.PostMessages(o.node.Out[lacking.Slot].To.Name, messages)
}

func (o *outputs) isFull() bool     { return o.keptWeight >= keptWindows*o.window }
func (o *outputs) needStored() bool { return o.keptWeight >= max(1, o.window/2) || len(o.pressed) > 0 }

func (o *outputs) addTo(r *protocol.Report) {
	for slot := range o.edges {
		out := &o.edges[slot]
		if !r.Partial {
			out.reported = [3]int64{}
		}
		if now := [3]int64{out.count, out.delivered, out.released}; now != out.reported {
			out.reported = now
			r.Out = append(r.Out, protocol.Sent{Slot: slot, Count: out.count, Delivered: out.delivered, Released: out.released, Chain: out.chain, Flights: out.flights})
		}
	}
}
