package kernel

import (
	"github.com/tandem-sim/tandem/internal/base/collections"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

// events is a federate's side of the shared events.
type events struct {
	*seat
	firings  map[string][]*plan.Edge
	fired    map[int]int64
	happened collections.Queue[string]
}

func newEvents(s *seat) *events {
	e := &events{seat: s, firings: map[string][]*plan.Edge{}, fired: map[int]int64{}}
	for _, edge := range s.node.Out {
		if edge.Kind == plan.Firing {
			name := s.plan.Events[edge.Index].Name
			e.firings[name] = append(e.firings[name], edge)
		}
	}
	for _, event := range s.plan.Events {
		if s.node.Among(event.Receivers...) {
			s.setup.IncomingEvents = append(s.setup.IncomingEvents, event.Name)
		}
	}
	return e
}

func (e *events) takeFiring(m *Message) { e.happened.Push(e.plan.Events[m.Edge.Index].Name) }

func (e *events) Fire(event string) error {
	edges, err := use(e.seat, e.firings, event, "place among the senders of event")
	if err != nil {
		return err
	}
	e.fired[edges[0].Index]++
	for _, edge := range edges {
		if e.roster.Start(edge.To) <= e.Now() {
			e.send(edge, &Message{})
		}
	}
	return nil
}

func (e *events) Event() (string, bool) { return e.happened.Pop() }
