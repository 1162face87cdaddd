package integration

import (
	"syscall"
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
)

func TestTheBloodSupplyChainRunsEmbeddedInLittleMemory(t *testing.T) {
	t.Parallel()
	out := t.TempDir()
	run := testkit.Tandem(t, "run", example("blood-supply"), "--mode", "embedded", "--out", out).Expect(0)
	got := testkit.ReadOutcome(t, out)
	same(t, sequential(t, example("blood-supply")), got)

	peakMiB := run.ProcessState.SysUsage().(*syscall.Rusage).Maxrss >> 10
	if t.Logf("peak memory: %d MiB", peakMiB); peakMiB >= 120 {
		t.Errorf("the run took %d MiB", peakMiB)
	}
	if len(got.Federates) != 331 {
		t.Errorf("there are %d federates, want 331", len(got.Federates))
	}
	for _, hospital := range []string{"hospital-0", "hospital-315"} {
		used, ordered := got.Figure(hospital+".Transfuse", "entered"), got.Figure(hospital+".Order", "entered")
		delivered := got.Figure(hospital+".Deliveries", "entered")
		if 14-used+ordered != 12 || delivered < 40 || delivered > ordered {
			t.Errorf("%s used %v units, ordered %v and was sent %v", hospital, used, ordered, delivered)
		}
	}
}
