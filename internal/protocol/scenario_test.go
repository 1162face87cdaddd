package protocol_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/plan"
	"github.com/tandem-sim/tandem/internal/protocol"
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
			for i, end := range []int{c.end, 10 * c.end} {
				p := testkit.Load(t, testkit.Case(c.name), append(c.set, fmt.Sprint("time.end=", end))...)
				most[i] = runWorld(t, p, func(w *world) { w.window, w.journaled, w.slowness[c.slow] = window, journaled, 2000 }).retained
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
				return packet.To == "Owner" && w.now < 1e6 && w.lives["Owner"] != nil && w.lives["Owner"].node.Admitted()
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
