package gateway_test

import (
	"errors"
	"math"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tandem-sim/tandem/internal/gateway"
	"github.com/tandem-sim/tandem/internal/plan"
	"github.com/tandem-sim/tandem/internal/port"
	"github.com/tandem-sim/tandem/internal/testkit"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

// withTypes gives a block model's port the entity types that the model was compiled with.
type withTypes struct {
	port.Model
	types []*ets.EntityType
}

func (w withTypes) Step(h *port.Handle) (ets.Time, error) {
	port.Of(h).Setup().Entities = w.types
	return w.Model.Step(h)
}

// checkSameBehindGateways puts every model behind a gateway, block models too,
// as they make the most of the port.
func checkSameBehindGateways(t *testing.T, p *plan.Plan, models testkit.Models) {
	t.Helper()
	want := testkit.Sequential(t, p, models)
	var clients sync.WaitGroup
	t.Cleanup(clients.Wait)
	got, err := run(t.Context(), p, func(node *plan.Node) port.Model {
		listener, model := listen(t, "secret"), models.New(p, node)
		if p.Federates[node.Index].Model != nil {
			model = withTypes{model, p.Entities}
		}
		clients.Go(func() {
			defer model.Close()
			if err := gateway.Join(t.Context(), listener.Address(), "secret", model, silent); err != nil {
				t.Errorf("%s: %v", node.Name, err)
			}
		})
		return listener.Model(t.Context())
	})
	if err != nil {
		t.Fatal(err)
	}
	clients.Wait()
	if diff := testkit.Diff(want, got); diff != "" {
		t.Errorf("the results differ (-in-process +gateway):\n%.3000s", diff)
	}
	if diff := cmp.Diff(want.Shapes.Levels, got.Shapes.Levels); diff != "" {
		t.Errorf("the levels differ (-in-process +gateway):\n%.3000s", diff)
	}
}

func TestRandomFederationsGiveTheSameResultsBehindGateways(t *testing.T) {
	for seed := range uint64(50) {
		t.Run("", func(t *testing.T) {
			p := testkit.Plan(t, testkit.RandomFederation(seed, false))
			checkSameBehindGateways(t, p, testkit.Relays(p))
		})
	}
}

func TestAwkwardValuesCrossExactly(t *testing.T) {
	things := []any{
		int64(math.MinInt64), 2.0, math.Copysign(0, -1), 1e21, 1e20, 5e-324, "<\x00é\n>", []byte{0, 255}, nil, []any{},
		map[string]any{"$bytes": "text"}, map[string]any{"$map": map[string]any{"$bytes": nil}}, map[string]any{},
	}
	checkSameBehindGateways(t, testkit.Plan(t, alone), testkit.Models{"X": func() handler.Model {
		return handler.MainLoop(func(l *handler.Loop) error {
			if diff := cmp.Diff([]string{"bell"}, l.IncomingEvents()); diff != "" {
				t.Errorf("the incoming events differ:\n%s", diff)
			}
			part, _ := l.NewEntity("part")
			part.Created = math.MinInt64/4 + 1
			errs := []error{
				part.Set("n", int64(math.MaxInt64)), part.Set("x", math.Copysign(0, -1)), part.Set("data", []byte{1, 2, 254}),
				l.Send("Out", part), l.SendAt("Out", part, ets.Never), l.Write("things", things),
			}
			_, bounded := l.Offer("Door", part)
			_, unbounded := l.Offer("Out", part)
			errs = append(errs, bounded, unbounded, part.Set("label", "changed after the offer"))
			for l.Advance(ets.Never) {
				read, err := l.Read("things")
				if diff := cmp.Diff(things, read); diff != "" {
					t.Errorf("the variable changed:\n%s", diff)
				}
				for arrival := range l.Arrivals() {
					errs = append(errs, err, l.Sink("Done", arrival.Entity))
				}
			}
			l.Report(handler.Statistics{Name: "Odd", Values: map[string]float64{"none": math.NaN(), "third": 1.0 / 3}})
			return errors.Join(errs...)
		})
	}})
}
