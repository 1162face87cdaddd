package variables

import (
	"errors"
	"slices"

	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// Server serves one variable's history to its readers. Nothing that it
// sends has a sequence number: a reader that misses a version asks for it.
type Server struct {
	node    *plan.Node
	History *kernel.History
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

// NewServer is for a variable's node.
func NewServer(p *plan.Plan, node *plan.Node, history *kernel.History, outbox *protocol.Outbox) *Server {
	v := &Server{node: node, History: history, outbox: outbox, readers: make([]subscriber, len(node.Readers)), places: map[*plan.Node]int{}}
	for i, reader := range node.Readers {
		v.places[reader], v.readers[i].push = i, protocol.AlwaysPushes(p.Variables[node.Index].Method)
	}
	return v
}

// KeepFrom says that no reader will ask for less. It and Kept take nil, for a node that is no variable.
func (v *Server) KeepFrom(t ets.Time) {
	if v != nil {
		v.keep = max(v.keep, t)
	}
}

// Kept returns the highest time given to KeepFrom.
func (v *Server) Kept() ets.Time {
	if v == nil {
		return 0
	}
	return v.keep
}

// Collect drops the versions that no reader will ask for.
func (v *Server) Collect() { v.History.Collect(lbts.Tag{Ticks: int64(v.keep)}) }

// TakeRead keeps a request for Serve.
func (v *Server) TakeRead(from *plan.Node, request *protocol.Read) error {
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

// Serve answers the reads up to the frontier, before which every write has been applied, and pushes new versions.
func (v *Server) Serve(frontier lbts.Tag, roster *plan.Roster) {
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
			if place := v.History.Find(at); place >= 0 {
				spans, s.next = append(spans, v.span(place, frontier)), max(s.next, v.History.Version(place).Number)
			} else { // for a late copy of an old request, or a reader that has lost entries
				spans = append(spans, protocol.Span{Until: at, Collected: true})
			}
			return true
		})
		if s.push {
			// The newest version is pushed once the next write says how long it lasted.
			for place := max(0, int(s.next-v.History.Version(0).Number)); place < v.History.Len()-1; place++ {
				spans = append(spans, v.span(place, frontier))
				spans[len(spans)-1].Pushed, s.next = true, v.History.Version(place).Number+1
			}
		}
		v.outbox.PostSpans(reader.Name, spans)
	}
}

func (v *Server) span(place int, frontier lbts.Tag) protocol.Span {
	version := v.History.Version(place)
	s := protocol.Span{Number: version.Number, Written: version.Written, Until: frontier, Value: version.Value}
	if place+1 < v.History.Len() {
		s.Until = v.History.Version(place + 1).Written
	}
	return s
}
