package protocol_test

import (
	"slices"
	"testing"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/testkit"
)

// randomGroups deals the federates into up to three groups, but leaves some in those that they have.
func (w *world) randomGroups(stays func(plan.Group) bool) map[string]plan.Group {
	groups, dealt := map[string]plan.Group{}, make([]plan.Group, 1+w.IntN(3))
	for _, node := range plan.Group(w.plan.NewRoster().Nodes()).Federates() {
		if old := w.groups[node.Name]; old != nil && stays(old) {
			for _, member := range old {
				groups[member.Name] = old
			}
		} else if i := w.IntN(len(dealt)); w.IntN(8) > 0 {
			dealt[i] = append(dealt[i], node)
		}
	}
	for _, group := range dealt {
		if w.IntN(4) > 0 {
			group = w.plan.WithShared(group, false)
		}
		for _, member := range group {
			groups[member.Name] = group
		}
	}
	return groups
}

// regroup now and then kills some processes, and starts their nodes again in other groups.
func (w *world) regroup() {
	left, countdown := 1+w.IntN(4), w.IntN(100)
	w.watch = func(protocol.Packet) bool {
		if countdown--; countdown > 0 || left == 0 {
			return false
		}
		left, countdown = left-1, w.IntN(8<<w.IntN(7))
		w.after(w.Int64N(500), func() {
			parity, old := w.IntN(3), w.groups
			w.groups = w.randomGroups(func(group plan.Group) bool { return group[0].ID%2 == parity })
			for _, name := range w.names() {
				if !slices.Equal(old[name], w.groups[name]) {
					w.kill(name)
					w.after(w.Int64N(tickPeriod>>w.IntN(10)), func() {
						if w.lives[name] == nil {
							w.start(name)
						}
					})
				}
			}
		})
		return false
	}
}

func TestRandomFederationsResumeInOtherGroups(t *testing.T) {
	forEachSeed(t, 1, false, func(seed uint64, text string) error {
		w := randomWorld(t, seed, text)
		w.journaled, w.healed, w.loss = true, 5_000_000, []float64{0, 0, 0.05}[w.IntN(3)]
		w.startAll()
		w.after(3000, w.regroup)
		if err := w.run(); err != nil {
			return err
		}
		return compareWithSequential(w, w.plan)
	})
}

func (w *world) groupAll() {
	w.groups = map[string]plan.Group{}
	all := w.plan.WithShared(plan.Group(w.plan.Nodes).Federates(), false)
	for _, node := range all {
		w.groups[node.Name] = all
	}
}

func TestAGroupOfEverythingSendsOnlyTransfersRowsAndAFewReports(t *testing.T) {
	for _, name := range []string{"conveyor", "shared-resource", "shared-state", "phold"} {
		p := testkit.Load(t, testkit.Path("examples", name, "federation.yaml"), "time.end=300")
		alone, together := runWorld(t, p, func(*world) {}), map[string]int{}
		w := runWorld(t, p, func(w *world) {
			w.groupAll()
			w.steady, w.noRetries, w.pulsePeriod = true, true, giveUp
			w.watch = func(packet protocol.Packet) bool {
				if packet.Entity == "" && packet.To != p.Monitor.Name {
					together[packet.To]++
				}
				return false
			}
		})
		if err := compareWithSequential(w, p); err != nil {
			t.Error(name, err)
		}
		if len(w.transfers) != len(alone.transfers) || w.repeats > 0 {
			t.Errorf("%s published %d transfers and %d repeats, and without a group %d", name, len(w.transfers), w.repeats, len(alone.transfers))
		}
		for to, packets := range together {
			if packets > 8*len(p.Nodes) {
				t.Errorf("%s sent %d packets to %s", name, packets, to)
			}
		}
	}
}
