package e2e

import (
	"syscall"
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
)

func TestAKilledJaamSimRecoversToTheSameDigest(t *testing.T) {
	t.Parallel()
	dir := splits(t)["cycle"].federation(t, 40_000)
	want := testkit.Run(t, dir, "--mode=sequential")
	p, out := startRun(t, nil, dir, "--store", t.TempDir(), anyMetricsPort, "--set=time.pace=2000")
	figures := probe(t, p)
	testkit.Eventually(t, "the run is under way", func() bool { return figures.figure(`tandem_simulation_time{part="B"}`) > 2000 })
	sendSignal(t, awaitChild(t, p.Process.Pid, "b.cfg", 0), syscall.SIGKILL)
	p.Expect(0, "its command was killed", "starting it again")
	same(t, want, testkit.ReadOutcome(t, out))
}
