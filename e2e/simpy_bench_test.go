package e2e

import (
	"path/filepath"
	"regexp"
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
)

// The times are not checked. The suite fails if an answer is not plain SimPy's.
func TestTheSimPyBenchmarkRunsEachCase(t *testing.T) {
	t.Parallel()
	table := testkit.Start(t, testkit.Python(t), testkit.Build(t, "./cmd/tandem"), "bench", "simpy", "--repeat", "1", "--scale", "0.02").Expect(0).Stdout()
	for name, clock := range map[string]string{
		"no links": "processor", "1% of events transfer": "processor", "every entity transfers": "processor", "split, 0.6 ms an event": "wall",
	} {
		if !regexp.MustCompile(`(?m)^` + name + ` +[1-9]\d* +` + clock + `( +[\d.]+){3}$`).MatchString(table) {
			t.Errorf("no row for %q has entities served and three figures:\n%s", name, table)
		}
	}
}

func TestOnlyTheSimPyBenchmarkNeedsPython(t *testing.T) {
	t.Parallel()
	tandem, bare := testkit.Build(t, "./cmd/tandem"), []string{"PATH=" + t.TempDir()}
	testkit.Start(t, bare, tandem, "bench", "simpy").Expect(1, "there is no python3 on PATH")
	testkit.Start(t, bare, tandem, "bench", "--repeat", "1", "--scale", "0.001").Expect(0, "between processes, over TCP", "bicycle, 1ms")
}

func TestTheSimPyBenchmarkSaysHowToGetSimPy(t *testing.T) {
	t.Parallel()
	hidden := testkit.WriteFile(t, "simpy.py", "raise ModuleNotFoundError('simpy')")
	env := append(testkit.Python(t), "PYTHONPATH="+filepath.Dir(hidden))
	testkit.Start(t, env, testkit.Build(t, "./cmd/tandem"), "bench", "simpy").Expect(1, "cannot import", "pip install simpy")
}
