package devs_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/pkg/devs"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/process"
)

var tenths = ets.Clock{TicksPerUnit: 10}

// trace returns the outputs of an undistributed run as "time:value".
func trace(t *testing.T, top devs.Model, end float64) string {
	t.Helper()
	var outputs []string
	_, err := devs.Run(top, devs.Config{End: end, Clock: tenths, Output: func(at ets.Time, _ string, value any) {
		outputs = append(outputs, fmt.Sprint(tenths.Format(at), ":", value))
	}})
	if err != nil {
		t.Fatal(err)
	}
	return strings.Join(outputs, " ")
}

func expect(t *testing.T, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func expectError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got  %v\nwant %s", err, want)
	}
}

func TestNestedCouplingsAndZeroTimeAdvance(t *testing.T) {
	inner := couple("in", "out", parts{"a": relay(), "b": &delay{units: 0.3}}, "in a.in b.in", "a.out out", "b.out out")
	outer := couple("in", "out", parts{"inner": inner}, "in inner.in", "inner.out out")
	top := couple("", "out", parts{"clock": every(1, "x"), "outer": outer}, "clock.out outer.in", "outer.out out")
	expect(t, trace(t, top, 3), "1:x 1.3:x 2:x 2.3:x")
}

func TestPassiveModelsEndTheRun(t *testing.T) {
	expect(t, trace(t, couple("", "", parts{"idle": relay(), "empty": &devs.Coupled{}}), 1e15), "")
}

func TestTimeDoesNotDrift(t *testing.T) {
	var last ets.Time
	count := 0
	_, err := devs.Run(every(0.1, nil), devs.Config{End: 1000, Output: func(at ets.Time, _ string, _ any) { last, count = at, count+1 }})
	if err != nil || count != 9999 || last != 999_900_000 {
		t.Errorf("%d outputs, the last at tick %d: %v", count, last, err)
	}
}

func TestSelectBreaksTiesAtEachLevel(t *testing.T) {
	last := func(imminent []string) string { slices.Reverse(imminent); return imminent[0] }
	for _, c := range []struct {
		outer, inner func([]string) string
		want         string
	}{{nil, nil, "1:a 1:b 1:z"}, {last, nil, "1:z 1:a 1:b"}, {nil, last, "1:b 1:a 1:z"}} {
		inner := couple("", "out", parts{"a": every(1, "a"), "b": every(1, "b")}, "a.out out", "b.out out")
		top := couple("", "out", parts{"inner": inner, "z": every(1, "z")}, "inner.out out", "z.out out")
		top.Select, inner.Select = c.outer, c.inner
		expect(t, trace(t, top, 2), c.want)
	}
}

// When a job comes just as the last one ends, SELECT decides whether it is lost.
func TestInputAtTheTimeOfAnInternalTransition(t *testing.T) {
	for first, want := range map[string]string{"processor": "6.2:1 9.3:2 12.4:3", "source": "6.2:1 12.4:3"} {
		jobs := &source{every: 3.1, value: func(_ *devs.Context, count int) any { return count }}
		top := couple("", "out", parts{"source": jobs, "processor": &Processor{}}, "source.out processor.in", "processor.out out")
		top.Select = func([]string) string { return first }
		expect(t, trace(t, top, 13), want)
	}
}

func TestStreamsDependOnSeedAndPath(t *testing.T) {
	draws := func(seed int64, names ...string) (all []any) {
		top := &devs.Coupled{Outputs: []string{"out"}}
		for _, name := range names {
			top.Add(name, &source{every: 1, value: func(c *devs.Context, _ int) any { return c.Stream("x").Uint64() }})
		}
		top.Connect(names[0]+".out", "out")
		if _, err := devs.Run(top, devs.Config{End: 3, Seed: seed, Output: func(_ ets.Time, _ string, v any) { all = append(all, v) }}); err != nil {
			t.Fatal(err)
		}
		return all
	}
	a := draws(1, "a")
	if a[0] == a[1] || !slices.Equal(a, draws(0, "a", "b")) || slices.Equal(a, draws(2, "a")) || slices.Equal(a, draws(1, "b")) {
		t.Errorf("a draws %v; with b, %v; with seed 2, %v; b draws %v", a, draws(0, "a", "b"), draws(2, "a"), draws(1, "b"))
	}
}

func TestAProcessModelIsAComponent(t *testing.T) {
	unwound := false
	doubler := process.Convert(func(s *process.Simulation) {
		in, out := process.NewMailbox[int](s, "in", process.Unlimited), process.NewMailbox[int](s, "out", 0)
		cpu := process.NewFacility(s, "cpu", 1)
		s.Spawn("doubler", func(p *process.Process) {
			defer func() { unwound = true }()
			for {
				n := in.Receive(p)
				cpu.Use(p, 3)
				out.Send(p, 2*n)
			}
		})
	}, []string{"in"}, []string{"out"}, process.Config{})
	top := couple("", "out", parts{"jobs": &Generator{}, "doubler": doubler}, "jobs.out doubler.in", "doubler.out out")
	expect(t, trace(t, top, 10), "5:2 8:4")

	statistics, err := devs.Run(couple("", "", parts{"jobs": &Generator{}, "pel": doubler}, "jobs.out pel.in"), devs.Config{End: 10})
	if err != nil || statistics[0].Name != "pel.cpu" || statistics[0].Values["utilisation"] != 0.8 {
		t.Errorf("got %v, %v", statistics, err)
	}

	unwound = false
	_, err = devs.Run(couple("", "", parts{"jobs": every(1, "text"), "pel": doubler}, "jobs.out pel.in"), devs.Config{End: 10})
	if expectError(t, err, "at 1: model pel: mailbox in: it carries int, not string"); !unwound {
		t.Error("a failed run left the process waiting")
	}
}

type portsOnly struct{}

func (portsOnly) Ports() (inputs, outputs []string) { return nil, nil }

func TestMistakesAreNamed(t *testing.T) {
	pair := func(couplings ...string) *devs.Coupled {
		return couple("in", "out", parts{"a": relay(), "b": relay()}, couplings...)
	}
	doing := func(action func(c *devs.Context)) *devs.Coupled {
		faulty := mapping(func(c *devs.Context, _ any) any { action(c); return nil })
		return couple("", "", parts{"shop": couple("", "", parts{"clock": every(1, nil), "x": faulty}, "clock.out x.in")})
	}
	twice, itself, shared := pair(), pair(), relay()
	twice.Add("a", relay())
	itself.Add("again", itself)
	chooser := couple("", "", parts{"a": every(1, nil), "b": every(1, nil)})
	chooser.Select = func([]string) string { return "c" }
	loop := couple("", "", parts{"a": relay(), "b": relay(), "kick": every(1, nil)}, "kick.out a.in", "a.out b.in", "b.out a.in")
	part := &ets.EntityType{Name: "part"}

	for want, top := range map[string]devs.Model{
		`the top model: it is nil`:                                               nil,
		`model a: it is nil`:                                                     couple("", "", parts{"a": (*delay)(nil), "b": relay()}, "a.out b.in"),
		`lacks a method of Atomic`:                                               portsOnly{},
		`it has two components called "a"`:                                       twice,
		`model again: it is the same value as the top model`:                     itself,
		`model b: it is the same value as model a`:                               couple("", "", parts{"a": shared, "b": shared}),
		`"a.b" cannot name a component`:                                          couple("", "", parts{"a.b": relay()}),
		`"x.y" cannot name an input`:                                             couple("x.y", "", nil),
		`it has two outputs called "x"`:                                          couple("", "x x", nil),
		`a.out to c.in: there is no component "c"; there are a, b`:               pair("a.out c.in"),
		`model p: cannot connect a.in to b.in: a has no output "in"; it has out`: couple("", "", parts{"p": pair("a.in b.in")}),
		`b has no input "out"; it has in`:                                        pair("a.out b.out"),
		`the coupled model has no input "out"`:                                   pair("out a.in"),
		`the coupled model has no output "in"`:                                   pair("a.out in"),
		`not straight to an output`:                                              pair("in out"),
		`does not couple a component to itself`:                                  pair("a.out a.in"),
		`they are connected already`:                                             pair("a.out b.in b.in"),
		`Select chose "c", but those due are a, b`:                               chooser,
		`its time advance is negative: -1`:                                       every(-1, nil),
		`it has no output "ot"; it has out`:                                      &reactor{outputs: "out", pending: []output{{"ot", nil}}},
		`at 1: model a: it has had more than 50 turns`:                           loop,
		`at 1: model shop.x: panic: oops`:                                        doing(func(*devs.Context) { panic("oops") }),
		`at 1: model shop.x: broken`:                                             doing(func(c *devs.Context) { c.Check(errors.New("broken")) }),
		`it emits on "out" outside Output`:                                       doing(func(c *devs.Context) { c.Emit("out", 1) }),
		`it needs a federation`:                                                  doing(func(c *devs.Context) { c.Read("stock") }),
		`there is no entity type "prat"`:                                         doing(func(c *devs.Context) { c.NewEntity("prat", nil) }),
		`entity part has no attribute "size"; it has none`:                       doing(func(c *devs.Context) { c.NewEntity("part", map[string]any{"size": 1}) }),
	} {
		_, err := devs.Run(top, devs.Config{End: 5, MaxMicrosteps: 50, Entities: []*ets.EntityType{part}})
		expectError(t, err, want)
	}

	_, err := devs.Run(pair("in out", "a.out a.in"), devs.Config{End: 5})
	expectError(t, err, "straight to an output\nthe top model: cannot connect a.out to a.in")
	_, err = devs.Run(pair(), devs.Config{})
	expectError(t, err, "a run cannot end at 0")
}
