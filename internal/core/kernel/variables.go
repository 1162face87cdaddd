package kernel

import (
	"fmt"

	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/internal/spec/value/datum"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// variables is a federate's side of the shared variables.
type variables struct {
	*seat
	recorder *recorder
	readable map[string]int
	writable map[string]*writer
}

// writer remembers a federate's writes at its current tag, which it alone can see.
type writer struct {
	edge   *plan.Edge
	at     lbts.Tag
	writes []*Message
}

func newVariables(at *seat, r *recorder) *variables {
	s := &variables{seat: at, recorder: r, readable: map[string]int{}, writable: map[string]*writer{}}
	for _, edge := range s.node.Out {
		if edge.Kind == plan.Write {
			s.writable[s.plan.Variables[edge.Index].Name] = &writer{edge: edge}
		}
	}
	for _, i := range s.node.Reads {
		s.readable[s.plan.Variables[i].Name] = i
	}
	return s
}

func (s *variables) Read(variable string) (any, error) {
	v, err := s.read(variable)
	if err != nil {
		return nil, err
	}
	return datum.Normalize(v) // a copy, which the model may change
}

func (s *variables) read(variable string) (any, error) {
	index, err := use(s.seat, s.readable, variable, "place among the readers of variable")
	if err != nil {
		return nil, err
	}
	v, err := s.host.Read(index, s.node.VariableTag(s.now))
	if w := s.writable[variable]; w != nil && w.at == s.now {
		for i := 0; i < len(w.writes) && err == nil; i++ {
			v, err = apply(v, w.writes[i])
		}
	}
	if err != nil {
		return nil, s.Fail(fmt.Errorf("variable %s: %w", variable, err))
	}
	s.recorder.hashRead(variable, v)
	return v, nil
}

func (s *variables) Write(variable string, v any) error    { return s.write(variable, Plain, v) }
func (s *variables) Add(variable string, amount any) error { return s.write(variable, Add, amount) }

func (s *variables) write(variable string, action Action, v any) error {
	w, err := use(s.seat, s.writable, variable, "place among the writers of variable")
	if err != nil {
		return err
	}
	initial := s.plan.Variables[w.edge.Index].Initial
	if action == Add && !isNumber(initial) {
		return s.failf("variable %s is not a number, so nothing can be added to it", variable)
	}
	if v, err = value.Conform(v, initial); err == nil {
		err = s.recorder.checkSize(v)
	}
	if err != nil {
		return s.failf("variable %s: %w", variable, err)
	}
	m := &Message{Action: action, Value: v}
	if w.at != s.now || action == Plain {
		w.at, w.writes = s.now, w.writes[:0]
	}
	w.writes = append(w.writes, m)
	s.send(w.edge, m)
	return nil
}
