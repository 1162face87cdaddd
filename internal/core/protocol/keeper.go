package protocol

import (
	"errors"
	"slices"

	"github.com/tandem-sim/tandem/internal/base/msgpack"
	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// keeper serves one variable's history to its readers. Nothing that it sends
// has a sequence number: a reader that misses a version asks for it.
type keeper struct {
	n       *Node
	history *kernel.History
	readers []subscriber
	places  map[*plan.Node]int
	keep    ets.Time
}

type subscriber struct {
	push bool
	next int64 // the first version not yet pushed
	// A reader has one read open at a time, but old requests can come after it.
	reads []lbts.Tag
}

const maxOpenReads = 4

func newKeeper(n *Node, history *kernel.History) *keeper {
	k := &keeper{n: n, history: history, readers: make([]subscriber, len(n.node.Readers)), places: map[*plan.Node]int{}}
	for i, reader := range n.node.Readers {
		k.places[reader], k.readers[i].push = i, alwaysPushes(n.plan.Variables[n.node.Index].Method)
	}
	return k
}

func (k *keeper) receiveRead(from *plan.Node, r *msgpack.Reader) error {
	var request read
	place, known := k.places[from]
	if !known {
		return errors.New("its sender is not a reader of the variable")
	}
	if err := decode(r, &request); err != nil {
		return err
	}
	s := &k.readers[place]
	if s.push = request.push; request.at != (lbts.Tag{}) && !slices.Contains(s.reads, request.at) {
		s.reads = append(s.reads[max(0, len(s.reads)+1-maxOpenReads):], request.at)
	}
	return nil
}

func (k *keeper) flush() {
	frontier := k.n.frontier()
	for i, reader := range k.n.node.Readers {
		if k.n.replaying || !k.n.roster.Has(reader) {
			continue
		}
		s := &k.readers[i]
		var spans []span
		s.reads = slices.DeleteFunc(s.reads, func(at lbts.Tag) bool {
			if frontier.Before(at) {
				return false
			}
			// A collected version is asked for only by a late copy of an old request.
			if place := k.history.Find(at); place >= 0 {
				spans, s.next = append(spans, k.span(place, frontier)), max(s.next, k.history.Version(place).Number)
			}
			return true
		})
		if s.push {
			// The newest version is pushed once the next write says how long it lasted.
			for place := max(0, int(s.next-k.history.Version(0).Number)); place < k.history.Len()-1; place++ {
				spans = append(spans, k.span(place, frontier))
				spans[len(spans)-1].pushed, s.next = true, k.history.Version(place).Number+1
			}
		}
		postMany(&k.n.outbox, reader.Name, spansKind, spans, func(s *span) { s.code(codec{w: &k.n.outbox.scratch}) })
	}
	k.history.Collect(lbts.Tag{Ticks: int64(k.keep)})
}

func (k *keeper) span(place int, frontier lbts.Tag) span {
	version := k.history.Version(place)
	s := span{number: version.Number, written: version.Written, until: frontier, value: version.Value}
	if place+1 < k.history.Len() {
		s.until = k.history.Version(place + 1).Written
	}
	return s
}

// Retained returns how many messages and versions the node holds in memory.
func (n *Node) Retained() int {
	total := n.process.Pending() + n.keptWeight + n.earlyWeight
	for _, v := range n.views {
		total += v.future.Len()
	}
	if n.keeper != nil {
		total += n.keeper.history.Len()
	}
	return total
}
