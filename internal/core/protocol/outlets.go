package protocol

import (
	"cmp"
	"slices"

	"github.com/tandem-sim/tandem/internal/base/collections"
	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

const (
	defaultWindow = 4096
	// keptWindows is how many windows of messages may wait for receivers to store them.
	keptWindows = 4
	// maxResend is the weight sent again at once, well inside a server's buffer for one client.
	maxResend = 16 << 10
	// maxBarePromises is the most receivers to which a promise goes with no message.
	maxBarePromises = 2
)

// outlets sends a node's messages, and keeps each until its receiver has stored it.
type outlets struct {
	out      []outlet          // by OutSlot
	pressed  []int             // the slots that have messages to publish
	looped   []*kernel.Message // transfers to itself, published only to be seen
	timedOut []*plan.Edge
	// fewReceivers says that promises are worth sending by themselves.
	fewReceivers bool

	// Flow control counts the messages sent at times that the slowest node has
	// not reached. The slowest has none, so it is never held.
	window      int
	slowest     ets.Time
	ahead       collections.Queue[sending]
	aheadWeight int
	keptWeight  int
}

type outlet struct {
	count, delivered, released int64
	chain                      uint64
	kept                       collections.Queue[*kernel.Message]
	flights                    []flight
	promised                   lbts.Tag
	credited                   int64
	reported                   [3]int64 // count, delivered and released
	// At most a window of messages is on its way at once, so that a burst cannot
	// overrun the receiver. The last so many of those kept have yet to go.
	unpublished, onTheWire int
}

type sending struct {
	at     ets.Time
	weight int
}

func (n *Node) openOutlets() {
	n.out, n.window = make([]outlet, len(n.node.Out)), cmp.Or(n.config.Window, defaultWindow)
	receivers := map[*plan.Node]bool{}
	for _, edge := range n.node.Out {
		if edge.Timed() {
			n.timedOut, receivers[edge.To] = append(n.timedOut, edge), true
		}
	}
	n.fewReceivers = len(receivers) <= maxBarePromises
}

func (n *Node) send(m *kernel.Message) {
	out := &n.out[m.Edge.OutSlot]
	if out.count = m.Sequence; m.Edge.Asks() {
		n.noteRequest(m)
	}
	repeated := false
	if n.journaled {
		hash := hashMessage(&n.outbox.scratch, m)
		out.chain, repeated = extend(out.chain, hash), n.checkOutput(m, hash)
	}
	if m.Edge.To == n.node && m.Edge.Kind == plan.Transfer && !repeated {
		n.looped = append(n.looped, m)
	}
	if m.Edge.To == n.node || m.Sequence <= out.released {
		return
	}
	w := weight(m)
	out.kept.Push(m)
	if n.keptWeight += w; repeated {
		out.onTheWire += w
	} else if out.unpublished++; out.unpublished == 1 {
		n.pressed = append(n.pressed, m.Edge.OutSlot)
	}
	if !m.Edge.Timed() {
		return
	}
	if last := len(out.flights) - 1; last+1 == maxFlights {
		// Merging into the newest lets the older ones retire, however long the stream.
		out.flights[last] = flight{m.Sequence, lbts.Min(out.flights[last].due, m.Due)}
	} else {
		out.flights = append(out.flights, flight{m.Sequence, m.Due})
	}
	if !repeated && m.Sent > n.slowest {
		n.ahead.Push(sending{m.Sent, w})
		n.aheadWeight += w
	}
}

// flushMessages publishes what it can. It reports whether every edge that can
// hold back another node carried a new promise.
func (n *Node) flushMessages() (covered bool) {
	for _, m := range n.looped {
		n.postTransfer(promised{Message: m})
	}
	n.looped = nil
	promises := 0
	var others []promised
	n.pressed = slices.DeleteFunc(n.pressed, func(slot int) bool {
		out := &n.out[slot]
		for ; out.unpublished > 0 && out.onTheWire < n.window; out.unpublished-- {
			m := promised{Message: out.kept.At(out.kept.Len() - out.unpublished)}
			if out.onTheWire += weight(m.Message); out.unpublished == 1 && m.Edge.Timed() {
				m.pledge, _ = n.pledge(m.Edge)
				promises++
			}
			if m.Edge.Kind == plan.Transfer {
				n.postTransfer(m)
			} else {
				others = append(others, m)
			}
		}
		return out.unpublished == 0
	})

	slices.SortStableFunc(others, func(a, b promised) int { return a.Edge.To.ID - b.Edge.To.ID })
	for len(others) > 0 {
		to, end := others[0].Edge.To, 1
		for end < len(others) && others[end].Edge.To == to {
			end++
		}
		n.outbox.postMessages(to.Name, others[:end])
		others = others[end:]
	}
	if n.fewReceivers && n.moved && n.streak >= n.patience && !n.replaying && (n.pulsed || n.State() != Running) {
		return n.promiseBarely()
	}
	return promises == len(n.timedOut)
}

// pledge returns what can be promised on an edge now, and whether that is more than was before.
func (n *Node) pledge(edge *plan.Edge) (p pledge, isNews bool) {
	out, timing := &n.out[edge.OutSlot], edge.Timing()
	timing.Forecast = n.process.Forecast(edge.ExitSlot)
	p = pledge{timing.Bound(lbts.State{Next: n.next(), Incoming: lbts.Never()}, n.horizon()), n.process.Credit(edge)}
	isNews = out.promised.Before(p.due) || p.credit > 0 && out.credited < out.count+p.credit
	out.promised, out.credited = lbts.Max(out.promised, p.due), out.count+p.credit
	return p, isNews
}

// promiseBarely gives its promise to the receivers that no message has told, and
// reports whether all now have it. For a few, that beats a report and their grants.
func (n *Node) promiseBarely() (covered bool) {
	covered = true
	for _, edge := range n.timedOut {
		if out := &n.out[edge.OutSlot]; out.unpublished > 0 {
			covered = false
		} else if p, isNews := n.pledge(edge); isNews {
			n.outbox.post(edge.To.Name, promiseKind, &promise{edge.To, slotCount{edge.InSlot, out.count}, p})
		}
	}
	return covered
}

func (n *Node) takeFlowControl(g *grant) {
	n.slowest = max(n.slowest, g.slowest)
	for n.ahead.Len() > 0 && n.ahead.At(0).at <= n.slowest {
		oldest, _ := n.ahead.Pop()
		n.aheadWeight -= oldest.weight
	}
	for _, delivered := range g.delivered {
		n.land(delivered)
	}
	for _, stored := range g.stored {
		n.release(stored)
	}
	for _, lacking := range g.resend {
		n.resend(lacking)
	}
	n.owed = n.owed || g.served
}

// land forgets flights without waiting for the journal. Kept longer, they would
// merge, and each new message would seem as early as the oldest.
func (n *Node) land(delivered slotCount) {
	out := &n.out[delivered.slot]
	out.delivered = max(out.delivered, delivered.count)
	out.flights = slices.DeleteFunc(out.flights, func(f flight) bool { return f.last <= out.delivered })
}

func (n *Node) release(stored slotCount) {
	out := &n.out[stored.slot]
	if stored.count <= out.released {
		return
	}
	out.released = stored.count
	for out.kept.Len() > 0 && out.kept.At(0).Sequence <= out.released {
		m, _ := out.kept.Pop()
		if n.keptWeight -= weight(m); out.unpublished > out.kept.Len() {
			out.unpublished-- // an earlier life had sent it
		} else {
			out.onTheWire -= weight(m)
		}
	}
	n.land(stored)
	n.logRelease(stored)
}

// resend uses the compact form, so an observer of transfers sees each one once.
func (n *Node) resend(lacking slotCount) {
	var messages []promised
	out := &n.out[lacking.slot]
	for i, total := 0, 0; i < out.kept.Len()-out.unpublished && total < maxResend; i++ {
		if m := out.kept.At(i); m.Sequence > lacking.count {
			messages, total = append(messages, promised{Message: m}), total+weight(m)
		}
	}
	n.outbox.postMessages(n.node.Out[lacking.slot].To.Name, messages)
}

func (n *Node) isHeld(next ets.Time) bool {
	return n.aheadWeight >= n.window && next > n.slowest || n.keptWeight >= keptWindows*n.window || n.journalIsBehind()
}

// needSlowest asks early, and for half of what is ahead, so that a node that
// others keep up with never stops and one that they do not stops seldom.
func (n *Node) needSlowest() ets.Time {
	if n.aheadWeight == 0 || n.aheadWeight < n.window/2 {
		return ets.Never
	}
	return n.ahead.At(n.ahead.Len() / 2).at
}

func (n *Node) needStored() bool { return n.keptWeight >= max(1, n.window/2) }
