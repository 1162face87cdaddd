package e2e

import (
	"fmt"
	"math"
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
)

// inEveryMode runs a file in the three modes, and embedded with no groups, checks that they agree, and returns the outcome.
func inEveryMode(t *testing.T, args ...string) testkit.Outcome {
	t.Helper()
	var first testkit.Outcome
	for i, mode := range modes {
		got := testkit.Run(t, append([]string{"--mode", mode}, args...)...)
		if i == 0 {
			first = got
		}
		if same(t, first, got); got.Execution.Mode != mode {
			t.Errorf("the results say mode %s, want %s", got.Execution.Mode, mode)
		}
	}
	same(t, first, testkit.Run(t, append([]string{noGroups}, args...)...))
	return first
}

func TestCasesGiveTheirRowsInEveryMode(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"zero-cycle", "a3-priority", "a2-bounded", "b1-resource", "c1-events", "d1-variables"} {
		testkit.CheckRows(t, name, inEveryMode(t, testkit.Case(name)).Entities)
	}
	testkit.CheckRows(t, "bicycle", inEveryMode(t, testkit.Case("bicycle"), "--end", "3000").Entities)
}

func TestRandomCasesAgreeInEveryMode(t *testing.T) {
	t.Parallel()
	for name, end := range map[string]string{"jackson": "2000", "bench-ring": "1000", "bench-phold": "50"} {
		if got := inEveryMode(t, testkit.Case(name), "--end", end); got.Links[0].Sent < 100 {
			t.Errorf("%s sent only %d entities", name, got.Links[0].Sent)
		}
	}
}

func TestLookaheadGranularityAndPaceLeaveTheDigestAlone(t *testing.T) {
	t.Parallel()
	digest := func(args ...string) string {
		return testkit.Run(t, append(args, testkit.Case("bicycle"), noGroups, "--end", "10000")...).Digest
	}
	want := digest("--mode", "sequential")
	variants := [][]string{{"--granularity", "1us"}, {"--set", "time.pace=500000"}}
	for _, lookahead := range []int{0, 20, 50, 100} {
		var args []string
		for link := range 3 {
			args = append(args, "--set", fmt.Sprintf("links.%d.lookahead=%d", link, lookahead))
		}
		variants = append(variants, args)
	}
	for _, args := range variants {
		if got := digest(args...); got != want {
			t.Errorf("%v gives digest %s, want %s", args, got, want)
		}
	}
	if other := digest("--set", "links.0.travel=101"); other == want {
		t.Error("another travel time gives the same digest")
	}
}

func TestALongRunEnds(t *testing.T) {
	t.Parallel()
	got := testkit.Run(t, testkit.Case("bench-phold"), "--end", "5000", noGroups)
	if got.Execution.Grants <= 100_000 {
		t.Errorf("the run had only %d grants", got.Execution.Grants)
	}
	same(t, testkit.Run(t, testkit.Case("bench-phold"), "--end", "5000", "--mode", "sequential"), got)
}

var methods = []string{"PullTSO", "PullRO", "PushRO", "PullROTG", "PushROTG", "auto"}

func TestEveryMethodGivesTheSameValues(t *testing.T) {
	t.Parallel()
	for _, method := range methods {
		set := []string{"--set", "shared.variables.stock.method=" + method, "--set", "shared.variables.last.method=" + method}
		testkit.CheckRows(t, "d1-variables", inEveryMode(t, append(set, testkit.Case("d1-variables"))...).Entities)
	}
}

// The runs are a tenth of the paper's length, with a thousand writes.
func TestRequestsAreThoseOfTheSharedStatePaper(t *testing.T) {
	t.Parallel()
	for every, reads := range map[int]int64{10: 9_999, 20: 4_999, 50: 1_999} {
		args := []string{testkit.Case("shared-state"), noGroups, "--end", "100000", "--set", fmt.Sprint("federates.Reader.blocks.Read.every=", every)}
		want := testkit.Run(t, append(args, "--mode", "sequential")...)
		for _, method := range methods {
			least, most := int64(0), int64(math.MaxInt64)
			switch {
			case method == "PullRO":
				least, most = reads, reads
			case method == "PullROTG" || method == "PushROTG":
				most = 1_001
			case every != 10:
				continue
			}
			got := testkit.Run(t, append(args, "--set", "shared.variables.level.method="+method)...)
			if requests := got.Execution.VariableRequests["level"]; requests < least || requests > most {
				t.Errorf("%s, reading every %d: %d requests, want %d to %d", method, every, requests, least, most)
			}
			same(t, want, got)
		}
	}
}
