package blocks_test

import (
	"fmt"
	"testing"

	"github.com/tandem-sim/tandem/internal/blocks"
	"github.com/tandem-sim/tandem/internal/testkit"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
	"github.com/tandem-sim/tandem/pkg/handler/handlertest"
)

// forecastAt returns what the blocks of F forecast, after their last step up to a time, for exit Out and entry In.
func forecastAt(t *testing.T, model string, at ets.Time) string {
	const text = `
time: {end: 100, ticks_per_unit: 1}
entities: {p: {id: string, n: int}}
links: [{from: F.Out, to: G.In, entity: p}, {from: G.Out, to: F.In, entity: p, bounded: true}]
federates:
  G: {blocks: {In: {type: entry, to: Done}, Done: {type: sink}, Idle: {type: source, entity: p, every: 200, to: Out}, Out: {type: exit}}}
  F: {blocks: {Out: {type: exit}, %s}}`
	p := testkit.Plan(t, fmt.Sprintf(text, model))
	engine := blocks.New(p.Federates[1].Model, 0)
	p.Federates[1].Model = nil // so that the run takes the step below
	var got string
	step := func(f *handler.Federate) (ets.Time, error) {
		next, err := engine.Step(f)
		if quiet, reaction := engine.Forecast("Out"); f.Now() <= at {
			got = fmt.Sprint(show(quiet), " ", show(reaction), " ", show(ets.Time(engine.ForecastRoom("In"))))
		}
		return next, err
	}
	testkit.Sequential(t, p, testkit.Models{"F": func() handler.Model { return handler.StepFunc(step) }})
	return got
}

func show(t ets.Time) string {
	if t > ets.MaxTime {
		return "-"
	}
	return fmt.Sprint(int64(t))
}

// Each answer is quiet, reaction and room, worked out by hand.
func TestForecasts(t *testing.T) {
	const in = "In: {type: entry, to: Q}, Q: {type: queue, to: W}, "
	for _, c := range []struct {
		name, model string
		at          ets.Time
		want        string
	}{
		{"the times on the way add up", in + "W: {type: activity, time: 3, to: V}, V: {type: activity, time: 4, to: Out}", 0, "- 7 -"},
		{"the shorter route counts", in + "W: {type: activity, time: 3, to: [{to: V, chance: 0.9}, {to: Out}]}, V: {type: activity, time: 4, to: Out}", 0, "- 3 -"},
		{"an expression may be 0", in + "W: {type: activity, time: =count, to: Out}", 0, "- 0 -"},
		{"many servers take the least of the distribution", in + "W: {type: activity, servers: unlimited, time: {uniform: [2, 90]}, to: Out}", 0, "- 2 -"},
		{"a source's next entity has yet to pass", in + "W: {type: activity, time: 3, to: Out}, A: " + src("a", 10, 50, 2, "Q"), 0, "13 3 -"},
		{"nothing overtakes the work of a lone server", in + "W: {type: activity, time: 30, to: Out}, A: " + src("a", 10, 1, 5, "Q"), 12, "40 - -"},
		{"an entry that leads elsewhere does not count", "In: {type: entry, to: Done}, Done: {type: sink}, A: " + src("a", 10, 50, 2, "Out"), 10, "60 - -"},
		{"an assembly takes its time", "In: {type: entry, to: Q}, Q: {type: queue, capacity: 4}, W: {type: assemble, needs: {Q: 2}, makes: p, time: 6, to: Out}", 0, "- 6 4"},
		{"room that another block can take is not sure", "In: {type: entry, to: W}, W: {type: activity, servers: 3, time: 5, to: Out}, A: " + src("a", 90, 1, 1, "W"), 0, "95 5 0"},
	} {
		if got := forecastAt(t, c.model, c.at); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

func TestATimeIsDrawnAhead(t *testing.T) {
	const model = "In: {type: entry, to: W}, W: {type: activity, time: {exponential: 20}, to: Out}, A: {type: source, entity: p, first: 1, every: 1, limit: 1, to: W}"
	var before, drawn, after int
	if _, err := fmt.Sscan(forecastAt(t, model, 0), &before, &drawn); err != nil {
		t.Fatal(err)
	}
	if _, err := fmt.Sscan(forecastAt(t, model, 1), &after); err != nil {
		t.Fatal(err)
	}
	if drawn == 0 || before != 1+drawn || after != before {
		t.Errorf("it forecast %d from a time of %d, and the work that began at 1 ends at %d", before, drawn, after)
	}
}

// Package handlertest asks for forecasts after every step, and fails a run that breaks one.
func TestForecastsHoldAndChangeNothing(t *testing.T) {
	t.Parallel()
	for seed := range uint64(300) {
		text := testkit.RandomFederation(seed, false)
		p := testkit.Plan(t, text)
		models := handlertest.Models{}
		for _, federate := range p.Federates {
			if federate.External {
				models[federate.Name] = testkit.Relays(p)[federate.Name]
			}
		}
		got, err := handlertest.RunText(t.Context(), text, models)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if want := testkit.Sequential(t, p, testkit.Relays(p)); got.Digest != want.Digest {
			t.Fatalf("seed %d: asking changed the digest", seed)
		}
	}
}
