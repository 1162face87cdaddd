package devs

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/tandem-sim/tandem/internal/base/portable"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

// world is what all the models of a run share.
type world struct {
	federate  *handler.Federate // nil when undistributed
	name      string            // of the federate
	seed      int64
	maxTurns  int64
	newEntity func(entityType string, now ets.Time) (*ets.Entity, error)
}

// Context is an atomic model's view of the run. A mistake in a call fails the
// run, and the call does not return.
type Context struct {
	world   *world
	path    string
	clock   ets.Clock
	now     ets.Time
	emit    func(port string, value any) // nil except in Output
	streams portable.Streams
}

// failure is the panic by which Check leaves a model's method.
type failure struct{ err error }

// Check fails the run if err is not nil.
func (c *Context) Check(err error) {
	if err != nil {
		panic(failure{err})
	}
}

// Now returns the time.
func (c *Context) Now() ets.Time { return c.now }

// Ticks rounds a number of time units to the nearest tick.
func (c *Context) Ticks(units float64) ets.Time { return c.clock.Ticks(units) }

// Units returns a time in units.
func (c *Context) Units(t ets.Time) float64 { return c.clock.Units(t) }

// Emit puts a value on an output port. Only Output can call it.
func (c *Context) Emit(port string, value any) {
	if c.emit == nil {
		c.Check(fmt.Errorf("it emits on %q outside Output; go to a state whose time advance is 0, and emit from there", port))
	}
	c.emit(port, value)
}

// Stream returns the model's random stream of that name. Its numbers depend only
// on the seed and the path from the federate's name to this one. So a component
// of an undistributed top model draws what a federate of its name would.
func (c *Context) Stream(name string) *rand.Rand {
	if c.streams[name].Rand == nil {
		c.streams[name] = portable.NewStream(c.world.seed, join(c.world.name, c.path, name))
	}
	return c.streams[name].Rand
}

// NewEntity returns an entity that is created now. Attributes may be nil.
func (c *Context) NewEntity(entityType string, attributes map[string]any) *ets.Entity {
	entity, err := c.world.newEntity(entityType, c.now)
	c.Check(err)
	for _, name := range slices.Sorted(maps.Keys(attributes)) {
		c.Check(entity.Set(name, attributes[name]))
	}
	return entity
}

// Read returns a shared variable, as [handler.Federate.Read] does.
func (c *Context) Read(variable string) any {
	value, err := c.Federate().Read(variable)
	c.Check(err)
	return value
}

// Federate returns the federate that the model is in, for such things as its
// replica index. Leave its inputs to the ports.
func (c *Context) Federate() *handler.Federate {
	if c.world.federate == nil {
		c.Check(errors.New("it needs a federation, and this run is undistributed"))
	}
	return c.world.federate
}
