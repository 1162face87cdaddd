package node

import (
	"errors"
	"slices"

	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// variableServer serves one variable's history to its readers. Nothing that it
// sends has a sequence number: a reader that misses a version asks for it.
type variableServer struct {
	node    *plan.Node
	history *kernel.History
	outbox  *protocol.Outbox
	readers []subscriber
	places  map[*plan.Node]int
	keep    ets.Time // no reader will ask for less
}

type subscriber struct {
	push bool
	next int64 // the first version not yet pushed
	// A reader has one read open at a time, but old requests can come after it.
	reads []lbts.Tag
}

const maxOpenReads = 4

func newVariableServer(p *plan.Plan, node *plan.Node, history *kernel.History, outbox *protocol.Outbox) *variableServer {
	v := &variableServer{node: node, history: history, outbox: outbox, readers: make([]subscriber, len(node.Readers)), places: map[*plan.Node]int{}}
	for i, reader := range node.Readers {
		v.places[reader], v.readers[i].push = i, protocol.AlwaysPushes(p.Variables[node.Index].Method)
	}
	return v
}

// keepFrom and kept take nil, for a node that is no variable.
func (v *variableServer) keepFrom(t ets.Time) {
	if v != nil {
		v.keep = max(v.keep, t)
	}
}

func (v *variableServer) kept() ets.Time {
	if v == nil {
		return 0
	}
	return v.keep
}

func (v *variableServer) collect() { v.history.Collect(lbts.Tag{Ticks: int64(v.keep)}) }

func (v *variableServer) takeRead(from *plan.Node, request *protocol.Read) error {
	place, known := v.places[from]
	if !known {
		return errors.New("its sender is not a reader of the variable")
	}
	s := &v.readers[place]
	if s.push = request.Push; request.At != (lbts.Tag{}) && !slices.Contains(s.reads, request.At) {
		s.reads = append(s.reads[max(0, len(s.reads)+1-maxOpenReads):], request.At)
	}
	return nil
}

// serve answers the reads up to the frontier, before which every write has been applied, and pushes new versions.
func (v *variableServer) serve(frontier lbts.Tag, roster *plan.Roster) {
	for i, reader := range v.node.Readers {
		if !roster.Has(reader) {
			continue
		}
		s := &v.readers[i]
		var spans protocol.Spans
		s.reads = slices.DeleteFunc(s.reads, func(at lbts.Tag) bool {
			if frontier.Before(at) {
				return false
			}
			if place := v.history.Find(at); place >= 0 {
				spans, s.next = append(spans, v.span(place, frontier)), max(s.next, v.history.Version(place).Number)
			} else { // for a late copy of an old request, or a reader that has lost entries
				spans = append(spans, protocol.Span{Until: at, Collected: true})
			}
			return true
		})
		if s.push {
			// The newest version is pushed once the next write says how long it lasted.
			for place := max(0, int(s.next-v.history.Version(0).Number)); place < v.history.Len()-1; place++ {
				spans = append(spans, v.span(place, frontier))
				spans[len(spans)-1].Pushed, s.next = true, v.history.Version(place).Number+1
			}
		}
		v.outbox.PostSpans(reader.Name, spans)
	}
}

func (v *variableServer) span(place int, frontier lbts.Tag) protocol.Span {
	version := v.history.Version(place)
	s := protocol.Span{Number: version.Number, Written: version.Written, Until: frontier, Value: version.Value}
	if place+1 < v.history.Len() {
		s.Until = v.history.Version(place + 1).Written
	}
	return s
}
