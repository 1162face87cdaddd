package blocks_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/testkit"
)

const head = "time: {unit: min, end: 100}\nentities: {p: {id: string, n: int}}\n"

// arrivals returns "id@time" for each entity that reached a sink.
func arrivals(t *testing.T, got testkit.Outcome, sink string) string {
	var all []string
	for _, row := range testkit.RowsBySink(t, got.Entities)[sink] {
		all = append(all, row[5]+"@"+row[2])
	}
	return strings.Join(all, " ")
}

// src returns a source of entities named by a letter and a count.
func src(letter string, first, every float64, limit int, to string) string {
	return fmt.Sprintf(`{type: source, entity: p, first: %v, every: %v, limit: %d, set: {id: "='%s' + string(count)", n: =count}, to: %s}`, first, every, limit, letter, to)
}

// Each answer is worked out by hand from the rules.
func TestRules(t *testing.T) {
	for _, c := range []struct{ name, text, want string }{
		{"a lifo queue gives out its newest", `
federates: {F: {blocks: {A: ` + src("a", 0, 1, 4, "Q") + `,
  Q: {type: queue, order: lifo, to: W}, W: {type: activity, time: 5, to: Done}, Done: {type: sink}}}}`,
			"a1@5 a4@10 a3@15 a2@20"},
		{"an ordered queue goes by key and then by arrival", `
federates: {F: {blocks: {A: ` + src("a", 0, 1, 5, "Q") + `,
  Q: {type: queue, order: "=-(entity.n % 2)", to: W}, W: {type: activity, time: 5, to: Done}, Done: {type: sink}}}}`,
			"a1@5 a3@10 a5@15 a2@20 a4@25"},
		{"a queue can be ordered by text", `
federates: {F: {blocks: {B: ` + src("b", 0, 1, 2, "Q") + `, A: ` + src("a", 2, 1, 1, "Q") + `,
  Q: {type: queue, order: =entity.id, to: W}, W: {type: activity, time: 5, to: Done}, Done: {type: sink}}}}`,
			"b1@5 a1@10 b2@15"},
		{"the longest blocked takes the room, counted from the front", `
federates: {F: {blocks: {A: ` + src("a", 0, 1, 3, "W") + `, B: ` + src("b", 3, 1, 2, "W") + `,
  W: {type: activity, time: 5, to: Done}, Done: {type: sink}}}}`,
			"a1@5 a2@10 b1@15 a3@20 b2@25"},
		{"a route is chosen once", `
federates: {F: {blocks: {A: ` + src("a", 0, 1, 2, `[{to: W, when: now < 2}, {to: Done}]`) + `,
  W: {type: activity, time: 5, to: Done}, Done: {type: sink}}}}`,
			"a1@5 a2@10"},
		{"a blocked server has freed its resources", `
federates: {F: {resources: {r: 1}, blocks: {A: ` + src("a", 0, 0, 2, "W") + `, B: ` + src("b", 3, 1, 1, "V") + `,
  W: {type: activity, time: 1, uses: {r: 1}, to: Slow}, Slow: {type: activity, time: 20, to: Done},
  V: {type: activity, time: 1, uses: {r: 1}, to: Done}, Done: {type: sink}}}}`,
			"b1@4 a1@21 a2@41"},
		{"a small request does not overtake a large one", `
federates: {F: {resources: {r: 2}, blocks: {A: ` + src("a", 0, 2, 2, "One") + `, B: ` + src("b", 1, 1, 1, "Two") + `,
  One: {type: activity, servers: 2, time: 5, uses: {r: 1}, to: Done}, Two: {type: activity, time: 5, uses: {r: 2}, to: Done}, Done: {type: sink}}}}`,
			"a1@5 b1@10 a2@15"},
		{"own events come before arrivals, and those go by link", `
federates:
  S: {blocks: {A: ` + src("a", 1, 1, 1, "X") + `, B: ` + src("b", 1, 1, 1, "Y") + `, X: {type: exit}, Y: {type: exit}}}
  F: {blocks: {C: ` + src("c", 1, 1, 1, "Done") + `, In: {type: entry, to: Done}, Done: {type: sink}}}
links: [{from: S.Y, to: F.In, entity: p}, {from: S.X, to: F.In, entity: p}]`,
			"c1@1 b1@1 a1@1"},
		{"arrivals of one link go by replica", `
federates:
  S: {replicas: 3, blocks: {A: {type: source, entity: p, every: =3 - replica, limit: 1, set: {id: =string(replica)}, to: X}, X: {type: exit}}}
  F: {blocks: {In: {type: entry, to: Done}, Done: {type: sink}}}
links: [{from: S.X, to: F.In, entity: p, travel: =1 + replica}]`,
			"0@4 1@4 2@4"},
		{"blocked at one time: the receiver's own, then by link", `
federates:
  S: {blocks: {A: ` + src("a", 1, 1, 1, "X") + `, B: ` + src("b", 1, 1, 1, "Y") + `, X: {type: exit}, Y: {type: exit}}}
  F: {blocks: {C: ` + src("c", 0, 1, 2, "W") + `, In: {type: entry, to: W}, W: {type: activity, time: 5, to: Done}, Done: {type: sink}}}
links: [{from: S.Y, to: F.In, entity: p, bounded: true}, {from: S.X, to: F.In, entity: p, bounded: true}]`,
			"c1@5 c2@10 b1@15 a1@20"},
		{"a travelling entity holds its place", `
federates:
  S: {blocks: {A: ` + src("a", 0, 1, 2, "X") + `, X: {type: exit}}}
  F: {blocks: {C: ` + src("c", 2, 1, 1, "W") + `, In: {type: entry, to: W}, W: {type: activity, time: 5, to: Done}, Done: {type: sink}}}
links: [{from: S.X, to: F.In, entity: p, bounded: true, travel: 3}]`,
			"a1@8 a2@16 c1@21"},
		{"a new front withdraws the old one's request for room", `
federates:
  S: {blocks: {A: ` + src("a", 0, 1, 3, "Q") + `, Q: {type: queue, order: lifo, to: X}, X: {type: exit}}}
  F: {blocks: {C: ` + src("c", 1.5, 1, 1, "W") + `, In: {type: entry, to: W}, W: {type: activity, time: 5, to: Done}, Done: {type: sink}}}
links: [{from: S.X, to: F.In, entity: p, bounded: true}]`,
			"a1@5 c1@10 a3@15 a2@20"},
		{"requests for several shared resources keep the order of each one's users", `
shared: {resources: {r: {capacity: 1, users: [F]}, s: {capacity: 1, users: [S, F]}}}
federates:
  F: {blocks: {A: ` + src("a", 0, 1, 1, "W") + `, W: {type: activity, time: 5, uses: {r: 1, s: 1}, to: Done}, Done: {type: sink}}}
  S: {blocks: {B: ` + src("b", 0, 1, 1, "W") + `, W: {type: activity, time: 2, uses: {s: 1}, to: Done}, Done: {type: sink}}}`,
			"a1@7"},
		{"a pause comes before the own events of its instant", `
shared: {events: {stop: {senders: [S], receivers: [F]}, go: {senders: [S], receivers: [F], notice: 4}}}
federates:
  F: {blocks: {A: ` + src("a", 1, 1, 2, "W") + `, W: {type: activity, servers: 2, time: 3, pause: stop, resume: go, to: Done}, Done: {type: sink}}}
  S: {blocks: {B: ` + src("b", 2, 1, 1, "Done") + `, Done: {type: sink, fire: [stop, go]}}}`,
			"a1@4 a2@9"},
		{"an effect overwrites its cause, whatever the order of writers", `
shared: {variables: {v: {initial: "", writers: [Down, Up], readers: [F]}}}
federates:
  Up: {blocks: {A: ` + src("a", 1, 1, 1, "X") + `, X: {type: exit, write: {v: cause}}}}
  Down: {blocks: {In: {type: entry, to: Done}, Done: {type: sink, write: {v: effect}}}}
  F: {blocks: {B: ` + src("b", 1, 1, 1, "Done") + `, Done: {type: sink, set: {id: =shared.v}}}}
links: [{from: Up.X, to: Down.In, entity: p}]`,
			"effect@1"},
		{"in a cycle a reader sees its own write at once and the other's a microstep later", `
shared: {variables: {v: {initial: 0, writers: [S, F], readers: [S, F]}}}
federates:
  S: {blocks: {A: ` + src("a", 1, 1, 1, "Done") + `, Done: {type: sink, add: {v: 10}}}}
  F: {blocks: {B: ` + src("b", 1, 1, 2, "Q") + `, Q: {type: queue, add: {v: 1}, to: Done}, Done: {type: sink, set: {id: =string(shared.v)}}}}`,
			"1@1 12@2"},
		{"a priority sees what the receiver has just written", `
shared: {variables: {v: {initial: 1, writers: [F], readers: [F]}}}
federates:
  S: {blocks: {A: ` + src("a", 1, 0, 2, "X") + `, X: {type: exit}}}
  F: {blocks: {B: ` + src("b", 1, 1, 1, "Bin") + `, Bin: {type: sink, write: {v: -1}}, In: {type: entry, to: Done}, Done: {type: sink}}}
links: [{from: S.X, to: F.In, entity: p, priority: =shared.v * entity.n}]`,
			"a2@1 a1@1"},
		{"lists and maps are shared whole", `
shared: {variables: {l: {initial: [1], writers: [F], readers: [F]}, m: {initial: {b: 1}, writers: [F], readers: [F]}}}
federates: {F: {blocks: {A: ` + src("a", 1, 1, 2, "Q") + `,
  Q: {type: queue, write: {l: "=concat(shared.l, [count])", m: "=with(shared.m, entity.id, 0)"}, to: Done},
  Done: {type: sink, set: {id: "=string(sum(shared.l)) + join(keys(shared.m), '')"}}}}}`,
			"2a1b@1 4a1a2b@2"},
		{"a late replica's sources count from its join", `
federates:
  S: {replicas: 1, max_replicas: 3, joins_at: {1: 10}, blocks: {A: {type: source, entity: p, every: 6, limit: 2, set: {id: "=string(replica) + 'of' + string(replicas)"}, to: X}, X: {type: exit}}}
  F: {blocks: {In: {type: entry, to: Done}, Done: {type: sink}}}
links: [{from: S.X, to: F.In, entity: p}]`,
			"0of1@6 0of2@12 1of2@16 1of2@22"},
		{"the end itself is not run", `
federates: {F: {blocks: {A: ` + src("a", 0, 50, 9, "Done") + `, Done: {type: sink}}}}`,
			"a1@0 a2@50"},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := arrivals(t, testkit.Sequential(t, testkit.Plan(t, head+c.text), nil), "F.Done"); got != c.want {
				t.Errorf("got  %s\nwant %s", got, c.want)
			}
		})
	}
}

func TestATableAndAModelFile(t *testing.T) {
	path := testkit.WriteFile(t, "federation.yaml", head+"federates: {F: {model: model.yaml}}")
	for name, text := range map[string]string{
		"model.yaml": "blocks: {A: {type: source, entity: p, table: rows.csv, to: Done}, Done: {type: sink}}",
		"rows.csv":   "time,id\n7,late\n2.5,early\n7,later\n",
	} {
		if err := os.WriteFile(filepath.Join(filepath.Dir(path), name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if got, want := arrivals(t, testkit.Sequential(t, testkit.Load(t, path), nil), "F.Done"), "early@2.5 late@7 later@7"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestAddingABlockChangesNoOtherDraws(t *testing.T) {
	const stream = "A: {type: source, entity: p, every: {exponential: 9}, to: Done}, Done: {type: sink}"
	alone := testkit.Sequential(t, testkit.Plan(t, head+"federates: {F: {blocks: {"+stream+"}}}"), nil)
	joined := testkit.Sequential(t, testkit.Plan(t, head+"federates: {F: {blocks: {B: {type: source, entity: p, every: {exponential: 9}, to: Bin}, Bin: {type: sink}, "+stream+"}}}"), nil)
	if a, b := arrivals(t, alone, "F.Done"), arrivals(t, joined, "F.Done"); a != b || a == "" || a == arrivals(t, joined, "F.Bin") {
		t.Errorf("alone: %s\njoined: %s", a, b)
	}
}

func TestChancesAreSharesOfAll(t *testing.T) {
	got := testkit.Sequential(t, testkit.Plan(t, head+`
federates: {F: {blocks: {A: {type: source, entity: p, every: 0.002, to: [{to: X, chance: 0.5}, {to: Y, chance: 0.3}, {to: Z}]},
  X: {type: sink}, Y: {type: sink}, Z: {type: sink}}}}`), nil)
	for sink, want := range map[string]float64{"F.X": 0.5, "F.Y": 0.3, "F.Z": 0.2} {
		if share := got.Figure(sink, "entered") / got.Figure("F.A", "entered"); math.Abs(share-want) > 0.01 {
			t.Errorf("%s got a share of %v, want %v", sink, share, want)
		}
	}
}

func TestStatisticsLeaveOutTheWarmUp(t *testing.T) {
	// Three arrive at 0, and are served until 30, 60 and 90.
	p := testkit.Plan(t, head+`
federates: {F: {blocks: {A: `+src("a", 0, 0, 3, "Q")+`, Q: {type: queue, to: W}, W: {type: activity, time: 30, to: Done}, Done: {type: sink}}}}`, "time.warmup=50")
	got := testkit.Sequential(t, p, nil)
	for _, c := range []struct {
		block, figure string
		want          float64
	}{
		{"F.Q", "mean_length", 0.2}, {"F.Q", "max_length", 1}, {"F.Q", "mean_wait", 60}, {"F.Q", "entered", 0},
		{"F.W", "utilisation", 0.8}, {"F.W", "entered", 1}, {"F.Done", "entered", 2}, {"F.Done", "mean_age", 75},
	} {
		if value := got.Figure(c.block, c.figure); value != c.want {
			t.Errorf("%s of %s is %v, want %v", c.figure, c.block, value, c.want)
		}
	}
}

// Two exponential stations with rates a and b, the first never starved, and k
// places between them form a birth-death chain with k + 3 states.
func TestABlockingLineHasItsClosedFormThroughput(t *testing.T) {
	const a, b, end = 1.0, 1.25, 100_000
	for places, behind := range map[float64]string{0: "Second", 2: "Buffer"} {
		got := testkit.Sequential(t, testkit.Plan(t, fmt.Sprintf(`
time: {end: %d}
entities: {p: {}}
federates:
  A: {blocks: {New: {type: source, entity: p, every: 0.9, to: First}, First: {type: activity, time: {exponential: %v}, to: Out}, Out: {type: exit}}}
  B: {blocks: {In: {type: entry, to: %s}, Buffer: {type: queue, capacity: 2, to: Second}, Second: {type: activity, time: {exponential: %v}, to: Done}, Done: {type: sink}}}
links: [{from: A.Out, to: B.In, entity: p, bounded: true}]`, end, 1/a, behind, 1/b)), nil)
		want := b * (1 - (1-a/b)/(1-math.Pow(a/b, places+3)))
		if throughput := got.Figure("B.Done", "entered") / end; math.Abs(throughput/want-1) > 0.01 {
			t.Errorf("with %v places the throughput is %v, want %v", places, throughput, want)
		}
		if blocked := got.Figure("A.First", "blocked_share"); math.Abs(blocked-(1-want/a)) > 0.01 {
			t.Errorf("with %v places the first station is blocked for %v, want %v", places, blocked, 1-want/a)
		}
	}
}

func TestWhatIsStuck(t *testing.T) {
	for _, c := range []struct {
		name, text string
		want       []results.Stuck
	}{
		{"full buffers in a circle", `
federates:
  A: {blocks: {New: ` + src("a", 0, 0, 3, "W") + `, In: {type: entry, to: W}, W: {type: activity, time: 2, to: Out}, Out: {type: exit}}}
  B: {blocks: {In: {type: entry, to: W}, W: {type: activity, time: 3, to: Out}, Out: {type: exit}}}
links: [{from: A.Out, to: B.In, entity: p, bounded: true}, {from: B.Out, to: A.In, entity: p, bounded: true}]`,
			[]results.Stuck{{Part: "A.New", Since: 2, WaitsFor: []string{"A.W"}}, {Part: "A.W", Since: 4, WaitsFor: []string{"B.W"}}, {Part: "B.W", Since: 5, WaitsFor: []string{"A.W"}}}},
		{"an assembly starved by its own full queue", `
federates: {F: {blocks: {New: ` + src("a", 0, 1, 3, "[{to: Left, when: count < 3}, {to: Right}]") + `,
  Left: {type: queue, capacity: 1}, Right: {type: queue}, Join: {type: assemble, needs: {Left: 1, Right: 1}, makes: p, to: Done}, Done: {type: sink}}}}`,
			[]results.Stuck{{Part: "F.New", Since: 1, WaitsFor: []string{"F.Join"}}, {Part: "F.Join", Since: 0, WaitsFor: []string{"F.New"}}}},
		{"a line that is only slow", `
federates:
  A: {blocks: {New: ` + src("a", 0, 1, 50, "Out") + `, Out: {type: exit}}}
  B: {blocks: {In: {type: entry, to: W}, W: {type: activity, time: 30, to: Done}, Done: {type: sink}}}
links: [{from: A.Out, to: B.In, entity: p, bounded: true}]`,
			[]results.Stuck{}},
	} {
		if diff := cmp.Diff(c.want, testkit.Sequential(t, testkit.Plan(t, head+c.text), nil).Stuck); diff != "" {
			t.Errorf("%s (-want +got):\n%s", c.name, diff)
		}
	}
}

func TestRunsThatMustFail(t *testing.T) {
	const pair = `
federates:
  S: {blocks: {A: {type: source, entity: p, every: 5, to: X}, X: {type: exit}}}
  F: {replicas: 2, blocks: {In: {type: entry, to: Done}, Done: {type: sink}}}
`
	for text, want := range map[string]string{
		pair + "links: [{from: S.X, to: F.In, entity: p, pick: 0, travel: =3 - count, lookahead: 2}]":                                                               "S failed at 10 min: block X: link S.X -> F.In: a travel of 1 min breaks its lookahead of 2 min",
		pair + "links: [{from: S.X, to: F.In, entity: p, pick: =count}]":                                                                                            "pick gives 2, but the replicas of F are 0 to 1",
		pair + "links: [{from: S.X, to: F.In, entity: p, pick: 0, travel: =0 - count}]":                                                                             "negative",
		`federates: {F: {blocks: {A: {type: source, entity: p, every: 5, set: {n: =count / 2}, to: Done}, Done: {type: sink}}}}`:                                    "F failed at 5 min: block A: set: attribute n of p: 0.5 is not a whole number",
		`federates: {F: {blocks: {A: {type: source, entity: p, every: 5, to: Q}, Q: {type: queue, to: [{to: Q, when: now > 0}, {to: Done}]}, Done: {type: sink}}}}`: "an entity has made more than 100000 moves without time advancing",
		`federates: {F: {blocks: {A: {type: source, entity: p, every: =0 * count, to: Q}, Q: {type: queue}}}}`:                                                      "more than 2000000 entities without time advancing",
		`federates: {F: {blocks: {A: {type: source, entity: p, every: 5, set: {id: ` + strings.Repeat("x", 600_000) + `}, to: Done}, Done: {type: sink}}}}`:         "and the limit is 524288",
		`federates:
  A: {blocks: {New: {type: source, entity: p, every: 5, to: X}, In: {type: entry, to: X}, X: {type: exit}}}
  B: {blocks: {In: {type: entry, to: X}, X: {type: exit}}}
links: [{from: A.X, to: B.In, entity: p}, {from: B.X, to: A.In, entity: p}]`: "100000 microsteps (time.max_microsteps) in the zero-delay cycle of A and B, made by link A.X -> B.In and link B.X -> A.In",
		`shared: {variables: {v: {initial: 9223372036854775807, writers: [F]}}}
federates: {F: {blocks: {A: {type: source, entity: p, every: 5, add: {v: 1}, to: Done}, Done: {type: sink}}}}`: "variable v failed at 5 min: a write by F: 9223372036854775807 + 1 is outside",
	} {
		if _, err := testkit.TrySequential(testkit.Plan(t, head+text), nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAPickThatCannotSeeTheExitsSetIsWarnedOf(t *testing.T) {
	const text = head + `
federates:
  S: {blocks: {A: {type: source, entity: p, every: 5, to: X}, X: {type: exit, set: {n: =count % 2}}}}
  F: {replicas: 2, blocks: {In: {type: entry, to: Done}, Done: {type: sink}}}
links: [{from: S.X, to: F.In, entity: p, pick: =entity.n}]`
	if plain, bounded := testkit.Plan(t, text).Warnings, testkit.Plan(t, text, "links.0.bounded=true").Warnings; len(plain) != 0 || len(bounded) != 1 {
		t.Errorf("not bounded: %v\nbounded: %v", plain, bounded)
	}
}
