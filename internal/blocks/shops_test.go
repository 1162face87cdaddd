package blocks_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/testkit"
)

// at returns a source, with its comma, of one entity that is named by its time.
func at(to string, times ...float64) (sources string) {
	for i, time := range times {
		sources += fmt.Sprintf("%s%d: {type: source, entity: p, first: %v, every: 1, limit: 1, set: {id: t%[3]v}, to: %[1]s}, ", to, i, time)
	}
	return sources
}

func shop(keys, blocks string) string {
	return head + "federates: {F: {" + keys + " blocks: {" + blocks + ", Done: {type: sink}, Lost: {type: sink}}}}\n"
}

// calendar is for a shop whose blocks are in F. Each event is fired once, from a federate of its own.
func calendar(text string, events ...any) string {
	var sources, shared string
	for i := 0; i < len(events); i += 2 {
		sources += fmt.Sprintf("S%d: {type: source, entity: p, first: %v, every: 1, limit: 1, fire: %s, to: X}, ", i, events[i+1], events[i])
		if declared := fmt.Sprintf("%s: {senders: [C], receivers: [F]}, ", events[i]); !strings.Contains(shared, declared) {
			shared += declared
		}
	}
	return strings.Replace(text, "federates: {", "shared: {events: {"+shared+"}}\nfederates: {C: {blocks: {"+sources+"X: {type: sink}}}, ", 1)
}

// Each answer is worked out from the rules alone.
func TestWhatShopsAndClinicsDo(t *testing.T) {
	const clerk = "W: {type: activity, time: 10, to: Done}"
	const benches = "W: {type: activity, servers: 3, time: 10, uses: {fitter: 1}, pause: close, resume: open, start_in_pause: false, to: Done}"
	for _, c := range []struct {
		name, text, done, lost string
		figures                map[string]float64
	}{
		{"a caller hangs up", shop("", at("Q", 0, 1, 7)+"Q: {type: queue, patience: 5, gives_up_to: Lost, to: W}, "+clerk),
			"t0@10 t7@20", "t1@6", map[string]float64{"Q gave_up": 1, "Q mean_wait": 8.0 / 3}},
		{"one gives up from the middle of an ordered queue", shop("", at("Q", 0, 1, 2, 3)+
			`Q: {type: queue, order: entity.id, patience: "=entity.id == 't2' ? 1 : 50", gives_up_to: Lost, to: W}, `+clerk), "t0@10 t1@20 t3@30", "t2@3", nil},
		{"customers balk", shop("", at("Door", 0, 1, 2, 3, 4)+"Door: {type: queue, to: {first_free: [Q, Lost]}}, Q: {type: queue, capacity: 2, to: W}, "+clerk),
			"t0@10 t1@20 t2@30", "t3@3 t4@4", nil},
		{"the first free machine", shop("", at("Q", 0, 1, 2)+"Q: {type: queue, to: {first_free: [A, W]}}, A: {type: activity, time: 4, to: Lost}, "+clerk),
			"t1@11", "t0@4 t2@8", nil},
		{"whichever frees first", shop("", at("Q", 0, 0.5, 2)+"Q: {type: queue, to: [{to: Lost, when: now > 50}, {to: {first_free: [W, A]}}]}, A: {type: activity, time: 4, to: Lost}, "+clerk),
			"t0@10", "t0.5@4.5 t2@8.5", nil},
		{"the shortest line, and of equals the first", shop("", at("Q", 0, 1, 2, 11)+"Q: {type: queue, to: {shortest: [A, B]}}, "+
			"A: {type: activity, servers: 5, time: 30, to: Done}, B: {type: activity, servers: 5, time: 5, to: Lost}"), "t0@30 t2@32", "t1@6 t11@16", nil},
		{"staff by the hour", strings.Replace(shop("", "A: "+src("a", 0, 0, 5, "W")+", W: {type: activity, time: 30, servers: {schedule: {0: 1, 1h: 2, 2h: 0}}, to: Done}"), "100", "240", 1),
			"a1@30 a2@60 a3@90 a4@90 a5@120", "", map[string]float64{"W utilisation": 150.0 / 180}},
		{"work in hand is finished on overtime, and none starts as a shift ends", shop("", "A: "+src("a", 0, 0, 4, "W")+
			", W: {type: activity, time: 10, servers: {schedule: {0: 1, 10: 0, 30: 1, 35: 0}, repeat: 60}, to: Done}"), "a1@10 a2@40 a3@70", "", map[string]float64{"W utilisation": 1}},
		{"a local resource by the hour", shop("resources: {r: {schedule: {20: 2, 25: 0}, repeat: 50}},", "A: "+src("a", 0, 0, 3, "W")+
			", W: {type: activity, time: 10, servers: unlimited, uses: {r: 1}, to: Done}"), "a1@30 a2@30 a3@80", "", nil},
		{"a shared one", shop("", "A: "+src("a", 0, 0, 3, "W")+", W: {type: activity, time: 5, servers: unlimited, uses: {r: 1}, to: Done}") +
			"shared: {resources: {r: {capacity: {schedule: {20: 2, 25: 0}, repeat: 50}, users: [F]}}}", "a1@25 a2@25 a3@75", "", nil},
		{"work goes on after a breakdown", shop("", at("W", 0)+`W: {type: activity, time: 10, breaks: {after: "=count == 1 ? 4 : 999", for: 5}, to: Done}`),
			"t0@15", "", map[string]float64{"W down_time": 5, "W breakdowns": 1, "W utilisation": 0.1}},
		{"or begins again", shop("", at("W", 0)+`W: {type: activity, time: 10, breaks: {after: "=count == 1 ? 4 : 999", for: 5, restart: true}, to: Done}`), "t0@19", "", nil},
		{"wear counts only work, and a job that ends with it is done", shop("", at("W", 0, 30, 41, 70)+"W: {type: activity, time: 10, breaks: {after: 20, for: 7, by: work}, to: Done}"),
			"t0@10 t30@40 t41@57 t70@80", "", map[string]float64{"W breakdowns": 2}},
		{"riders share a car", shop("", "A: "+src("a", 1, 1, 7, "B")+", B: {type: batch, size: 3, timeout: 10, to: W}, "+
			"W: {type: activity, time: 5, set: {id: car}, to: S}, S: {type: separate, to: Done}"),
			"a1@8 a2@8 a3@8 a4@13 a5@13 a6@13 a7@22", "", map[string]float64{"Done mean_age": 57.0 / 7, "B batches": 3, "W entered": 3, "S entered": 7}},
		{"a short batch takes on newcomers while it waits", shop("", at("B", 0, 3, 8)+"B: {type: batch, size: 3, timeout: 1, to: W}, W: {type: activity, time: 10, to: S}, S: {type: separate, to: Done}"),
			"t0@11 t3@21 t8@21", "", nil},
		{"a batch of batches", shop("", "A: "+src("a", 1, 1, 7, "B")+", B: {type: batch, size: 2, to: C}, C: {type: batch, size: 2, to: S}, S: {type: separate, to: T}, T: {type: separate, to: Done}"),
			"a1@4 a2@4 a3@4 a4@4", "", map[string]float64{"B held_entities": 1, "C held": 1, "C held_entities": 2}},
		{"a room is kept across steps", shop("resources: {room: 1},", "A: "+src("a", 0, 0, 2, "T")+", T: {type: seize, uses: {room: 1}, to: P}, "+
			"P: {type: activity, time: 5, to: W}, W: {type: activity, time: 10, to: R}, R: {type: release, frees: room, to: Done}"), "a1@15 a2@30", "", nil},
		{"a shared room goes back as its holder ends, and one who waits may give up", shop("", at("T", 0, 1, 8)+
			"T: {type: seize, uses: {room: 1}, patience: 5, gives_up_to: Lost, to: W}, W: {type: activity, servers: 9, time: 10, to: Done}") +
			"shared: {resources: {room: {capacity: 1, users: [F]}}}", "t0@10 t8@20", "t1@6", nil},
		{"those who find a room free take no place in the line", shop("resources: {room: 3},", "A: "+src("a", 0, 0, 5, "{first_free: [T, Lost]}")+
			", T: {type: seize, uses: {room: 1}, capacity: 1, to: W}, W: {type: activity, servers: 9, time: 10, to: Done}"), "a1@10 a2@10 a3@10 a4@20", "a5@0", nil},
		{"nobody gives up in the instant that would serve them", shop("", at("Q", 0, 1, 5)+`Q: {type: queue, patience: "=entity.id == 't5' ? 15 : 50", gives_up_to: Lost, to: W}, `+clerk),
			"t0@10 t1@20 t5@30", "", nil},
		{"nor with a shared resource", shop("", at("T", 0, 5, 10)+"T: {type: seize, uses: {room: 1}, patience: 0, gives_up_to: Lost, to: W}, "+clerk) +
			"shared: {resources: {room: {capacity: 1, users: [F]}}}", "t0@10 t10@20", "t5@5", nil},
		{"nor before a bounded link", strings.Replace(shop("", "In: {type: entry, to: W}, W: {type: activity, servers: 2, time: 10, to: Done}, Gone: {type: entry, to: Lost}"), "federates: {",
			"federates: {G: {blocks: {A: "+src("a", 0, 0, 3, "Q")+", "+at("Q", 10)+"Q: {type: queue, patience: 0, gives_up_to: Y, to: X}, X: {type: exit}, Y: {type: exit}}}, ", 1) +
			"links: [{from: G.X, to: F.In, entity: p, bounded: true}, {from: G.Y, to: F.Gone, entity: p}]", "a1@10 a2@10 t10@20", "a3@0", nil},
		{"a batch gives back what its members hold", shop("resources: {room: 2},", "A: "+src("a", 0, 0, 4, "T")+", T: {type: seize, uses: {room: 1}, to: B}, B: {type: batch, size: 2, to: R}, "+
			"R: {type: release, frees: room, to: W}, W: {type: activity, servers: 9, time: 10, to: S}, S: {type: separate, to: Done}"), "a1@10 a2@10 a3@10 a4@10", "", nil},
		{"each pause has its own end", calendar(shop("", "A: "+src("a", 0, 0, 4, "W")+", W: {type: activity, time: 7, pause: [failed, away], resume: {failed: mended, away: back}, to: Done}"),
			"failed", 10, "away", 20, "back", 30, "mended", 50), "a1@7 a2@14 a3@57 a4@64", "", nil},
		{"no work starts in a pause", calendar(shop("resources: {fitter: 1},", "A: "+src("a", 0, 0, 3, "W")+", "+benches), "close", 5, "open", 60), "a1@10 a2@70 a3@80", "", nil},
		{"nor in its first instant", shop("", "A: "+src("a", 0, 0, 3, "W")+", W: {type: activity, time: 4, pause: close, resume: open, start_in_pause: false, to: Done}, "+
			"C: {type: source, entity: p, first: 8, every: 999, fire: close, to: X}, O: {type: source, entity: p, first: 24, every: 999, fire: open, to: X}, X: {type: sink}") +
			"shared: {events: {close: {senders: [F], receivers: [F]}, open: {senders: [F], receivers: [F]}}}", "a1@4 a2@8 a3@28", "", nil},
	} {
		t.Run(c.name, func(t *testing.T) {
			got := testkit.Sequential(t, testkit.Plan(t, c.text), nil)
			if done, lost := arrivals(t, got, "F.Done"), arrivals(t, got, "F.Lost"); done != c.done || lost != c.lost {
				t.Errorf("got %q and %q, want %q and %q", done, lost, c.done, c.lost)
			}
			for name, want := range c.figures {
				if block, figure, _ := strings.Cut(name, " "); !(math.Abs(got.Figure("F."+block, figure)-want) < 1e-9) {
					t.Errorf("%s is %v, want %v", name, got.Figure("F."+block, figure), want)
				}
			}
			if len(got.Warnings()) > 0 || len(got.Stuck) > 0 {
				t.Errorf("it warns of %q, and %v is stuck", got.Warnings(), got.Stuck)
			}
		})
	}
}

func TestQueuesAgainstTheirClosedForms(t *testing.T) {
	poisson := func(mean float64, to string) string {
		return fmt.Sprintf("A: {type: source, entity: p, every: {exponential: %v}, to: %s}, ", mean, to)
	}
	lost := func(got testkit.Outcome) float64 {
		return got.Figure("F.Lost", "entered") / got.Figure("F.A", "entered")
	}
	figure := func(block, name string) func(testkit.Outcome) float64 {
		return func(got testkit.Outcome) float64 { return got.Figure("F."+block, name) }
	}
	erlangA := poisson(0.5, "Q") + "Q: {type: queue, patience: {exponential: 1}, gives_up_to: Lost, to: W}, W: {type: activity, servers: 2, time: {exponential: 1}, to: Done}"
	breaking := func(by string) string {
		return poisson(2, "Q") + "Q: {type: queue, to: W}, W: {type: activity, time: {exponential: 1}, breaks: {after: {exponential: 4}, for: {uniform: [0, 2]}, by: " + by + "}, to: Done}"
	}
	for _, c := range []struct {
		name, keys, blocks string
		measure            func(testkit.Outcome) float64
		want               float64
	}{
		{"Erlang B", "", poisson(0.5, "{first_free: [W, Lost]}") + "W: {type: activity, servers: 3, time: {uniform: [0, 2]}, to: Done}", lost, 4.0 / 19},
		{"Erlang B with a held resource", "resources: {r: 3},", poisson(0.5, "T") +
			"T: {type: seize, uses: {r: 1}, patience: 0, gives_up_to: Lost, to: W}, W: {type: activity, servers: 9, time: 1, to: Done}", lost, 4.0 / 19},
		{"Erlang A: those who leave", "", erlangA, lost, 2 / math.Exp(2)},
		{"Erlang A: the queue", "", erlangA, figure("Q", "mean_length"), 4 / math.Exp(2)},
		{"M/M/1/3", "", poisson(1.25, "{first_free: [Q, Lost]}") + "Q: {type: queue, capacity: 2, to: W}, W: {type: activity, time: {exponential: 1}, to: Done}", lost, 0.512 * 0.2 / (1 - 0.4096)},
		{"availability by the clock", "", breaking("clock"), figure("W", "down_share"), 1.0 / (4 + 1)},
		{"availability by work", "", breaking("work"), figure("W", "down_share"), 0.5 / 4},
		{"the wait for a batch", "", poisson(1, "B") + "B: {type: batch, size: 5, to: Done}", figure("B", "mean_wait"), 2},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			got := c.measure(testkit.Sequential(t, testkit.Plan(t, shop(c.keys, c.blocks), "time.end=300000"), nil))
			if !(math.Abs(got/c.want-1) < 0.025) {
				t.Errorf("got %v, want %v", got, c.want)
			}
		})
	}
}

func TestPausesThatSurpriseKeepTheirResultsAndWarn(t *testing.T) {
	jobs := "A: " + src("a", 0, 0, 3, "W") + ", "
	for _, c := range []struct{ text, done, warning string }{
		{calendar(shop("", jobs+"W: {type: activity, time: 7, pause: [failed, away], resume: [mended, back], to: Done}"), "failed", 10, "away", 20, "back", 30, "mended", 50),
			"a1@7 a2@14 a3@37", "F.W had pauses that overlapped"},
		{calendar(shop("", jobs+"W: {type: activity, time: 7, pause: failed, resume: mended, to: Done}"), "failed", 10, "failed", 20, "mended", 30, "mended", 50),
			"a1@7 a2@14 a3@37", "F.W had pauses that overlapped"},
		{calendar(shop("", jobs+"W: {type: activity, time: 7, pause: [failed, away], resume: [mended, back], to: Done}"), "failed", 10, "mended", 20, "away", 21, "back", 50),
			"a1@7 a2@14 a3@27", ""},
		{calendar(shop("resources: {r: 1},", jobs+"W: {type: activity, servers: 3, time: 10, uses: {r: 1}, pause: close, resume: open, to: Done}"), "close", 5, "open", 60),
			"a1@10 a2@20 a3@30", "F.W began work during a pause"},
		{calendar(shop("resources: {r: 1},", jobs+"W: {type: activity, servers: 3, time: 10, uses: {r: 1}, pause: close, start_in_pause: true, to: Done}"), "close", 5),
			"a1@10 a2@20 a3@30", ""},
		{shop("", jobs+"W: {type: activity, time: 4, pause: close, to: Done}, C: {type: source, entity: p, first: 8, every: 999, fire: close, to: Lost}") +
			"shared: {events: {close: {senders: [F], receivers: [F]}}}", "a1@4 a2@8 a3@12", "F.W began work in the same instant as a pause"},
	} {
		got := testkit.Sequential(t, testkit.Plan(t, c.text), nil)
		warned := strings.Join(got.Warnings(), "\n")
		if done := arrivals(t, got, "F.Done"); done != c.done || !strings.HasPrefix(warned, c.warning) || c.warning == "" && warned != "" {
			t.Errorf("got %q and %q, want %q and %q", done, warned, c.done, c.warning)
		}
	}
}

func TestDeadlocksThroughSuppliesAndHeldResources(t *testing.T) {
	split := func(frameTravel int) string {
		return head + fmt.Sprintf(`federates:
  S: {blocks: {A: {type: source, entity: p, every: 1, set: {n: =count}, to: Belt}, Belt: {type: activity, time: 0.5, to: [{to: X, when: "entity.n == %d"}, {to: Y}]}, X: {type: exit}, Y: {type: exit}}}
  F: {blocks: {I: {type: entry, to: Frames}, J: {type: entry, to: Wheels}, Frames: {type: queue, capacity: 1}, Wheels: {type: queue, capacity: 2},
    Build: {type: assemble, needs: {Wheels: 2, Frames: 1}, makes: p, to: Done}, Done: {type: sink}}}
links: [{from: S.X, to: F.I, entity: p, bounded: true, travel: %d}, {from: S.Y, to: F.J, entity: p, bounded: true}]`, map[int]int{0: 5, 500: 1}[frameTravel], frameTravel)
	}
	crossed := func(first, second string) string {
		return at(first+"1", 0) + fmt.Sprintf("%[1]s1: {type: seize, uses: {%[1]s: 1}, to: %[1]s2}, %[1]s2: {type: activity, time: 1, to: %[1]s3}, %[1]s3: {type: seize, uses: {%[2]s: 1}, to: Done}", first, second)
	}
	for _, c := range []struct{ name, text, want string }{
		{"an assembly that is split from its belt", split(0), "S.A: S.Belt; S.Belt: F.Build; F.Build: S.Belt"},
		{"but not while the part is on its way", split(500), ""},
		{"two who each hold what the other wants", shop("resources: {a: 1, b: 1},", crossed("a", "b")+", "+crossed("b", "a")),
			"F.a3: resource b (held by F.b3); F.b3: resource a (held by F.a3)"},
		{"the same across federates", head + "federates: {F: {blocks: {" + crossed("a", "b") + ", Done: {type: sink}}}, G: {blocks: {" + crossed("b", "a") + ", Done: {type: sink}}}}\n" +
			"shared: {resources: {a: {capacity: 1, users: [F, G]}, b: {capacity: 1, users: [F, G]}}}", "F.a3: resource b (held by G.b3); G.b3: resource a (held by F.a3)"},
		{"a batch that needs more than can hold a room", shop("resources: {a: 2},", at("T", 0, 1, 2)+"T: {type: seize, uses: {a: 1}, to: B}, B: {type: batch, size: 3, to: Done}"),
			"F.T: resource a (held by F.B)"},
		{"a holder that waits for a federate that wants it too", head + "federates: {F: {blocks: {" + at("T", 0, 1) + "T: {type: seize, uses: {a: 1}, to: X}, X: {type: exit}}}, " +
			"G: {blocks: {I: {type: entry, to: W}, W: {type: activity, time: 1, uses: {a: 1}, to: Done}, Done: {type: sink}}}}\n" +
			"links: [{from: F.X, to: G.I, entity: p, bounded: true, travel: 5}]\nshared: {resources: {a: {capacity: 1, users: [F, G]}}}", "F.T: G.W; G.W: resource a (held by F.T)"},
		{"a holder that is still at work", shop("resources: {a: 1},", at("T", 0, 1)+"T: {type: seize, uses: {a: 1}, to: W}, W: {type: activity, time: 500, to: Done}"), ""},
		{"servers that never come back", shop("", at("W", 0, 20)+"W: {type: activity, time: 1, servers: {schedule: {0: 1, 10: 0}}, to: Done}"), "F.W1: F.W; F.W: "},
		{"servers that will", shop("", at("W", 0, 20)+"W: {type: activity, time: 1, servers: {schedule: {0: 1, 10: 0}, repeat: 500}, to: Done}"), ""},
		{"a resource that never comes back", shop("resources: {a: {schedule: {0: 1, 10: 0}}},", at("W", 20)+"W: {type: activity, time: 1, uses: {a: 1}, to: Done}"),
			"F.W: resource a (off duty for good)"},
	} {
		var stuck []string
		for _, s := range testkit.Sequential(t, testkit.Plan(t, c.text), nil).Stuck {
			stuck = append(stuck, s.Part+": "+strings.Join(s.WaitsFor, ", "))
		}
		if got := strings.Join(stuck, "; "); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

func TestTheSummarySaysWhatIsStillInTheSystem(t *testing.T) {
	var summary strings.Builder
	testkit.Sequential(t, testkit.Plan(t, head+`federates:
  S: {blocks: {A: {type: source, entity: p, first: 0, every: 2, to: Out}, Out: {type: exit}}}
  F: {blocks: {In: {type: entry, to: Q}, Q: {type: queue, to: W}, W: {type: activity, time: 5, to: Done}, Done: {type: sink}}}
links: [{from: S.Out, to: F.In, entity: p, travel: 3}]`, "time.end=15"), nil).Print(&summary)
	const want = "STILL IN THE SYSTEM ENTITIES in all 6 F.Q 3 on the way from S.Out to F.In 2 F.W 1"
	if !strings.Contains(strings.Join(strings.Fields(summary.String()), " "), want) {
		t.Errorf("got\n%s", &summary)
	}
}

func TestWhatABatchSeizesDoesNotOutlastItInSilence(t *testing.T) {
	for after, want := range map[string]int{"S": 1, "R0": 0} {
		text := shop("resources: {van: 1},", at("B", 0)+"B: {type: batch, size: 2, to: T}, T: {type: seize, uses: {van: 1}, to: [{to: R0, when: now < 0}, {to: "+after+"}]}, "+
			"R0: {type: release, to: S}, S: {type: separate, to: R}, R: {type: release, to: [{to: Lost, chance: 0.5}, {to: Done}]}")
		if got := testkit.Plan(t, text).Warnings; len(got) != want {
			t.Errorf("by way of %s it warns of %v", after, got)
		}
	}
}

func TestWhatCannotWorkIsRefusedWithTheReason(t *testing.T) {
	const linked = "links: [{from: F.Out, to: F.In, entity: p, bounded: true}]"
	const ports = ", Out: {type: exit}, In: {type: entry, to: Done}"
	for want, text := range map[string]string{
		`needs "gives_up_to"`:                           shop("", at("Q", 0)+"Q: {type: queue, patience: 1, to: Done}"),
		`is only for a block with "patience"`:           shop("", at("Q", 0)+"Q: {type: queue, gives_up_to: Lost, to: Done}"),
		"an entity that gives up must have somewhere":   shop("", at("Q", 0)+"Q: {type: queue, patience: 1, gives_up_to: W, to: Done}, W: {type: activity, time: 1, to: Done}"),
		"only the other federate knows whether it is":   shop("", at("Q", 0)+"Q: {type: queue, to: {first_free: [Out, Lost]}}"+ports) + linked,
		"so it would always be the shortest":            shop("", at("Q", 0)+"Q: {type: queue, to: {shortest: [Done, Lost]}}"),
		"is in this list twice":                         shop("", at("Q", 0)+"Q: {type: queue, to: {first_free: [Done, Done]}}"),
		"a link cannot carry its members":               shop("", at("B", 0)+"B: {type: batch, size: 2, to: Out}"+ports) + linked,
		"can never make a batch of 3":                   shop("", at("B", 0)+"B: {type: batch, size: 3, capacity: 2, to: Done}"),
		"holds a resource":                              shop("", at("R", 0)+"R: {type: release, to: Done}"),
		"so they are given back together":               shop("resources: {a: 1, b: 1},", at("T", 0)+"T: {type: seize, uses: {a: 1, b: 1}, to: R}, R: {type: release, frees: a, to: Done}"),
		`no seize block before this one takes "b"`:      shop("resources: {a: 1, b: 1},", at("T", 0)+"T: {type: seize, uses: {a: 1}, to: R}, R: {type: release, frees: b, to: Done}"),
		"servers is 0 at all times":                     shop("", at("W", 0)+"W: {type: activity, time: 1, servers: {schedule: {0: 0}}, to: Done}"),
		"break down again as soon as it was mended":     shop("", at("W", 0)+"W: {type: activity, time: 1, breaks: {after: 0, for: 1}, to: Done}"),
		`"start_in_pause" is only for an activity with`: shop("", at("W", 0)+"W: {type: activity, time: 1, start_in_pause: false, to: Done}"),
		`is not among the events of "pause"`:            calendar(shop("", at("W", 0)+"W: {type: activity, time: 1, pause: a, resume: {b: a}, to: Done}"), "a", 1, "b", 2),
	} {
		if _, err := config.Parse("test.yaml", []byte(text), config.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
