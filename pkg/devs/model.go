package devs

import (
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

// Model is an [Atomic], a *[Coupled] or a [Simulator]. It holds its own state,
// so it has one place in one run.
type Model interface {
	// Ports names the model's inputs and outputs.
	Ports() (inputs, outputs []string)
}

// Atomic is a model whose state is its own fields. A panic in one of its
// methods fails the run, with the model's name.
type Atomic interface {
	Model
	// TimeAdvance (ta) returns how long the present state lasts, which may be 0
	// or ets.Never. It is called once at the start and once after each transition.
	TimeAdvance(c *Context) ets.Time
	// Output (λ) calls [Context.Emit] when that time is up.
	Output(c *Context)
	// Internal (δint) changes the state just after Output.
	Internal(c *Context)
	// External (δext) takes an input, elapsed ticks after the last transition.
	External(c *Context, elapsed ets.Time, port string, value any)
}

// Reporter is an [Atomic] with figures for the results, where they appear under
// its path from the top model, such as "frame.transducer".
type Reporter interface {
	// Report is called once, at the end of the run.
	Report(c *Context) map[string]float64
}

// Saver is an [Atomic] that can be part of a checkpoint. A federate is a
// [handler.Saver] if all the leaves of its top model are these.
type Saver interface {
	// Save returns the model's state, and changes nothing. Its times and the streams of [Context.Stream] are saved for it.
	Save(c *Context) handler.State
	// Restore gives that state to a new model. TimeAdvance is not called again until the next transition.
	Restore(c *Context, s handler.State)
}

// Simulator is a component that keeps its own time, such as the Converter of
// package process. Each next that it returns is the message (done, tN). If it is
// also an io.Closer, it is closed however the run ends.
type Simulator interface {
	Model
	// Start begins the run at t.
	Start(clock ets.Clock, t ets.Time) (next ets.Time, err error)
	// Turn is (*, t), at the time last returned. Each call of output is (y, t).
	Turn(t ets.Time, output func(port string, value any)) (next ets.Time, err error)
	// Input is (x, t), at or before the time last returned.
	Input(t ets.Time, port string, value any) (next ets.Time, err error)
	// Finish ends the run at t.
	Finish(t ets.Time) ([]handler.Statistics, error)
}

// Coupled is a model made of others. Mistakes in it are reported together when
// the run starts.
type Coupled struct {
	Inputs, Outputs []string
	// Select chooses among components that are due at one time, which it is given
	// in the order they were added. If it is nil, the first goes first.
	Select func(imminent []string) string

	components []component
	couplings  []coupling
}

type component struct {
	name  string
	model Model
}

type coupling struct{ from, to string }

// Ports implements [Model].
func (c *Coupled) Ports() (inputs, outputs []string) { return c.Inputs, c.Outputs }

// Add adds a component, whose name cannot have a full stop or a colon.
func (c *Coupled) Add(name string, model Model) {
	c.components = append(c.components, component{name, model})
}

// Connect couples one port to others. A component's port is "component.port",
// and one of the coupled model's own is its bare name. The receivers get the
// same value, not copies, in the order of connection.
func (c *Coupled) Connect(from string, to ...string) {
	for _, receiver := range to {
		c.couplings = append(c.couplings, coupling{from, receiver})
	}
}
