package process

import (
	"cmp"
	"strings"

	"github.com/tandem-sim/tandem/internal/base/suggest"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

const settingUp = "setting up the model"

// Converter makes a model speak the four messages of the DEVS bus. It is a
// Simulator of package devs, which documents and calls its methods.
type Converter struct {
	model           func(*Simulation)
	config          Config
	inputs, outputs []string
	s               *Simulation
	output          func(port string, value any)
}

// Convert makes a model a component of a coupled DEVS model, with the named
// mailboxes as its ports. The clock and the end are those of the DEVS run, and
// the rest comes from config.
func Convert(model func(s *Simulation), inputs, outputs []string, config Config) *Converter {
	return &Converter{model: model, config: config.withDefaults(), inputs: inputs, outputs: outputs}
}

// Ports names the mailboxes that are inputs and outputs.
func (c *Converter) Ports() (inputs, outputs []string) { return c.inputs, c.outputs }

// Start sets up the model.
func (c *Converter) Start(clock ets.Clock, t ets.Time) (next ets.Time, err error) {
	c.config.Clock = clock
	c.s = newSimulation(c.config, t, max(t, clock.Ticks(c.config.Warmup)))
	c.s.protect(settingUp, func() {
		c.model(c.s)
		for _, name := range c.inputs {
			c.s.port("input", name)
		}
		for _, name := range c.outputs {
			c.s.port("output", name).leave = func(from *sender) { c.output(name, from.depart()) }
		}
	})
	return c.s.next(), c.s.err
}

// Turn runs the processes that are due.
func (c *Converter) Turn(t ets.Time, output func(port string, value any)) (next ets.Time, err error) {
	c.s.now, c.output = t, output
	c.s.catchUp()
	return c.s.next(), c.s.err
}

// Input leaves a message in a mailbox, which must have room.
func (c *Converter) Input(t ets.Time, port string, value any) (next ets.Time, err error) {
	c.s.now = t
	c.s.protect("an input", func() { c.s.deliver(c.s.port("input", port), value) })
	return c.s.next(), c.s.err
}

// Finish returns the statistics of the facilities and mailboxes.
func (c *Converter) Finish(t ets.Time) ([]handler.Statistics, error) {
	statistics := c.s.statistics(t)
	c.s.close()
	return statistics, c.s.err
}

// Close ends the processes that are still waiting. It returns nil, as any failure
// of the run has been returned by another method.
func (c *Converter) Close() error {
	if c.s != nil {
		c.s.close()
	}
	return nil
}

// port returns the mailbox that is to be a port.
func (s *Simulation) port(kind, name string) *mailbox {
	box := s.mailbox(name)
	if box == nil {
		var names []string
		for _, other := range s.mailboxes {
			names = append(names, other.name)
		}
		s.failf("there is no mailbox for the %s %q; it has %s", kind, name, listFor(name, names))
	}
	return box
}

func list(names []string) string { return cmp.Or(strings.Join(names, ", "), "none") }

// listFor is list for a name that is not among them, with the one that was probably meant.
func listFor(name string, names []string) string {
	if meant, ok := suggest.Closest(name, names); ok {
		return list(names) + "; did you mean " + meant + "?"
	}
	return list(names)
}

func (s *Simulation) deliver(box *mailbox, message any) {
	if s.err == nil {
		s.protect("mailbox "+box.name, func() { box.arrive(message) })
	}
}
