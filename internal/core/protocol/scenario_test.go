package protocol_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/testkit"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

func runWorld(t *testing.T, p *plan.Plan, prepare func(*world)) *world {
	t.Helper()
	w := newWorld(1, p, nil)
	prepare(w)
	w.startAll()
	if err := w.run(); err != nil {
		t.Fatal(err)
	}
	return w
}

// What a node holds is counted, since memory itself belongs in benchmarks.
func TestWhatNodesHoldDoesNotGrowWithTheRun(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name, slow string
		end        int
		set        []string
	}{
		{"bicycle", "BAL", 20_000, nil},
		{"shared-state", "Reader", 50_000, []string{"shared.variables.level.method=PushROTG", "federates.Reader.blocks.Read.every=100"}},
		{"shared-state", "Reader", 50_000, []string{"shared.variables.level.method=PullROTG", "federates.Reader.blocks.Read.every=1000"}},
	} {
		for _, journaled := range []bool{false, true} {
			const window = 32
			var most [2]int
			// A peak follows the longest delay, so both lengths get as many chances of one.
			for i, runs := range []uint64{10, 1} {
				p := testkit.Load(t, testkit.Case(c.name), append(c.set, fmt.Sprint("time.end=", c.end*10/int(runs)))...)
				for seed := range runs {
					w := runWorld(t, p, func(w *world) {
						w.Rand, w.window, w.journaled, w.slowness[c.slow] = rand.New(rand.NewPCG(1+seed, 2)), window, journaled, 2000
					})
					most[i] = max(most[i], w.retained)
				}
			}
			if most[1] > 2*most[0] {
				t.Errorf("%s %v, journal %v: a node held %d items, and %d in a run ten times as long", c.name, c.set, journaled, most[0], most[1])
			}
		}
	}
}

func TestAReaderThatIsNotReadingIsNotHeldBack(t *testing.T) {
	const text = `
time: {end: 1000}
entities: {p: {}}
shared: {variables: {v: {initial: 0, writers: [Owner], readers: [Reader]}}}
federates:
  Owner: {blocks: {A: {type: source, entity: p, every: 1, add: {v: 1}, to: Done}, Done: {type: sink}}}
  Reader: {blocks: {A: {type: source, entity: p, every: 100, to: Out}, Out: {type: exit}}}
  Next: {blocks: {In: {type: entry, to: Done}, Done: {type: sink}}}
links: [{from: Reader.Out, to: Next.In, entity: p}]`
	for method, want := range map[string]int{"PullTSO": 0, "PullRO": 9, "PushRO": 9, "PullROTG": 9, "PushROTG": 9, "auto": 9} {
		sent := -1
		runWorld(t, testkit.Plan(t, text, "shared.variables.v.method="+method), func(w *world) {
			// For a second, the owner is heard at the start barrier and no further.
			w.watch = func(packet protocol.Packet) bool {
				return packet.To == "Owner" && w.now < 1e6 && w.lives["Owner"] != nil && w.lives["Owner"].node.Members()[0].Admitted()
			}
			w.after(1e6, func() { sent = len(w.transfers) })
		})
		if sent != want {
			t.Errorf("under %s the reader sent %d entities while the owner stood still, want %d", method, sent, want)
		}
	}
}

func TestAutoPushesToAKeenReaderAndNotToARareOne(t *testing.T) {
	for every, wantPush := range map[string]bool{"10": true, "20000": false} {
		p := testkit.Load(t, testkit.Case("shared-state"), "time.end=200000", "shared.variables.level.method=auto", "federates.Reader.blocks.Read.every="+every)
		bytes := 0
		w := runWorld(t, p, func(w *world) {
			w.slowness["Owner"], w.slowness["Reader"] = 1, 1000
			w.watch = func(packet protocol.Packet) bool {
				if packet.From == "@variable-level" && packet.To == "Reader" {
					bytes += len(packet.Data)
				}
				return false
			}
		})
		const writes = 2000
		requests := w.outcome.Execution.VariableRequests["level"]
		if pushed := bytes > writes; pushed != wantPush || requests > writes/10 {
			t.Errorf("reading every %s: %d bytes of versions and %d requests", every, bytes, requests)
		}
	}
}

const senderAndSink = `
time: {unit: s, end: 1000}
entities: {p: {n: int}}
federates:
  Odd: {external: true}
  Back: {blocks: {In: {type: entry, to: Out}, Out: {type: exit}}}
links: [{from: Odd.Out, to: Back.In, entity: p, travel: 1}, {from: Back.Out, to: Odd.In, entity: p, travel: 1}]`

func TestAReplayThatDiffersIsCaught(t *testing.T) {
	for _, c := range []struct {
		name   string
		copies func(second bool, n int64) (copies, value int64)
		want   string
	}{
		{"another value", func(second bool, n int64) (int64, int64) {
			return 1, map[bool]int64{true: -1, false: n}[second && n == 3]
		},
			"it now sends transfer 3 to Back on link Odd.Out -> Back.In at 2 s (arriving at 3 s, n -1) where it sent a different one at 2 s"},
		{"one more", func(second bool, n int64) (int64, int64) {
			return map[bool]int64{true: 2, false: 1}[second && n == 3], n
		},
			"it now sends transfer 4 to Back on link Odd.Out -> Back.In at 2 s"},
		{"none from then on", func(second bool, n int64) (int64, int64) {
			return map[bool]int64{true: 0, false: 1}[second && n >= 3], n
		},
			"it has not sent transfer 3 to Back on link Odd.Out -> Back.In at 2 s"},
	} {
		lives := 0
		w := newWorld(1, testkit.Plan(t, senderAndSink), testkit.Models{"Odd": func() handler.Model {
			lives++
			second, n := lives > 1, int64(0)
			return handler.StepFunc(func(f *handler.Federate) (ets.Time, error) {
				n++
				copies, value := c.copies(second, n)
				for range copies {
					entity, _ := f.NewEntity("p")
					_ = entity.Set("n", value)
					_ = f.Send("Out", entity)
				}
				return f.After(1), nil
			})
		}})
		w.journaled = true
		w.watch = func(protocol.Packet) bool {
			if lives == 1 && len(w.log("Odd").entries) > 20 {
				w.after(0, func() { w.start("Odd") })
				w.watch = nil
			}
			return false
		}
		w.startAll()
		if err := w.run(); err == nil || !strings.Contains(err.Error(), "Odd is not deterministic") || !strings.Contains(err.Error(), c.want) || w.outcome != nil {
			t.Errorf("%s: got %v, want %q and no results", c.name, err, c.want)
		}
	}
}

func TestADifferenceThatTheSendersJournalMissedIsCaught(t *testing.T) {
	lives := 0
	text := "time: {end: 10}\nentities: {p: {n: int}}\nfederates: {Odd: {external: true}, B: {blocks: {In: {type: entry, to: Done}, Done: {type: sink}}}}\nlinks: [{from: Odd.Out, to: B.In, entity: p}]"
	w := newWorld(1, testkit.Plan(t, text), testkit.Models{"Odd": func() handler.Model {
		lives++
		return handler.StepFunc(func(f *handler.Federate) (ets.Time, error) {
			entity, _ := f.NewEntity("p")
			_ = entity.Set("n", lives)
			return ets.Never, f.Send("Out", entity)
		})
	}})
	w.journaled, w.slowness["journal of Odd"] = true, 1e6
	w.watch = func(packet protocol.Packet) bool {
		if packet.Entity != "" && lives == 1 {
			w.after(0, func() { w.start("Odd") })
		}
		return false
	}
	w.startAll()
	if err := w.run(); err == nil || !strings.Contains(err.Error(), "Odd is not deterministic: after a restart it differed from its earlier self, at or before transfer 1 to B") {
		t.Errorf("got %v", err)
	}
}

func TestTheLargestValuesFitAndSurviveACrash(t *testing.T) {
	t.Parallel()
	large := strings.Repeat("x", 500_000)
	p := testkit.Plan(t, `
time: {end: 12}
entities: {p: {text: string, n: int}}
shared: {variables: {v: {initial: "", writers: [S], readers: [R], method: PushROTG}}}
federates:
  S: {blocks: {A: {type: source, entity: p, every: 1, set: {text: &large `+large+`}, write: {v: *large}, to: Out}, Out: {type: exit}}}
  R: {blocks: {In: {type: entry, set: {n: =len(shared.v)}, to: Out}, Out: {type: exit}}}
  T: {blocks: {In: {type: entry, to: Done}, Done: {type: sink}}}
links: [{from: S.Out, to: R.In, entity: p}, {from: R.Out, to: T.In, entity: p}]`)
	for seed := range uint64(4) {
		w := newWorld(seed, p, nil)
		w.journaled, w.window, w.slowness["journal of R"] = true, 1000, 5000
		w.startAll()
		w.crash(w.names())
		if err := w.run(); err != nil {
			t.Fatal(err)
		}
		if want := testkit.Sequential(t, p, nil); w.outcome.Digest != want.Digest || w.outcome.Entities != want.Entities {
			t.Errorf("seed %d: the results differ", seed)
		}
	}
}

func TestABurstGoesOutAWindowAtATime(t *testing.T) {
	p := testkit.Plan(t, `
time: {end: 5}
entities: {p: {}}
federates:
  S: {blocks: {A: {type: source, entity: p, every: 0, limit: 1000, to: Out}, Out: {type: exit}}}
  R: {blocks: {In: {type: entry, to: Done}, Done: {type: sink}}}
links: [{from: S.Out, to: R.In, entity: p}]`)
	for _, journaled := range []bool{false, true} {
		atOnce := map[int64]int{}
		w := runWorld(t, p, func(w *world) {
			w.window, w.journaled, w.noRetries = 50, journaled, true
			w.watch = func(packet protocol.Packet) bool {
				if packet.Entity != "" {
					atOnce[w.now]++
				}
				return false
			}
		})
		if most := slices.Max(slices.Collect(maps.Values(atOnce))); most > 50 || len(w.transfers) != 1000 || w.repeats > 0 {
			t.Errorf("%d at once, %d in all and %d twice", most, len(w.transfers), w.repeats)
		}
	}
}

func TestAChangedModelIsRefusedDuringARunAndAfterIt(t *testing.T) {
	file := testkit.WriteFile(t, "f.yaml", "time: {end: 500}\nentities: {p: {}}\nfederates: {F: {blocks: {A: {type: source, entity: p, table: t.csv, to: Done}, Done: {type: sink}}}}")
	load := func(rows string) *plan.Plan {
		must(os.WriteFile(filepath.Join(filepath.Dir(file), "t.csv"), []byte(rows), 0o600))
		return testkit.Load(t, file)
	}
	for _, when := range []int64{500_000, 5_000_000} {
		w := newWorld(1, load("time\n1\n"), nil)
		w.journaled = true
		for _, name := range []string{protocol.CoordinatorName, "F"} {
			w.start(name)
		}
		w.after(1_000_000, func() { w.start("@monitor") })
		w.after(when, func() {
			w.plan = load("time\n2\n")
			w.start("F")
		})
		if _ = w.run(); w.exits["F"] == nil || !strings.Contains(w.exits["F"].Error(), "F was refused: its model or a table has changed") {
			t.Errorf("at %d: %v", when, w.exits["F"])
		}
	}
}

func TestAFederateThatStartsAgainIsToldThePace(t *testing.T) {
	w := newWorld(1, testkit.Load(t, testkit.Case("zero-cycle"), "time.pace=2", "federates.Clerk.blocks.New.first=0"), nil)
	w.journaled = true
	w.watch = func(packet protocol.Packet) bool {
		return packet.To == "Clerk" && w.now > 100_000 && w.now < 20e6 || packet.Entity != "" && w.now < 20e6
	}
	w.startAll()
	var told ets.Time
	w.after(10e6, func() { w.start("Office") })
	w.after(11e6, func() { told = w.lives["Office"].node.Members()[0].Paced() })
	if err := w.run(); err != nil || told < 20e6 || told > 22e6 {
		t.Errorf("after 10 s at 2 units a second it was told of tick %d (%v)", told, err)
	}
}
