package process_test

import (
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
	"github.com/tandem-sim/tandem/pkg/process"
)

type models map[string]func(*sim)

func mailbox(s *sim, name string, capacity int) *process.Mailbox[*ets.Entity] {
	return process.NewMailbox[*ets.Entity](s, name, capacity)
}

// every starts a process at regular times.
func every(s *sim, first, gap float64, body func(p *proc, count int)) {
	s.Spawn("source", func(p *proc) {
		p.Hold(first)
		for count := 1; ; count++ {
			p.Spawn("job", func(p *proc) { body(p, count) })
			p.Hold(gap)
		}
	})
}

func forever(s *sim, body func(p *proc)) {
	s.Spawn("loop", func(p *proc) {
		for {
			body(p)
		}
	})
}

func lathe(s *sim) {
	turn, out := process.NewFacility(s, "Turn", 1), mailbox(s, "Out", 0)
	every(s, 5.003, 5.003, func(p *proc, count int) {
		part := p.NewEntity("part", map[string]any{"line": "lathe", "serial": count})
		turn.Reserve(p)
		defer turn.Release(p)
		p.Hold(3.01)
		out.SendFunc(p, part, func() { p.Check(part.Set("left", p.Clock().Units(p.Now()))) })
	})
	every(s, 19.3, 19.3, func(p *proc, count int) {
		bolt := p.NewEntity("part", map[string]any{"line": "bolt", "serial": count})
		p.Hold(2.2)
		p.Sink("Bin", bolt)
	})
}

func server(capacity int, units float64, sink string) func(*sim) {
	return func(s *sim) {
		in := mailbox(s, "In", capacity)
		forever(s, func(p *proc) {
			entity := in.Receive(p)
			p.Hold(units)
			p.Sink(sink, entity)
		})
	}
}

func ward(s *sim) {
	out := mailbox(s, "Out", 0)
	every(s, 10, 10, func(p *proc, _ int) { out.Send(p, p.NewEntity("patient", map[string]any{"origin": "ward"})) })
}

func shop(gap, work float64) func(*sim) {
	return func(s *sim) {
		bench := process.NewFacility(s, "Fit", 1)
		every(s, 10, gap, func(p *proc, count int) {
			job := p.NewEntity("job", map[string]any{"serial": count})
			bench.Reserve(p)
			defer bench.Release(p)
			release := p.Acquire(map[string]int{"fitter": 1})
			defer release()
			p.Hold(work)
			p.Sink("Done", job)
		})
	}
}

func siren(p *proc) {
	p.Wait("alarm")
	p.Sink("Heard", p.NewEntity("signal", nil))
}

func east(s *sim) {
	forever(s, siren)
	every(s, 30, 30, func(p *proc, _ int) {
		fault := p.NewEntity("signal", nil)
		p.Fire("alarm")
		p.Hold(1)
		p.Fire("clear")
		p.Sink("Repaired", fault)
	})
}

func west(s *sim) {
	paused, machine := false, process.NewFacility(s, "Work", 1)
	forever(s, siren)
	forever(s, func(p *proc) { p.Wait("alarm"); paused = true; p.Wait("clear"); paused = false })
	every(s, 60, 60, func(p *proc, _ int) { p.Fire("alarm"); p.Sink("Logged", p.NewEntity("signal", nil)) })
	every(s, 7.01, 7.01, func(p *proc, count int) {
		part := p.NewEntity("part", map[string]any{"serial": count})
		if machine.Reserve(p); paused {
			p.Wait("clear")
		}
		p.Hold(2.13)
		machine.Release(p)
		p.Sink("Done", part)
	})
}

func factory(s *sim) {
	every(s, 15, 15, func(p *proc, _ int) {
		p.Add("stock", 4)
		p.Write("last", "factory")
		p.Sink("Done", p.NewEntity("note", nil))
	})
}

func auditor(s *sim) {
	every(s, 5, 5, func(p *proc, _ int) {
		p.Sink("Seen", p.NewEntity("note", map[string]any{"stock": p.Read("stock"), "last": p.Read("last")}))
	})
}

// run replaces some federates of a file with process models.
func run(t *testing.T, file string, replacements models) (testkit.Outcome, error) {
	t.Helper()
	var set []string
	external := testkit.Models{}
	for federate, model := range replacements {
		set = append(set, "federates."+federate+"={external: true}")
		external[federate] = func() handler.Model { return process.Federate(model) }
	}
	return testkit.TrySequential(testkit.Load(t, file, set...), external)
}

func mustRun(t *testing.T, file string, replacements models) testkit.Outcome {
	t.Helper()
	outcome, err := run(t, file, replacements)
	if err != nil {
		t.Fatal(err)
	}
	return outcome
}

func TestCases(t *testing.T) {
	oven := server(2, 7.31, "Done")
	for name, variants := range map[string][]models{
		"a2-bounded":   {{"Lathe": lathe}, {"Oven": oven}, {"Lathe": lathe, "Oven": oven}},
		"a3-priority":  {{"Clinic": server(process.Unlimited, 3, "Home")}, {"Ward": ward}},
		"b1-resource":  {{"North": shop(9.07, 4.3)}, {"North": shop(9.07, 4.3), "South": shop(13.11, 6.01)}},
		"c1-events":    {{"East": east}, {"West": west}, {"East": east, "West": west}},
		"d1-variables": {{"Factory": factory}, {"Auditor": auditor}},
	} {
		for _, replacements := range variants {
			t.Run(name, func(t *testing.T) { testkit.CheckRows(t, name, mustRun(t, testkit.Case(name), replacements).Entities) })
		}
	}
}

// The block engine is the reference for who gets a place when senders here and
// in another federate both wait, ties included.
func TestOwnAndRemoteSendersShareAMailbox(t *testing.T) {
	for capacity, behindEntry := range []string{
		`In: {type: entry, to: Bake}, Own: {type: source, entity: part, every: 6, set: {own: true}, to: Bake}`,
		`In: {type: entry, to: Q}, Own: {type: source, entity: part, every: 6, set: {own: true}, to: Q}, Q: {type: queue, capacity: 1, to: Bake}`,
	} {
		file := testkit.WriteFile(t, "shared.yaml", `{time: {end: 100}, entities: {part: {own: bool}}, federates: {
  Mill: {blocks: {Make: {type: source, entity: part, every: 4, to: Out}, Out: {type: exit}}},
  Oven: {blocks: {`+behindEntry+`, Bake: {type: activity, time: 3.7, to: Done}, Done: {type: sink}}}},
  links: [{from: Mill.Out, to: Oven.In, entity: part, bounded: true, travel: 0.5}]}`)
		got := mustRun(t, file, models{"Oven": func(s *sim) {
			in, made := mailbox(s, "In", capacity), mailbox(s, "made", process.Unlimited)
			every(s, 6, 6, func(p *proc, _ int) { made.Send(p, p.NewEntity("part", map[string]any{"own": true})) })
			forever(s, func(p *proc) { in.Send(p, made.Receive(p)) })
			forever(s, func(p *proc) {
				part := in.Receive(p)
				p.Hold(3.7)
				p.Sink("Done", part)
			})
		}})
		if want := mustRun(t, file, nil); got.Entities != want.Entities {
			t.Errorf("with a capacity of %d, got\n%s\nwant\n%s", capacity, got.Entities, want.Entities)
		}
	}
}

func TestStatisticsReachTheResults(t *testing.T) {
	want := mustRun(t, testkit.Case("a2-bounded"), nil)
	got := mustRun(t, testkit.Case("a2-bounded"), models{"Lathe": lathe, "Oven": server(2, 7.31, "Done")})
	for _, figure := range []string{"entered", "mean_length", "max_length", "mean_wait", "max_wait"} {
		if got, want := got.Figure("Oven.In", figure), want.Figure("Oven.Buffer", figure); got != want {
			t.Errorf("the mailbox's %s is %v, and the queue's %v", figure, got, want)
		}
	}
	if got, want := float64(got.Federates.Get("Lathe").Resources.Get("Turn").Get("mean_wait")), want.Figure("Lathe.Wait", "mean_wait"); got != want {
		t.Errorf("the facility's mean wait is %v, and the queue's %v", got, want)
	}
}

func TestPortMistakesAreNamed(t *testing.T) {
	for want, replacements := range map[string]models{
		`there is no mailbox for the entry "In"; it has Out`:          {"Clinic": ward},
		`there is no mailbox for the exit "Out"; it has none`:         {"Ward": func(*sim) {}},
		`mailbox In is an entry, so it must carry *ets.Entity`:        {"Clinic": func(s *sim) { process.NewMailbox[int](s, "In", 1) }},
		`mailbox In: a message arrived when it was full`:              {"Clinic": server(0, 3, "Home")},
		`process loop: mailbox Out is an exit, so nothing can be rec`: {"Ward": func(s *sim) { out := mailbox(s, "Out", 0); forever(s, func(p *proc) { out.Receive(p) }) }},
		`process loop: it has no place among the senders of event`:    {"Ward": func(s *sim) { ward(s); forever(s, func(p *proc) { p.Fire("alarm") }) }},
	} {
		_, err := run(t, testkit.Case("a3-priority"), replacements)
		expectError(t, err, want)
	}
}

func TestAnEventThatCannotComeIsNamed(t *testing.T) {
	waitingFor := func(event string) func(*sim) {
		return func(s *sim) { forever(s, func(p *proc) { p.Wait(event) }) }
	}
	_, err := run(t, testkit.Case("c1-events"), models{"West": waitingFor("alram")})
	expectError(t, err, `process loop: it waits for "alram", but the federate is not among the receivers of that event; it receives alarm, clear; did you mean alarm?`)
	_, err = run(t, testkit.Case("c1-events"), models{"East": waitingFor("clear")})
	expectError(t, err, `it waits for "clear", but the federate is not among the receivers of that event; it receives alarm`)
}

func TestAMisspeltNameGetsASuggestion(t *testing.T) {
	once := func(body func(*proc)) func(*sim) { return func(s *sim) { s.Spawn("once", body) } }
	for _, c := range []struct {
		file, federate string
		model          func(*sim)
		meant          string
	}{
		{"a2-bounded", "Oven", func(s *sim) { mailbox(s, "Inn", 1) }, "Inn"},
		{"a2-bounded", "Lathe", func(s *sim) { mailbox(s, "Otu", 1) }, "Otu"},
		{"b1-resource", "North", once(func(p *proc) { p.Acquire(map[string]int{"fiter": 1}) }), "fitter"},
		{"c1-events", "West", once(func(p *proc) { p.Fire("alram") }), "alarm"},
		{"d1-variables", "Factory", once(func(p *proc) { p.Add("stok", 1) }), "stock"},
		{"d1-variables", "Factory", once(func(p *proc) { p.Write("stok", 1) }), "stock"},
		{"d1-variables", "Auditor", once(func(p *proc) { p.Read("stok") }), "stock"},
	} {
		_, err := run(t, testkit.Case(c.file), models{c.federate: c.model})
		expectError(t, err, "did you mean "+c.meant+"?")
	}
}
