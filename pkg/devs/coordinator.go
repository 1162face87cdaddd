package devs

import (
	"fmt"
	"slices"

	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

// coordinator simulates a coupled model. It gives the turns and holds the
// couplings, so that no component knows where its outputs go.
type coordinator struct {
	*Coupled
	path     string
	children []*child
	routes   map[endpoint][]endpoint
}

type child struct {
	Simulator
	name string
	next ets.Time
}

// endpoint is a port of a child or, if that is nil, of the coupled model.
type endpoint struct {
	child *child
	port  string
}

type message struct {
	port  string
	value any
}

// takeTurn returns the outputs only when the turn is over, so that no model's
// transition runs inside another's.
func takeTurn(s Simulator, t ets.Time) (outputs []message, next ets.Time, err error) {
	next, err = s.Turn(t, func(port string, value any) { outputs = append(outputs, message{port, value}) })
	return outputs, next, err
}

func (c *coordinator) Start(clock ets.Clock, t ets.Time) (_ ets.Time, err error) {
	for _, child := range c.children {
		if child.next, err = child.Start(clock, t); err != nil {
			return 0, err
		}
	}
	return c.next(), nil
}

func (c *coordinator) Turn(t ets.Time, output func(string, any)) (ets.Time, error) {
	chosen, err := c.choose(t)
	if err != nil {
		return 0, err
	}
	var outputs []message
	outputs, chosen.next, err = takeTurn(chosen, t)
	for i := 0; i < len(outputs) && err == nil; i++ {
		err = c.dispatch(t, endpoint{chosen, outputs[i].port}, outputs[i].value, output)
	}
	return c.next(), err
}

func (c *coordinator) Input(t ets.Time, port string, value any) (ets.Time, error) {
	err := c.dispatch(t, endpoint{nil, port}, value, nil) // no input leads straight to an output
	return c.next(), err
}

func (c *coordinator) dispatch(t ets.Time, from endpoint, value any, output func(string, any)) (err error) {
	for _, to := range c.routes[from] {
		if to.child == nil {
			output(to.port, value)
		} else if to.child.next, err = to.child.Input(t, to.port, value); err != nil {
			return err
		}
	}
	return nil
}

// choose applies SELECT to the children that are due.
func (c *coordinator) choose(t ets.Time) (*child, error) {
	var imminent []*child
	var names []string
	for _, child := range c.children {
		if child.next != t {
			continue
		}
		if c.Select == nil {
			return child, nil
		}
		imminent, names = append(imminent, child), append(names, child.name)
	}
	if len(imminent) == 1 {
		return imminent[0], nil
	}
	name := c.Select(slices.Clone(names)) // which may sort its argument
	if i := slices.Index(names, name); i >= 0 {
		return imminent[i], nil
	}
	return nil, fmt.Errorf("%s: Select chose %q, but those due are %s", title(c.path), name, list(names))
}

func (c *coordinator) next() ets.Time {
	next := ets.Never
	for _, child := range c.children {
		next = min(next, child.next)
	}
	return next
}

func (c *coordinator) Finish(t ets.Time) ([]handler.Statistics, error) {
	var all []handler.Statistics
	for _, child := range c.children {
		statistics, err := child.Finish(t)
		if err != nil {
			return nil, err
		}
		all = append(all, statistics...)
	}
	return all, nil
}
