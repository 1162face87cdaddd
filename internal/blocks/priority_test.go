package blocks_test

import (
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
)

// withResource returns a model whose resource r is local, and the same with r shared.
func withResource(capacity, blocks string) (local, shared string) {
	blocks = "blocks: {" + blocks + ", Done: {type: sink}}"
	return head + "federates: {F: {resources: {r: " + capacity + "}, " + blocks + "}}",
		head + "shared: {resources: {r: {capacity: " + capacity + ", users: [F]}}}\nfederates: {F: {" + blocks + "}}"
}

func user(name, keys string) string {
	return ", " + name + ": {type: activity, time: 5, to: Done, " + keys + "}"
}

// Each answer is worked out from the rules.
func TestPrioritiesOrderTheRequestsForAResource(t *testing.T) {
	for _, c := range []struct{ name, capacity, blocks, local, shared string }{
		{"lowest first, then oldest, and the holder goes on", "1",
			"A: " + src("a", 0, 1, 5, "W") + user("W", `servers: unlimited, uses: {r: 1}, priority: "=entity.n % 2"`),
			"a1@5 a2@10 a4@15 a3@20 a5@25", "a1@5 a2@10 a4@15 a3@20 a5@25"},
		{"no priority is 0, and one may be drawn", "1",
			"A: " + src("a", 0, 1, 2, "Low") + ", B: " + src("b", 2, 1, 1, "Plain") + ", C: " + src("c", 3, 1, 1, "High") +
				user("Low", "servers: 2, uses: {r: 1}, priority: 0.5") + user("Plain", "uses: {r: 1}") + user("High", "uses: {r: 1}, priority: {uniform: [-2, -1]}"),
			"a1@5 c1@10 b1@15 a2@20", "a1@5 c1@10 b1@15 a2@20"},
		{"a small request that is ahead passes a large one", "2",
			"A: " + src("a", 0, 2, 2, "One") + ", B: " + src("b", 1, 1, 1, "Two") +
				user("One", "servers: 2, uses: {r: 1}, priority: -1") + user("Two", "uses: {r: 2}"),
			"a1@5 a2@7 b1@12", "a1@5 a2@7 b1@12"},
		{"a local resource is handed on before the server takes its next entity", "1",
			"A: " + src("a", 0, 1, 2, "High") + ", B: " + src("b", 2, 1, 1, "Plain") +
				user("High", "uses: {r: 1}, priority: -1") + user("Plain", "uses: {r: 1}"),
			"a1@5 b1@10 a2@15", "a1@5 a2@10 b1@15"},
	} {
		local, shared := withResource(c.capacity, c.blocks)
		for _, run := range [][2]string{{local, c.local}, {shared, c.shared}} {
			if got := arrivals(t, testkit.Sequential(t, testkit.Plan(t, run[0]), nil), "F.Done"); got != run[1] {
				t.Errorf("%s: got %q, want %q, in:\n%s", c.name, got, run[1], run[0])
			}
		}
	}
}

// The lists of users make a circle of F, S and T, but T has no tie to settle.
func TestAnotherPriorityDoesNotDisturbATie(t *testing.T) {
	federate := func(letter, keys string) string {
		return "{blocks: {A: " + src(letter, 0, 1, 1, "W") + user("W", keys) + ", Done: {type: sink}}}"
	}
	got := testkit.Sequential(t, testkit.Plan(t, head+`
shared: {resources: {r: {capacity: 1, users: [S, T]}, s: {capacity: 1, users: [T, F]}, u: {capacity: 1, users: [F, S]}}}
federates:
  F: `+federate("f", "uses: {s: 1, u: 1}")+`
  S: `+federate("s", "uses: {r: 1, u: 1}")+`
  T: `+federate("t", "uses: {r: 1, s: 1}, priority: 1")), nil)
	for sink, want := range map[string]string{"F.Done": "f1@5", "S.Done": "s1@10", "T.Done": "t1@15"} {
		if got := arrivals(t, got, sink); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestARequestThatIsAlwaysOvertakenIsNotStuck(t *testing.T) {
	local, shared := withResource("1", "A: "+src("a", 0, 1, 99, "High")+", B: "+src("b", 1, 1, 2, "Plain")+
		user("High", "servers: unlimited, uses: {r: 1}, priority: -1")+user("Plain", "uses: {r: 1}"))
	for _, text := range []string{local, shared} {
		got := testkit.Sequential(t, testkit.Plan(t, text), nil)
		if done := arrivals(t, got, "F.Done"); strings.Contains(done, "b") || !strings.HasSuffix(done, "a19@95") || len(got.Stuck) > 0 {
			t.Errorf("%q are done and %v stuck, in:\n%s", done, got.Stuck, text)
		}
	}
}

func TestAPriorityThatIsNotFiniteStopsTheRun(t *testing.T) {
	for _, expression := range []string{"=1 / (entity.n - 1)", "=sqrt(-entity.n)"} {
		local, shared := withResource("1", "A: "+src("a", 0, 1, 1, "W")+user("W", "uses: {r: 1}, priority: "+expression))
		for _, text := range []string{local, shared} {
			if _, err := testkit.TrySequential(testkit.Plan(t, text), nil); err == nil || !strings.Contains(err.Error(), "block W: priority: ") {
				t.Errorf("got the error %v in:\n%s", err, text)
			}
		}
	}
}
