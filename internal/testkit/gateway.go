package testkit

import (
	"context"
	"log/slog"
	"math/rand/v2"
	"slices"

	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/host/gateway"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Windows puts models behind real gateways, and ends their windows at random.
type Windows struct {
	// Random, if set, decides where.
	Random *rand.Rand
	// Foreseen counts the steps with inputs that clients were told of ahead.
	Foreseen int
}

// Behind returns a model whose steps are taken by this one, as a gateway's client.
func (w *Windows) Behind(p *plan.Plan, node *plan.Node, model port.Model) port.Model {
	silent := slog.New(slog.DiscardHandler)
	listener, err := gateway.Listen(node.Name, "127.0.0.1:0", "secret", silent)
	if err != nil {
		panic(err)
	}
	if p.Federates[node.Index].Model != nil {
		model = withTypes{model, p.Entities}
	}
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan struct{})
	go func() {
		defer close(done)
		defer model.Close()
		_ = gateway.Join(ctx, listener.Address(), "secret", model, silent) // the handler hears of any fault
	}()
	return &remote{Model: listener.Model(ctx), windows: w, stop: func() {
		cancel()
		listener.Close()
		<-done
	}}
}

// withTypes gives a block model's port the entity types that the model was compiled with.
type withTypes struct {
	port.Model
	types []*ets.EntityType
}

func (w withTypes) Step(h *port.Handle) (ets.Time, error) {
	port.Of(h).Setup().Entities = w.types
	return w.Model.Step(h)
}

func (w withTypes) Restore(h *port.Handle, state port.State) error {
	setup := port.Of(h).Setup()
	for _, entity := range state.Entities {
		twin := w.types[slices.Index(setup.Entities, entity.Type())].New(entity.Created)
		for i, attribute := range twin.Type().Attributes {
			_ = twin.Set(attribute.Name, entity.At(i)) // the types are the same
		}
		*entity = *twin
	}
	setup.Entities = w.types
	return w.Model.Restore(h, state)
}

type remote struct {
	port.Model
	windows *Windows
	stop    func()
}

func (r *remote) Step(h *port.Handle) (ets.Time, error) {
	return r.Model.Step(port.NewHandle(cutter{port.Of(h).(port.Kernel), r.windows}))
}

func (r *remote) Finish(h *port.Handle) error {
	return r.Model.Finish(port.NewHandle(cutter{port.Of(h).(port.Kernel), r.windows}))
}

func (r *remote) Close() {
	r.stop()
	r.Model.Close()
}

type cutter struct {
	port.Kernel
	*Windows
}

// Lull comes at random below, and not by the wall clock, so that a seed repeats its run.
func (cutter) Lull() {}

// JournalFormat hides the journal for the same reason: with one, windows are cut by the wall clock.
func (cutter) JournalFormat() int { return 0 }

func (c cutter) Send(exit string, entity *ets.Entity, arrival ets.Time) error {
	defer c.mayLull()
	return c.Kernel.Send(exit, entity, arrival)
}

func (c cutter) mayLull() {
	if c.Random != nil && c.Random.IntN(4) == 0 {
		c.Kernel.Lull()
	}
}

func (c cutter) Foresee(yield func(*port.Inputs) bool) ets.Time {
	c.mayLull()
	end := ets.Never
	if c.Random != nil && c.Random.IntN(3) > 0 {
		end = c.Now() + ets.Time(c.Random.Int64N(1+c.Setup().Clock.TicksPerUnit<<c.Random.IntN(5)))
	}
	return min(end, c.Kernel.Foresee(func(inputs *port.Inputs) bool {
		if inputs.Time >= end || !yield(inputs) {
			return false
		}
		c.Foreseen++
		return true
	}))
}
