package e2e

import (
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/examples"
	"github.com/tandem-sim/tandem/internal/testkit"
)

func example(name string) string { return testkit.Path("examples", name, "federation.yaml") }

// Those that init writes are all run, and each of the others has a test of its own.
func TestInitWritesEveryExampleOrSaysWhereItIs(t *testing.T) {
	t.Parallel()
	var others []string
	for _, file := range orPanic(filepath.Glob(example("*"))) {
		name := filepath.Base(filepath.Dir(file))
		if _, err := fs.Stat(examples.Files(), name); err != nil {
			others = append(others, name)
			testkit.Tandem(t, "init", name, t.TempDir()).Expect(2, "bicycle-mixed and ef-pel, run from the folder examples")
		}
	}
	if !slices.Equal(others, []string{"bicycle-mixed", "ef-pel"}) {
		t.Errorf("init lacks %v", others)
	}
}

func TestTheExampleOfEachIRM(t *testing.T) {
	t.Parallel()
	for name, answer := range map[string]string{
		"bounded-buffer": "a2-bounded", "priorities": "a3-priority", "shared-resource": "b1-resource",
		"shared-event": "c1-events", "shared-variable": "d1-variables",
	} {
		testkit.CheckRows(t, answer, testkit.Run(t, example(name)).Entities)
	}
}

func TestAFullWardMakesMorePatientsLeaveUnseen(t *testing.T) {
	t.Parallel()
	got := inEveryMode(t, example("emergency"))
	roomy := testkit.Run(t, example("emergency"), "--set=federates.Ward.blocks.Beds.servers=99", "--set=time.warmup=0")
	if left, fewer := got.Figure("ED.Left unseen", "entered"), roomy.Figure("ED.Left unseen", "entered"); fewer == 0 || left <= fewer {
		t.Errorf("%v left, and %v with beds to spare", left, fewer)
	}
	_, remaining := roomy.Remaining()
	if ended, logged := strings.Count(roomy.Entities, "\n")-1, roomy.Figure("ED.Door", "entered"); logged != 721 || float64(ended)+remaining != logged {
		t.Errorf("of %v patients, %d have ended and %v remain", logged, ended, remaining)
	}
}

func TestTheConveyorAccumulatesAndLosesNothing(t *testing.T) {
	t.Parallel()
	got := inEveryMode(t, example("conveyor"))
	onBelt := got.Figure("Belt.Induct", "held") + got.Figure("Belt.Carry", "held") + got.Figure("Belt.End", "held")
	if on, off := got.Links[0].Sent+got.Links[1].Sent, got.Links[2].Sent+got.Links[3].Sent; on < 100 || float64(on-off) != onBelt {
		t.Errorf("%d trays went on and %d came off, with %v on the belt", on, off, onBelt)
	}
	if got.Figure("Belt.Carry", "blocked_time") == 0 || len(got.Stuck) > 0 {
		t.Errorf("the belt was blocked for %v, and these are stuck: %v", got.Figure("Belt.Carry", "blocked_time"), got.Stuck)
	}
}
