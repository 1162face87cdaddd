package blocks_test

import (
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
)

const done = "Done: {type: sink}"

func oneModel(blocks string) string { return "federates: {F: {blocks: {" + blocks + "}}}" }

// Each answer is worked out from the manual alone. An "id" of "=string(now)" shows when a block was entered.
func TestWhatEachKeyDoes(t *testing.T) {
	const stamp = "set: {id: =string(now)}"
	for _, c := range []struct{ name, text, want string }{
		{"first is by default one every, and limit ends a source", oneModel(`A: {type: source, entity: p, every: 3, limit: 2, to: Done}, ` + done),
			"@3 @6"},
		{"a duration is rounded to the nearest tick", oneModel(`A: ` + src("a", 0, 0, 2, "W") + `,
  W: {type: activity, servers: 2, time: "=count == 1 ? 1.0000004 : 1.0000006", to: Done}, ` + done),
			"a1@1 a2@1.000001"},
		{"a source acts as it creates, and keeps what cannot leave in order", oneModel(`A: {type: source, entity: p, every: 1, limit: 3, ` + stamp + `, to: W},
  W: {type: activity, time: 5, to: Done}, ` + done),
			"1@6 2@11 3@16"},
		{"a full queue takes no more", oneModel(`A: ` + src("a", 0, 1, 4, "Q") + `,
  Q: {type: queue, capacity: 1, ` + stamp + `, to: W}, W: {type: activity, time: 5, to: Done}, ` + done),
			"0@5 1@10 5@15 10@20"},
		{"servers work side by side", oneModel(`A: ` + src("a", 0, 0, 3, "W") + `, W: {type: activity, servers: 2, time: 5, to: Done}, ` + done),
			"a1@5 a2@5 a3@10"},
		{"unlimited servers keep nobody waiting", oneModel(`A: ` + src("a", 0, 0, 3, "W") + `, W: {type: activity, servers: unlimited, time: 5, to: Done}, ` + done),
			"a1@5 a2@5 a3@5"},
		{"a blocked server takes nothing new", oneModel(`A: ` + src("a", 0, 0, 3, "W") + `,
  W: {type: activity, time: 1, ` + stamp + `, to: Slow}, Slow: {type: activity, time: 20, to: Done}, ` + done),
			"0@21 1@41 21@61"},
		{"an assembly waits for all its parts, and makes one product at a time", oneModel(`A: ` + src("a", 1, 1, 4, "Left") + `, B: ` + src("b", 0, 0, 3, "Right") + `,
  Left: {type: queue}, Right: {type: queue}, Join: {type: assemble, needs: {Left: 2, Right: 1}, makes: p, time: 5, ` + stamp + `, to: Done}, ` + done),
			"2@7 7@12"},
		{"count is fixed on entry", oneModel(`A: ` + src("a", 0, 0, 2, "W") + `,
  W: {type: activity, servers: 2, time: =5 - 2 * count, to: [{to: Done, when: count == 1}, {to: Bin}]}, Bin: {type: sink}, ` + done),
			"a1@3"},
		{"the first route that applies is taken", oneModel(`A: ` + src("a", 1, 1, 3, "[{to: Bin, when: =count == 2}, {to: Done, when: count > 1}, {to: Bin}]") + `, Bin: {type: sink}, ` + done),
			"a3@3"},
		{"set comes before write and write before add, however they are written", `
shared: {variables: {v: {initial: 0, writers: [F], readers: [F]}}}
` + oneModel(`A: {type: source, entity: p, every: 1, limit: 1, add: {v: 1}, write: {v: =entity.n * 10}, set: {n: =shared.v + 2}, to: Done},
  Done: {type: sink, set: {id: =string(shared.v)}}`),
			"21@1"},
		{"the entries of set and write apply in file order", `
shared: {variables: {a: {initial: 0, writers: [F], readers: [F]}, b: {initial: 0, writers: [F], readers: [F]}}}
` + oneModel(`A: {type: source, entity: p, every: 1, limit: 1, write: {b: 3, a: =shared.b + 1}, to: Done},
  Done: {type: sink, set: {n: =shared.a, id: =string(entity.n)}}`),
			"4@1"},
		{"an event's receiver sees what was written with it", `
shared: {events: {e: {senders: [S], receivers: [F]}}, variables: {v: {initial: old, writers: [S], readers: [F]}}}
federates:
  F: {blocks: {A: {type: source, entity: p, event: e, set: {id: =shared.v}, to: Done}, ` + done + `}}
  S: {blocks: {B: ` + src("b", 2, 1, 1, "Done") + `, Done: {type: sink, fire: e, write: {v: new}}}}`,
			"new@2"},
		{"shared events go in the order of events, before a federate's own", `
shared: {events: {y: {senders: [S], receivers: [F]}, x: {senders: [S], receivers: [F]}}}
federates:
  F: {blocks: {A: ` + src("a", 2, 1, 1, "Done") + `, X: {type: source, entity: p, event: x, set: {id: x}, to: Done}, Y: {type: source, entity: p, event: y, set: {id: y}, to: Done}, ` + done + `}}
  S: {blocks: {B: ` + src("b", 2, 1, 1, "Done") + `, Done: {type: sink, fire: [x, y]}}}`,
			"y@2 x@2 a1@2"},
		{"own events go in the order they were scheduled", oneModel(`A: ` + src("a", 2, 2, 2, "Done") + `, B: ` + src("b", 4, 1, 1, "Done") + `, ` + done),
			"a1@2 b1@4 a2@4"},
		{"an event moves its entity as far as it can go before the next is taken", oneModel(`A: ` + src("a", 1, 1, 1, "Q") + `, B: ` + src("b", 1, 1, 1, "Done") + `,
  Q: {type: queue, to: R}, R: {type: queue, to: Done}, ` + done),
			"a1@1 b1@1"},
		{"priority is 0 by default, and equals keep their sending order", `
federates:
  S: {blocks: {A: ` + src("a", 1, 0, 1, "X") + `, B: ` + src("b", 1, 0, 2, "Y") + `, C: ` + src("c", 1, 0, 1, "Z") + `, X: {type: exit}, Y: {type: exit}, Z: {type: exit}}}
  F: {blocks: {In: {type: entry, to: Done}, ` + done + `}}
links: [{from: S.X, to: F.In, entity: p, priority: 0.5}, {from: S.Y, to: F.In, entity: p}, {from: S.Z, to: F.In, entity: p, priority: -0.5}]`,
			"c1@1 b1@1 b2@1 a1@1"},
		{"the longest blocked takes the room, whichever federate it is in", `
federates:
  S: {blocks: {A: ` + src("a", 3, 1, 1, "X") + `, X: {type: exit}}}
  T: {blocks: {B: ` + src("b", 1, 1, 1, "X") + `, X: {type: exit}}}
  F: {blocks: {C: ` + src("c", 0, 2, 2, "W") + `, In: {type: entry, to: W}, W: {type: activity, time: 5, to: Done}, ` + done + `}}
links: [{from: S.X, to: F.In, entity: p, bounded: true}, {from: T.X, to: F.In, entity: p, bounded: true}]`,
			"c1@5 b1@10 c2@15 a1@20"},
		{"blocked at one time: by microstep before link", `
federates:
  R: {blocks: {B: ` + src("b", 1, 1, 1, "X") + `, X: {type: exit}}}
  S: {blocks: {In: {type: entry, to: Q}, Q: {type: queue, capacity: 1, to: X}, X: {type: exit}}}
  T: {blocks: {A: ` + src("a", 1, 1, 1, "X") + `, X: {type: exit}}}
  F: {blocks: {C: ` + src("c", 0, 1, 1, "W") + `, In: {type: entry, to: W}, W: {type: activity, time: 5, to: Done}, ` + done + `}}
links: [{from: S.X, to: F.In, entity: p, bounded: true}, {from: T.X, to: F.In, entity: p, bounded: true}, {from: R.X, to: S.In, entity: p, bounded: true}]`,
			"c1@5 a1@10 b1@15"},
		{"blocked at one time on one link: by replica", `
federates:
  S: {replicas: 3, blocks: {A: {type: source, entity: p, every: 1, limit: 1, set: {id: =string(replica)}, to: X}, X: {type: exit}}}
  F: {blocks: {In: {type: entry, to: W}, W: {type: activity, time: 5, to: Done}, ` + done + `}}
links: [{from: S.X, to: F.In, entity: p, bounded: true}]`,
			"0@6 1@11 2@16"},
		{"a shared resource goes to the oldest request, which a smaller one does not overtake", `
shared: {resources: {r: {capacity: 2, users: [F, S]}}}
federates:
  F: {blocks: {A: ` + src("a", 0, 2, 2, "W") + `, W: {type: activity, servers: 2, time: 5, uses: {r: 1}, to: Done}, ` + done + `}}
  S: {blocks: {B: ` + src("b", 1, 1, 1, "W") + `, W: {type: activity, time: 3, uses: {r: 2}, to: Done}, ` + done + `}}`,
			"a1@5 a2@13"},
		{"in a cycle, writes go by microstep before the order of writers", `
shared: {variables: {v: {initial: "", writers: [Down, Up], readers: [F]}}}
federates:
  Up: {blocks: {A: ` + src("a", 1, 1, 1, "X") + `, X: {type: exit, write: {v: cause}}}}
  Down: {blocks: {In: {type: entry, to: Done}, Done: {type: sink, write: {v: effect}}}}
  F: {blocks: {B: ` + src("b", 1, 1, 1, "Done") + `, Done: {type: sink, set: {id: =shared.v}}}}
links: [{from: Up.X, to: Down.In, entity: p, bounded: true}]`,
			"effect@1"},
		{"a deeper writer comes last, though it was not caused by the other", `
shared: {variables: {v: {initial: "", writers: [Deep, Top], readers: [F]}}}
federates:
  Idle: {blocks: {A: ` + src("a", 50, 1, 1, "X") + `, X: {type: exit}}}
  Deep: {blocks: {In: {type: entry, to: Done}, A: ` + src("a", 1, 1, 1, "Done") + `, Done: {type: sink, write: {v: deep}}}}
  Top: {blocks: {A: ` + src("a", 1, 1, 1, "Done") + `, Done: {type: sink, write: {v: top}}}}
  F: {blocks: {B: ` + src("b", 1, 1, 1, "Done") + `, Done: {type: sink, set: {id: =shared.v}}}}
links: [{from: Idle.X, to: Deep.In, entity: p}]`,
			"deep@1"},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := arrivals(t, testkit.Sequential(t, testkit.Plan(t, head+c.text), nil), "F.Done"); got != c.want {
				t.Errorf("got  %s\nwant %s", got, c.want)
			}
		})
	}
}

func TestPickGivesAnIndexOrAnyReplicaButTheSender(t *testing.T) {
	const text = head + `
federates:
  F: {replicas: 3, blocks: {A: {type: source, entity: p, every: 1, set: {id: =string(replica)}, to: X}, X: {type: exit}, In: {type: entry, to: Done}, ` + done + `}}
links: [{from: F.X, to: F.In, entity: p, travel: 1, pick: random}]`
	for pick, want := range map[string][3]bool{"random": {true, false, true}, "=(replica + 1) % replicas": {true, false, false}} {
		got := " " + arrivals(t, testkit.Sequential(t, testkit.Plan(t, text, "links.0.pick="+pick), nil), "F-1.Done")
		if heard := [3]bool{strings.Contains(got, " 0@"), strings.Contains(got, " 1@"), strings.Contains(got, " 2@")}; heard != want {
			t.Errorf("with %s, replica 1 heard from %v, want %v", pick, heard, want)
		}
	}
}

func TestTheRowsAndColumnsOfEntitiesCSV(t *testing.T) {
	got := testkit.Sequential(t, testkit.Plan(t, `
time: {end: 10}
entities: {nut: {size: int, ok: bool}, kit: {label: string, size: int, mass: float, tag: bytes}}
federates:
  Z:
    blocks:
      Old: {type: source, entity: nut, every: 2, limit: 1, to: Right}
      New: {type: source, entity: nut, every: 3, limit: 1, to: Left}
      Left: {type: queue}
      Right: {type: queue}
      Join: {type: assemble, needs: {Left: 1, Right: 1}, makes: kit, time: 2, to: Kits}
      Spare: {type: source, entity: nut, every: 4, set: {size: =count, ok: true}, to: Spares}
      Kits: {type: sink}
      Spares: {type: sink}
  A: {blocks: {New: {type: source, entity: nut, every: 1, limit: 1, to: Done}, `+done+`}}`), nil).Entities
	want := `federate,block,time,entity,created,size,ok,label,mass,tag
Z,Spares,4,nut,4,1,true,,,
Z,Kits,5,kit,2,0,,,0,
Z,Spares,8,nut,8,2,true,,,
A,Done,1,nut,1,0,false,,,
`
	if got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

// Each change alters one thing that the digest covers, and leaves the rest as it was.
func TestTheDigestCoversTransfersSinksAndReads(t *testing.T) {
	const text = head + `
shared: {variables: {v: {initial: 1, writers: [S], readers: [F]}}}
federates:
  S: {blocks: {A: {type: source, entity: p, every: 1, limit: 1, set: {n: 1}, to: X}, X: {type: exit}}}
  F: {blocks: {In: {type: entry, set: {n: =shared.v * 0}, to: W}, W: {type: activity, time: =9 - now, to: Done}, ` + done + `}}
links: [{from: S.X, to: F.In, entity: p, travel: 2, bounded: true}]`
	digest := func(set ...string) string { return testkit.Sequential(t, testkit.Plan(t, text, set...), nil).Digest }
	for change, differs := range map[string]bool{
		"federates.S.blocks.A.set.n=2": true, "links.0.travel=3": true, "shared.variables.v.initial=2": true,
		"federates.F.blocks.W.time=1": true, "federates.F.blocks.Done.set.id=x": true,
		"name=other": false, "links.0.lookahead=0": false, "shared.variables.v.method=PullTSO": false,
	} {
		if got := digest(change) != digest(); got != differs {
			t.Errorf("%s changes the digest: %v", change, got)
		}
	}
}

func TestALookaheadIsByDefaultTheLeastTravel(t *testing.T) {
	const text = head + `
federates:
  S: {blocks: {A: {type: source, entity: p, every: 5, to: X}, X: {type: exit}}}
  F: {blocks: {In: {type: entry, to: Done}, ` + done + `}}
links: [{from: S.X, to: F.In, entity: p}]`
	for travel, want := range map[string]float64{
		"7": 7, "=7 + count": 0, "{uniform: [2, 3], offset: 1}": 3, "{normal: [9, 1]}": 0, "{normal: [9, 1], min: 8}": 8, "{empirical: [6, 4]}": 4,
	} {
		if got := testkit.Sequential(t, testkit.Plan(t, text, "links.0.travel="+travel), nil).Links[0].Lookahead; float64(got) != want {
			t.Errorf("a travel of %s has a lookahead of %v, want %v", travel, got, want)
		}
	}
}

func TestRangesTypesAndMicrostepsAreEnforcedInTheRun(t *testing.T) {
	const text = head + `
shared: {variables: {v: {initial: 0, writers: [A]}}}
federates:
  A: {blocks: {New: {type: source, entity: p, every: 5, to: X}, In: {type: entry, to: [{to: X, when: count % 20 > 0}, {to: Done}]}, X: {type: exit}, ` + done + `}}
  B: {blocks: {In: {type: entry, to: X}, X: {type: exit}}}
links: [{from: A.X, to: B.In, entity: p}, {from: B.X, to: A.In, entity: p}]`
	testkit.Sequential(t, testkit.Plan(t, text), nil)
	for want, set := range map[string][]string{
		"300 is outside the range of HLAoctet":   {"entities.p.n=HLAoctet", "federates.A.blocks.New.set.n==count * 100"},
		"its initial value, and cannot take 0.5": {"federates.A.blocks.New.write.v==count / 2"},
		"10 microsteps (time.max_microsteps) in": {"time.max_microsteps=10"},
	} {
		if _, err := testkit.TrySequential(testkit.Plan(t, text, set...), nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
