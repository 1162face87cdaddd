package gateway_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/testkit"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

// checkSameBehindGateways puts every model behind a gateway, block models too,
// as they make the most of the port.
func checkSameBehindGateways(t *testing.T, p *plan.Plan, models testkit.Models, windows *testkit.Windows) {
	t.Helper()
	want := testkit.Sequential(t, p, models)
	got, err := run(t.Context(), p, func(node *plan.Node) port.Model { return windows.Behind(p, node, models.New(p, node)) })
	if err != nil {
		t.Fatal(err)
	}
	if diff := testkit.Diff(want, got); diff != "" {
		t.Errorf("the results differ (-in-process +gateway):\n%.3000s", diff)
	}
	if diff := cmp.Diff(want.Shapes.Levels, got.Shapes.Levels); diff != "" {
		t.Errorf("the levels differ (-in-process +gateway):\n%.3000s", diff)
	}
}

func TestRandomFederationsGiveTheSameResultsWhereverWindowsEnd(t *testing.T) {
	foreseen := 0
	for seed := range uint64(150) {
		t.Run("", func(t *testing.T) {
			text := testkit.LooseFederation(seed)
			if seed < 50 {
				text = testkit.RandomFederation(seed, false)
			}
			p, windows := testkit.Plan(t, text), new(testkit.Windows)
			if seed%2 == 1 {
				windows.Random = rand.New(rand.NewPCG(seed, 0))
			}
			checkSameBehindGateways(t, p, testkit.Relays(p), windows)
			foreseen += windows.Foreseen
		})
	}
	if foreseen < 500 {
		t.Errorf("only %d steps were in windows", foreseen)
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
	}}, new(testkit.Windows))
}
