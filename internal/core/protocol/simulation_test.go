package protocol_test

import (
	"flag"
	"fmt"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/blockmodel"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/testkit"
)

var (
	firstSeed = flag.Uint64("first", 1, "the first seed of the simulation tests")
	seeds     = flag.Uint64("seeds", 1000, "how many seeds the simulation tests try")
)

// forEachSeed stops at the first seed that fails, and says how to run it alone.
func forEachSeed(t *testing.T, share uint64, growing bool, try func(seed uint64, text string) error) {
	t.Parallel()
	debug.SetGCPercent(800) // on so small a heap, collecting would take a third of the time
	n := max(1, *seeds/share)
	if testing.Short() {
		n = max(1, n/10)
	}
	for seed := *firstSeed; seed < *firstSeed+n; seed++ {
		text := testkit.RandomFederation(seed, growing)
		if err := try(seed, text); err != nil {
			t.Fatalf("%v\nin %s\nagain: go test ./internal/core/protocol -run %s -first %d -seeds 1", err, strings.Join(strings.Fields(text), " "), t.Name(), seed)
		}
	}
}

func randomWorld(t *testing.T, seed uint64, text string) *world {
	p := testkit.Plan(t, text)
	w := newWorld(seed, p, testkit.Relays(p))
	if w.window = []int{2, 8, 0}[w.IntN(3)]; w.IntN(2) == 0 {
		w.groups = w.randomGroups(nil)
	}
	if w.IntN(2) == 0 {
		w.checkpoints = checkpointing{odds: 1 << w.IntN(6), pieceSize: 128 << w.IntN(3)}
	}
	return w
}

func compareWithSequential(w *world, p *plan.Plan) error {
	want, err := testkit.TrySequential(p, w.modelsFor(p))
	if err != nil {
		return fmt.Errorf("the sequential run: %w", err)
	}
	if diff := testkit.Diff(want, *w.outcome); diff != "" {
		return fmt.Errorf("the results differ (-sequential +distributed):\n%s", diff)
	}
	return nil
}

func TestRandomFederationsUnderRandomDelay(t *testing.T) {
	forEachSeed(t, 1, false, func(seed uint64, text string) error {
		w := randomWorld(t, seed, text)
		w.noRetries, w.journaled = true, seed%4 == 0
		w.startAll()
		if err := w.run(); err != nil {
			return err
		}
		if w.repeats > 0 {
			return fmt.Errorf("%d transfers were published twice", w.repeats)
		}
		if err := compareWithSequential(w, w.plan); err != nil {
			return err
		}
		return checkInvariants(t, w)
	})
}

// crash kills processes, now and then all at once. It counts packets and not
// time, so that most crashes fall in the thick of a run.
func (w *world) crash(names []string) {
	left, countdown := w.IntN(8), w.IntN(200)
	w.watch = func(protocol.Packet) bool {
		if countdown--; countdown > 0 || left == 0 {
			return false
		}
		left, countdown = left-1, w.IntN(8<<w.IntN(7))
		victims := []string{names[w.IntN(len(names))]}
		if w.IntN(6) == 0 {
			victims = names
		}
		for _, name := range victims {
			w.after(w.Int64N(500), func() {
				if w.lives[name] != nil {
					w.kill(name)
					w.after(w.Int64N(tickPeriod>>w.IntN(10)), func() { w.start(name) })
				}
			})
		}
		return false
	}
}

func TestRandomFederationsUnderLossAndCrashes(t *testing.T) {
	forEachSeed(t, 1, false, func(seed uint64, text string) error {
		w := randomWorld(t, seed, text)
		w.journaled, w.healed, w.loss = true, 5_000_000, []float64{0, 0, 0.01, 0.2}[w.IntN(4)]
		w.startAll()
		w.crash(w.names())
		if err := w.run(); err != nil {
			return err
		}
		return compareWithSequential(w, w.plan)
	})
}

func TestRandomFederationsWithFickleModels(t *testing.T) {
	forEachSeed(t, 2, false, func(seed uint64, text string) error {
		if !strings.Contains(text, `"external"`) {
			return nil
		}
		w := randomWorld(t, seed, text)
		w.modelsFor, w.models = fickleModels, fickleModels(w.plan)
		w.noRetries, w.journaled = seed%2 == 0, true
		if w.startAll(); !w.noRetries {
			w.crash(w.names())
		}
		if err := w.run(); err != nil {
			return err
		}
		return compareWithSequential(w, w.plan)
	})
}

func TestRandomFederationsInRandomWindowsUnderCrashes(t *testing.T) {
	windows := new(testkit.Windows)
	forEachSeed(t, 8, false, func(seed uint64, text string) error {
		if seed%2 == 0 {
			text = testkit.LooseFederation(seed)
		}
		w := randomWorld(t, seed, text)
		if seed%3 == 0 {
			w.modelsFor, w.models = fickleModels, fickleModels(w.plan)
		}
		w.journaled, w.windows, windows.Random = true, windows, w.Rand
		w.startAll()
		w.crash(w.names())
		if err := w.run(); err != nil {
			return err
		}
		return compareWithSequential(w, w.plan)
	})
	if windows.Foreseen == 0 && *seeds > 100 {
		t.Error("no input was in a window")
	}
}

func TestRandomFederationsUnderLossWithoutAJournal(t *testing.T) {
	forEachSeed(t, 4, false, func(seed uint64, text string) error {
		w := randomWorld(t, seed, text)
		w.healed, w.loss = 5_000_000, 0.05
		w.startAll()
		if err := w.run(); err != nil {
			return err
		}
		return compareWithSequential(w, w.plan)
	})
}

func (w *world) startLateJoiners() (names []string) {
	for _, node := range w.plan.Nodes {
		if !w.plan.NewRoster().Has(node) && (node.Replica == w.plan.Federates[node.Index].Replicas || w.IntN(2) == 0) {
			names = append(names, node.Name)
			w.after(w.Int64N(200_000>>w.IntN(5)), func() { w.start(node.Name) })
		}
	}
	return names
}

// joinTimes returns the overrides with which a sequential run repeats the late joins.
func (w *world) joinTimes(names []string) (set []string) {
	for _, name := range names {
		if federate, node := w.outcome.Federates.Get(name), w.plan.Node(name); federate.Blocks != nil {
			set = append(set, fmt.Sprintf("federates.%s.joins_at.%d=%v", w.plan.Federates[node.Index].Name, node.Replica, federate.JoinedAt))
		}
	}
	return set
}

func TestLateJoinsCanBeRepeatedFromTheirTimes(t *testing.T) {
	joined := 0
	forEachSeed(t, 4, true, func(seed uint64, text string) error {
		w := randomWorld(t, seed, text)
		w.journaled, w.open, w.healed, w.loss = true, true, 3_000_000, []float64{0, 0.02}[w.IntN(2)]
		w.startAll()
		names := w.startLateJoiners()
		w.crash(append(names, w.names()...))
		if err := w.run(); err != nil {
			return err
		}
		for _, name := range names {
			if w.lives[name] != nil || w.exits[name] != nil {
				return fmt.Errorf("late joiner %s did not exit cleanly: %w", name, w.exits[name])
			}
			joined += min(1, int(w.outcome.Federates.Get(name).JoinedAt))
		}
		return compareWithSequential(w, testkit.Plan(t, text, w.joinTimes(names)...))
	})
	if joined == 0 && *seeds > 100 {
		t.Error("no replica joined in mid-run")
	}
}

// checkInvariants checks what must hold of any run, whatever the sequential one gives.
func checkInvariants(t *testing.T, w *world) error {
	balance := 0.0
	for _, node := range w.plan.NewRoster().Nodes() {
		if node.Kind != plan.Federate {
			continue
		}
		federate := w.outcome.Federates.Get(node.Name)
		for _, block := range federate.Blocks {
			figures := block.Value.Values
			balance -= max(figures["held"], figures["held_entities"])
			switch block.Value.Type {
			case "source":
				balance += figures["entered"]
			case "sink", "assemble": // an assembly makes one of two
				balance -= figures["entered"]
			}
		}
		if model := w.plan.Federates[node.Index].Model; model != nil {
			for _, block := range model.Blocks {
				figures := federate.Blocks.Get(block.Name).Values
				if most := max(figures["max_length"], figures["max_busy"]); block.Type != blockmodel.Source && most > float64(block.Capacity) {
					return fmt.Errorf("%s.%s held %v, above its capacity", node.Name, block.Name, most)
				}
			}
		}
	}
	onTheirWay := 0.0
	for _, transfer := range w.transfers {
		if transfer.Arrival >= w.plan.End {
			balance, onTheirWay = balance-1, onTheirWay+1
		}
	}
	for _, link := range w.outcome.Links {
		onTheirWay -= link.InTransit
	}
	if onTheirWay != 0 {
		return fmt.Errorf("the results miscount the entities on their way by %v", onTheirWay)
	}
	if balance != 0 {
		return fmt.Errorf("%v entities are unaccounted for", balance)
	}
	for _, resource := range w.outcome.Resources {
		if figures := resource.Value.Values; figures["max_in_use"] > figures["capacity"] {
			return fmt.Errorf("resource %s had %v in use", resource.Name, figures["max_in_use"])
		}
	}
	seen := map[string]bool{}
	for sink, rows := range testkit.RowsBySink(t, w.outcome.Entities) {
		for _, row := range rows {
			const id = 6 // after "hops"
			if seen[row[id]] {
				return fmt.Errorf("entity %s reached two sinks, one of them %s", row[id], sink)
			}
			seen[row[id]] = true
		}
	}
	return nil
}
