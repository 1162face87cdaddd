package e2e

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/testkit"
)

func shortJackson(args ...string) []string {
	return append([]string{testkit.Case("jackson"), "--end", "300", "--set", "time.warmup=50"}, args...)
}

func checkListing(t *testing.T, dir, want string) {
	t.Helper()
	var names []string
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if !strings.HasPrefix(entry.Name(), ".") {
			names = append(names, entry.Name())
		}
	}
	if got := strings.Join(names, " "); got != want {
		t.Errorf("the folder holds %q, want %q", got, want)
	}
}

func TestReplicationsAreTheSingleRunsWhateverTheModeOrTheProcessors(t *testing.T) {
	t.Parallel()
	var want testkit.Outcome
	for i, flags := range [][]string{nil, {"--mode", "sequential"}, {"--mode", "embedded"}, {"--mode", "processes"}} {
		out := t.TempDir()
		args := slices.Concat([]string{"run"}, shortJackson("--replications", "4", "--seed", "7", "--json", "--out", out), flags)
		printed := testkit.Start(t, []string{fmt.Sprint("GOMAXPROCS=", i+1)}, testkit.Build(t, "./cmd/tandem"), args...).Expect(0).Stdout()
		r, err := results.ReadJSON(strings.NewReader(printed))
		if err != nil || printed != testkit.ReadFile(t, filepath.Join(out, "results.json")) {
			t.Fatalf("--json and results.json differ (%v)", err)
		}
		if got := (testkit.Outcome{Results: r}); i > 0 {
			same(t, want, got)
			continue
		}
		want = testkit.Outcome{Results: r}
		sum := 0.0
		for j, seed := range []int64{7, 8, 9, 10} {
			single := testkit.Run(t, shortJackson("--seed", fmt.Sprint(seed), "--mode", "sequential")...)
			same(t, single, testkit.ReadOutcome(t, filepath.Join(out, fmt.Sprint("seed-", seed))))
			if sum += single.Figure("Second.Done", "mean_age"); r.Replications.Seeds[j] != seed || r.Replications.Digests[j] != single.Digest {
				t.Errorf("replication %d is not the run of seed %d", j, seed)
			}
		}
		if got := want.Figure("Second.Done", "mean_age"); math.Abs(got-sum/4) > 1e-12 || r.Seed != 7 || r.Execution.Mode != "sequential" {
			t.Errorf("the mean is %v, want %v; seed %d, %s mode", got, sum/4, r.Seed, r.Execution.Mode)
		}
		checkHolds(t, testkit.ReadFile(t, filepath.Join(out, "report.html")), "seeds 7 to 10", "<small>± ", `class="whisker"`, `class="warmup"`)
		if margins := strings.Count(testkit.ReadFile(t, filepath.Join(out, "report.html")), "<div>± "); margins != 5 {
			t.Errorf("%d of the 5 headline figures have a margin", margins)
		}
	}
	age := want.Replications.Statistics.Get("federates.Second.blocks.Done.mean_age")
	testkit.Tandem(t, append([]string{"run"}, shortJackson("--replications", "4", "--seed", "7")...)...).Expect(0, fmt.Sprintf("%v ± %v", age.Mean, age.HalfWidth))
	testkit.Tandem(t, "run", testkit.Case("bench-phold"), "--end", "20", "--replications", "2", "--json").Expect(0, `"federates.lp.blocks.Hold.mean_busy"`)
}

func TestReplicationsLeaveNothingStaleAndDestroyNothing(t *testing.T) {
	t.Parallel()
	out := t.TempDir()
	run := func(args ...string) *testkit.Process {
		return testkit.Tandem(t, slices.Concat([]string{"run"}, shortJackson("--out", out), args)...)
	}
	run("--out", filepath.Join(out, "seed-9")).Expect(0) // the user's own run, whatever its name
	run().Expect(0)
	run("--replications", "3").Expect(0)
	checkListing(t, out, "report.html results.json seed-1 seed-2 seed-3 seed-9")
	writeBeside(t, filepath.Join(out, "seed-3", "x"), "notes.txt", "mine")
	run("--replications", "1").Expect(0)
	checkListing(t, out, "report.html results.json seed-1 seed-3 seed-9")
	checkListing(t, filepath.Join(out, "seed-3"), "notes.txt")

	writeBeside(t, filepath.Join(out, "seed-3", "x"), "results.json", "mine")
	run("--replications", "3").Expect(2, "results.json was not written by Tandem")
	writeBeside(t, filepath.Join(out, "x"), "seed-2", "mine")
	run("--replications", "2").Expect(2, "seed-2 was not written by Tandem")
	checkListing(t, filepath.Join(out, "seed-1"), "entities.csv report.html results.json")
	run().Expect(0)
	checkListing(t, out, "entities.csv report.html results.json seed-2 seed-3 seed-9")
	checkListing(t, filepath.Join(out, "seed-9"), "entities.csv report.html results.json")
}

func TestOneFailedReplicationFailsAllAndIsNamed(t *testing.T) {
	t.Parallel()
	args := append([]string{"run"}, shortJackson("--mode", "sequential", "--set", "links.1.travel={uniform: [0, 400]}", "--set", "links.1.lookahead=1")...)
	first := 1
	for testkit.Tandem(t, append(args, "--seed", fmt.Sprint(first))...).Wait() == 0 {
		first++
	}
	if first == 1 {
		t.Fatal("this needs a seed that succeeds before one that fails")
	}
	out := t.TempDir()
	testkit.Tandem(t, append(args, "--replications", "500", "--out", out)...).Expect(1, fmt.Sprintf("the replication with seed %d: ", first), "breaks its lookahead")
	checkNoResults(t, out)
}

func TestReplicationsRefuseWhatMakesNoSense(t *testing.T) {
	t.Parallel()
	for want, flags := range map[string][]string{
		"at least 1":              {"--replications", "0"},
		"from 1 to 100000":        {"--replications", "100001"},
		"do not fit":              {"--seed", "9223372036854775807"},
		"the live page":           {"--listen", "127.0.0.1:0"},
		"needs --nats or --store": {"--run", "r"},
		"First, which is exter":   {"--set", "federates.First={external: true}"},
	} {
		testkit.Tandem(t, slices.Concat([]string{"run"}, shortJackson("--replications", "2"), flags)...).Expect(2, want)
	}
}

func TestIdenticalReplicationsAreWarnedOfOnce(t *testing.T) {
	t.Parallel()
	for _, mode := range modes {
		for _, output := range []string{"--json=false", "--json"} {
			p := testkit.Tandem(t, "run", testkit.Case("b1-resource"), "--replications", "2", "--mode", mode, output).Expect(0)
			if strings.Count(p.Stderr(), "identical") != 1 || strings.Contains(p.Stdout(), "identical") {
				t.Errorf("%s mode with %s says on standard error: %s", mode, output, p.Stderr())
			}
		}
	}
	if said := testkit.Tandem(t, append([]string{"run"}, shortJackson("--replications", "2")...)...).Expect(0).Stderr(); said != "" {
		t.Errorf("replications that differ say: %s", said)
	}
}
