package devs_test

import (
	"log"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
	"github.com/tandem-sim/tandem/pkg/devs"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

const roomy = 1000

func arrivals(entity string, first, every float64, attributes func(c *devs.Context, count int) map[string]any) *source {
	return &source{first: first, every: every, value: func(c *devs.Context, count int) any { return c.NewEntity(entity, attributes(c, count)) }}
}

func blank(*devs.Context, int) map[string]any            { return nil }
func numbered(_ *devs.Context, count int) map[string]any { return map[string]any{"serial": count} }

func constant(value any) *reactor { return mapping(func(*devs.Context, any) any { return value }) }

func lathe() devs.Model {
	line := func(name string, every float64) *source {
		return arrivals("part", 0, every, func(_ *devs.Context, count int) map[string]any { return map[string]any{"line": name, "serial": count} })
	}
	stamp := mapping(func(c *devs.Context, part any) any {
		c.Check(part.(*ets.Entity).Set("left", c.Units(c.Now())))
		return nil
	})
	return couple("left:Out", "Out sink:Bin", parts{
		"arrive": line("lathe", 5.003), "wait": buffer(roomy), "turn": &delay{units: 3.01}, "stamp": stamp,
		"bolts": line("bolt", 19.3), "thread": &delay{units: 2.2},
	}, "arrive.out wait.in", "wait.out turn.in", "turn.out Out", "left:Out stamp.in wait.ready", "bolts.out thread.in", "thread.out sink:Bin")
}

func oven() devs.Model {
	return couple("In", "room:In sink:Done", parts{"bake": station(2, 7.31)}, "In bake.in", "bake.room room:In", "bake.out sink:Done")
}

func clinic() devs.Model {
	return couple("In", "sink:Home", parts{"doctor": station(roomy, 3)}, "In doctor.in", "doctor.out sink:Home")
}

func shop(every, work float64, units any) devs.Model {
	var job, ticket any
	fit := &reactor{inputs: "job granted done", outputs: "request start release", react: func(_ *devs.Context, port string, value any) []output {
		switch port {
		case "job":
			job = value
			return []output{{"request", units}}
		case "granted":
			ticket = value
			return []output{{"start", job}}
		}
		return []output{{"release", ticket}}
	}}
	return couple("granted:fitter", "request:fitter release:fitter sink:Done",
		parts{"arrive": arrivals("job", 10, every, numbered), "wait": buffer(roomy), "fit": fit, "work": &delay{units: work}},
		"arrive.out wait.in", "wait.out fit.job", "fit.request request:fitter", "granted:fitter fit.granted",
		"fit.start work.in", "work.out sink:Done fit.done wait.ready", "fit.release release:fitter")
}

func siren() *reactor {
	return mapping(func(c *devs.Context, _ any) any { return c.NewEntity("signal", nil) })
}

func east() devs.Model {
	return couple("event:alarm", "fire:alarm fire:clear sink:Repaired sink:Heard",
		parts{"fault": arrivals("signal", 0, 30, blank), "repair": &delay{units: 1}, "siren": siren()},
		"fault.out fire:alarm repair.in", "repair.out fire:clear sink:Repaired", "event:alarm siren.in", "siren.out sink:Heard")
}

func west() devs.Model {
	return couple("event:alarm event:clear", "fire:alarm sink:Logged sink:Heard sink:Done",
		parts{"fault": arrivals("signal", 0, 60, blank), "siren": siren(), "arrive": arrivals("part", 0, 7.01, numbered), "work": station(roomy, 2.13)},
		"fault.out fire:alarm sink:Logged", "event:alarm siren.in work.pause", "event:clear work.resume",
		"siren.out sink:Heard", "arrive.out work.in", "work.out sink:Done")
}

func factory() devs.Model {
	return couple("", "add:stock write:last sink:Done",
		parts{"make": arrivals("note", 0, 15, blank), "four": constant(4), "name": constant("factory")},
		"make.out four.in name.in sink:Done", "four.out add:stock", "name.out write:last")
}

func auditor() devs.Model {
	look := arrivals("note", 0, 5, func(c *devs.Context, _ int) map[string]any {
		return map[string]any{"stock": c.Read("stock"), "last": c.Read("last")}
	})
	return couple("", "sink:Seen", parts{"look": look}, "look.out sink:Seen")
}

// run replaces some federates of a case with DEVS models.
func run(t *testing.T, name string, tops parts) (testkit.Outcome, error) {
	t.Helper()
	var set []string
	models := testkit.Models{}
	for federate, top := range tops {
		set = append(set, "federates."+federate+"={external: true}")
		models[federate] = func() handler.Model { return devs.Federate(top) }
	}
	return testkit.TrySequential(testkit.Load(t, testkit.Case(name), set...), models)
}

func TestCases(t *testing.T) {
	for name, variants := range map[string][]parts{
		"a2-bounded":   {{"Lathe": lathe()}, {"Oven": oven()}, {"Lathe": lathe(), "Oven": oven()}},
		"a3-priority":  {{"Clinic": clinic()}},
		"b1-resource":  {{"North": shop(9.07, 4.3, nil)}, {"North": shop(9.07, 4.3, nil), "South": shop(13.11, 6.01, map[string]int{"fitter": 1})}},
		"c1-events":    {{"East": east()}, {"West": west()}, {"East": east(), "West": west()}},
		"d1-variables": {{"Factory": factory()}, {"Auditor": auditor()}},
	} {
		for _, tops := range variants {
			t.Run(name, func(t *testing.T) {
				outcome, err := run(t, name, tops)
				if err != nil {
					t.Fatal(err)
				}
				testkit.CheckRows(t, name, outcome.Entities)
			})
		}
	}
}

func TestLeftComesAtOnceOnALinkThatIsNotBounded(t *testing.T) {
	ward := couple("left:Out", "Out", parts{"refer": arrivals("patient", 0, 10, blank), "stamp": mapping(func(c *devs.Context, patient any) any {
		c.Check(patient.(*ets.Entity).Set("origin", "ward"))
		return nil
	})}, "refer.out Out", "left:Out stamp.in")
	outcome, err := run(t, "a3-priority", parts{"Ward": ward})
	if err != nil {
		t.Fatal(err)
	}
	testkit.CheckRows(t, "a3-priority", outcome.Entities)
}

type counter struct{ *source }

func (c counter) Report(context *devs.Context) map[string]float64 {
	return map[string]float64{"count": float64(c.count), "end": context.Units(context.Now())}
}

func TestFiguresReachTheResults(t *testing.T) {
	inner := couple("", "", parts{"clock": counter{every(30, nil)}})
	outcome, err := run(t, "d1-variables", parts{"Auditor": couple("", "sink:Unused", parts{"inner": inner})})
	if err != nil {
		t.Fatal(err)
	}
	count, end := outcome.Figure("Auditor.inner.clock", "count"), outcome.Figure("Auditor.inner.clock", "end")
	if unused := outcome.Federates.Get("Auditor").Blocks.Get("Unused").Type; count != 3 || end != 100 || unused != "sink" {
		t.Errorf("a count of %v at %v, and the unused sink has the type %q", count, end, unused)
	}
}

func TestPortMistakesAreNamed(t *testing.T) {
	emitting := func(port string, value any) devs.Model {
		return couple("In granted:x", port, parts{"x": every(1, value)}, "x.out "+port)
	}
	for want, top := range map[string]devs.Model{
		`no input "In", which a link needs; it has in`:        relay(),
		`output "snk:Done" has an unknown prefix`:             couple("In", "snk:Done", nil),
		`input "fire:alarm" has an unknown prefix`:            couple("In fire:alarm", "", nil),
		`no output "Out", which left:Out needs`:               couple("In left:Out", "", nil),
		`no input "granted:y", which request:y needs`:         couple("In", "request:y", nil),
		`no input "Inn", which room:Inn needs`:                couple("In", "room:Inn", nil),
		`output sink:Done: it takes *ets.Entity, not string`:  emitting("sink:Done", "text"),
		`output room:In: it takes int, not float64`:           emitting("room:In", 1.5),
		`output release:x: it takes handler.Ticket, not int`:  emitting("release:x", 1),
		`output request:x: it takes map[string]int, not int`:  emitting("request:x", 1),
		`output Out: it has no exit "Out"`:                    emitting("Out", (*ets.Entity)(nil)),
		`it has no place among the senders of event "a.larm"`: emitting("fire:a.larm", nil),
	} {
		_, err := run(t, "a2-bounded", parts{"Oven": top})
		expectError(t, err, want)
	}
	_, err := run(t, "a2-bounded", parts{"Mill": relay()})
	expectError(t, err, `no output "Out", which a link needs; it has out`)
}

func TestAnEventThatCannotComeIsNamed(t *testing.T) {
	_, err := run(t, "c1-events", parts{"West": couple("event:alram", "", nil)})
	expectError(t, err, `the input "event:alram", but the federate is not among the receivers of that event; it receives alarm, clear; did you mean alarm?`)
	_, err = run(t, "c1-events", parts{"East": couple("event:clear", "", nil)})
	expectError(t, err, `the input "event:clear", but the federate is not among the receivers of that event; it receives alarm`)
}

func TestAMisspeltNameGetsASuggestion(t *testing.T) {
	emitting := func(inputs, port string, value any) devs.Model {
		return couple(inputs, port, parts{"x": every(1, value)}, "x.out "+port)
	}
	for _, c := range []struct {
		file, federate string
		top            devs.Model
		meant          string
	}{
		{"a2-bounded", "Oven", couple("Inn", "", nil), "Inn"},
		{"a2-bounded", "Lathe", couple("", "Otu", nil), "Otu"},
		{"b1-resource", "North", emitting("granted:fiter", "request:fiter", nil), "fitter"},
		{"c1-events", "West", couple("evnt:alarm", "", nil), "event:"},
		{"c1-events", "West", emitting("", "fire:alram", nil), "alarm"},
		{"d1-variables", "Factory", emitting("", "add:stok", 1), "stock"},
		{"d1-variables", "Factory", emitting("", "write:stok", 1), "stock"},
	} {
		_, err := run(t, c.file, parts{c.federate: c.top})
		expectError(t, err, "did you mean "+c.meant+"?")
	}
}

func TestAnEventsInputWithoutItsPrefixIsWarnedOf(t *testing.T) {
	defer log.SetOutput(log.Writer())
	for inputs, warned := range map[string]bool{"alarm": true, "event_alarm": true, "alarm event:alarm": false, "In": false, "": false} {
		var logged strings.Builder
		log.SetOutput(&logged)
		_, err := run(t, "c1-events", parts{"West": couple(inputs, "", nil)})
		if err != nil || strings.Contains(logged.String(), "did you mean event:alarm?") != warned {
			t.Errorf("with the inputs %q: %v, and the log has %q", inputs, err, &logged)
		}
	}
}
