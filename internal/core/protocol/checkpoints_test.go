package protocol_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/host/sequential"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/testkit"
)

const noWayBack = "there is no older one to go back to"

func TestSavingAndRestoringAtAnyStepChangesNothing(t *testing.T) {
	forEachSeed(t, 4, false, func(seed uint64, text string) error {
		p := testkit.Plan(t, text)
		want, err := testkit.TrySequential(p, fickleModels(p))
		if err != nil {
			return err
		}
		random, collector, models := rand.New(rand.NewPCG(seed, 3)), results.NewCollector(p, new(testkit.Spool)), fickleModels(p)
		odds := 1 + 7*random.IntN(2)
		r, err := sequential.Run(context.Background(), sequential.Config{
			Plan: p, Collector: collector, CheckForecasts: seed%2 == 0, Renews: func(*plan.Node) bool { return random.IntN(odds) == 0 },
			Model: func(node *plan.Node) (port.Model, error) { return models.New(p, node), nil },
		})
		if err != nil {
			return err
		}
		got, err := testkit.Gather(r, collector)
		if diff := testkit.Diff(want, got); diff != "" {
			return fmt.Errorf("the results differ (-plain +restored):\n%s", diff)
		}
		return err
	})
}

func checkpointingWorld(t *testing.T, seed uint64, text string) *world {
	w := randomWorld(t, seed, text)
	w.modelsFor, w.models = fickleModels, fickleModels(w.plan)
	w.journaled, w.healed, w.loss = true, 5_000_000, []float64{0, 0, 0.02}[w.IntN(3)]
	w.checkpoints = checkpointing{odds: 1 << w.IntN(5), pieceSize: 128 << w.IntN(5), crashes: 1 + w.IntN(8)}
	return w
}

func TestRandomFederationsUnderCrashesAtEveryPointOfACheckpoint(t *testing.T) {
	var restored, torn, trimmed int
	forEachSeed(t, 1, false, func(seed uint64, text string) error {
		w := checkpointingWorld(t, seed, text)
		if w.startAll(); seed%3 == 0 {
			w.regroup()
		} else {
			w.crash(w.names())
		}
		if err := w.run(); err != nil {
			return err
		}
		restored, torn, trimmed = restored+w.checkpoints.restored, torn+w.checkpoints.torn, trimmed+w.checkpoints.trimmed
		return compareWithSequential(w, w.plan)
	})
	if t.Logf("%d restores, %d torn checkpoints and %d trims", restored, torn, trimmed); min(restored, torn, trimmed) == 0 && *seeds > 100 {
		t.Error("that is too few")
	}
}

func TestADamagedCheckpointIsPassedOverOrNamed(t *testing.T) {
	recovered := 0
	forEachSeed(t, 4, false, func(seed uint64, text string) error {
		w := checkpointingWorld(t, seed, text)
		damages := 1 + 3*w.IntN(2)
		w.checkpoints.damages = damages
		w.startAll()
		err := w.run()
		for err != nil && w.endedWith(errOvertaken.Error()) { // its user does as the message says
			clear(w.exits)
			w.startAll()
			err = w.run()
		}
		// The damaged one becomes the spare, so a second can leave none.
		if damages > 1 && (w.endedWith(noWayBack) || w.endedWith(errMissing.Error())) {
			return nil
		} else if err != nil {
			return err
		}
		recovered += w.checkpoints.wentBack
		return compareWithSequential(w, w.plan)
	})
	if recovered == 0 && *seeds > 100 {
		t.Error("no replay met a damaged checkpoint")
	}
}

func TestWhatTheJournalHoldsDoesNotGrowWithTheRun(t *testing.T) {
	t.Parallel()
	var left [2]int
	for i, end := range []int{3000, 30_000} {
		p := testkit.Load(t, testkit.Case("bench-ring"), fmt.Sprint("time.end=", end), "federates.node.max_replicas=5")
		w := runWorld(t, p, func(w *world) { w.journaled, w.open, w.steady, w.checkpoints.odds = true, true, true, 20 })
		for _, journal := range w.logs {
			left[i] += len(journal.entries) - journal.trimmed
		}
		if w.log(protocol.CoordinatorName).trimmed == 0 {
			t.Error("the coordinator's journal was never trimmed")
		}
	}
	if left[1] > 3*left[0] {
		t.Errorf("%d entries are left, and %d of a run ten times as long", left[0], left[1])
	}
}
