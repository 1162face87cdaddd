package e2e

import (
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
)

func TestTheHospitalGivesTheFiguresOfItsUndividedTwin(t *testing.T) {
	t.Parallel()
	env, dir := testkit.Python(t), filepath.Join(t.TempDir(), "new")
	testkit.Tandem(t, "init", "simpy-hospital", dir).Expect(0)
	// Both have a seed of their own, and both take another.
	for _, c := range []struct {
		mode        string
		twin, split []string
	}{
		{"sequential", nil, nil},
		{"processes", nil, nil},
		{"sequential", []string{"7"}, []string{"--seed", "7"}},
	} {
		t.Run(c.mode+strings.Join(c.twin, ""), func(t *testing.T) {
			// Without the package on its path, the twin cannot be using Tandem.
			twin := python(t, []string{"PYTHONPATH="}, append([]string{filepath.Join(dir, "undivided.py")}, c.twin...)...)
			p, out := startRun(t, env, append([]string{dir, "--mode", c.mode}, c.split...)...)
			p.Expect(0)
			got, compared := testkit.ReadOutcome(t, out), 0
			for line := range strings.Lines(twin.Expect(0).Stdout()) {
				words := strings.Fields(line)
				// A time is rounded to a tick as it crosses.
				if want, figure := orPanic(strconv.ParseFloat(words[2], 64)), got.Figure(words[0], words[1]); !(math.Abs(figure-want) < 1e-5) {
					t.Errorf("%s has %s %v, but undivided %v", words[0], words[1], figure, want)
				}
				compared++
			}
			reported := 0
			for _, federate := range got.Federates {
				for _, block := range federate.Value.Blocks {
					reported += len(block.Value.Values)
				}
			}
			if compared != reported {
				t.Errorf("the twin has %d figures, and the federation %d", compared, reported)
			}
			for block, names := range map[string][]string{
				"Emergency.Doctors":  {"reneged", "preempted", "overtook", "diverted"},
				"Emergency.Trolleys": {"mean_wait"}, // the ward held the sender back
				"Ward.Theatre":       {"overtook"},
				"Ward.Home":          {"entered"},
			} {
				for _, name := range names {
					if figure := got.Figure(block, name); !(figure > 0) {
						t.Errorf("%s has %s %v", block, name, figure)
					}
				}
			}
		})
	}
}
