package protocol_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/core/protocol/node"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/testkit"
)

func TestRandomFederationsWorkWithinAPayloadLimitOrSaySo(t *testing.T) {
	fitted, refused := 0, 0
	forEachSeed(t, 5, false, func(seed uint64, text string) error {
		w := randomWorld(t, seed, text)
		w.journaled, w.maxData = true, 512<<w.IntN(7)
		w.startAll()
		w.crash(w.names())
		// A batch of rows is 16 KiB, and cannot be split.
		if err := w.run(); err != nil && w.maxData <= 16<<10 && w.endedWith(errTooLarge.Error()) {
			refused++
			return nil
		} else if err != nil {
			return err
		}
		fitted++
		return compareWithSequential(w, w.plan)
	})
	if min(fitted, refused) == 0 && *seeds > 100 {
		t.Errorf("%d runs fitted, and %d were refused", fitted, refused)
	}
}

// endedWith reports whether some process has left with a reason that says this.
func (w *world) endedWith(text string) bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(w.exits)), func(err error) bool { return err != nil && strings.Contains(err.Error(), text) })
}

func TestRandomFederationsOverSlowLinksUnderLossAndCrashes(t *testing.T) {
	forEachSeed(t, 5, false, func(seed uint64, text string) error {
		w := randomWorld(t, seed, text)
		w.journaled, w.rate, w.healed, w.loss = true, 32_000, 5_000_000, []float64{0, 0.01}[w.IntN(2)]
		w.startAll()
		w.crash(w.names())
		if err := w.run(); err != nil {
			return err
		}
		return compareWithSequential(w, w.plan)
	})
}

func TestALostBurstIsNotRepeatedFasterThanASlowLinkCarriesIt(t *testing.T) {
	const entities, size = 1000, 900
	p := testkit.Plan(t, fmt.Sprintf(`
time: {end: 5}
entities: {p: {text: string}}
federates:
  S: {blocks: {A: {type: source, entity: p, every: 0, limit: %d, set: {text: %s}, to: Out}, Out: {type: exit}}}
  R: {blocks: {In: {type: entry, to: Q}, Q: {type: activity, time: 9, servers: unlimited, to: Done}, Done: {type: sink}}}
links: [{from: S.Out, to: R.In, entity: p}]`, entities, strings.Repeat("x", size)))
	again := 0
	runWorld(t, p, func(w *world) {
		w.journaled, w.rate = true, 32_000
		w.watch = func(packet protocol.Packet) bool {
			if packet.From == "S" && packet.To == "R" && packet.Entity == "" {
				again += len(packet.Data)
			}
			return packet.Entity != ""
		}
	})
	if again < entities*size || again > 2*entities*size {
		t.Errorf("%d bytes were sent again, for %d that were lost", again, entities*size)
	}
}

// cutPower takes the last entries from some journals, and starts their writers again.
func (w *world) cutPower(names []string) {
	countdown := w.IntN(8 << w.IntN(8))
	w.watch = func(protocol.Packet) bool {
		if countdown--; countdown != 0 {
			return false
		}
		w.after(0, func() {
			for _, name := range names {
				if journal := w.log(name); w.IntN(3) == 0 || w.lives[name] == nil {
					journal.cut(w.IntN(1 + len(journal.entries)))
					w.start(name)
				}
			}
		})
		// A coordinator that has lost the run's end names the parts that had left by then, and its user starts them.
		w.after(giveUp/2, func() {
			for _, name := range w.names() {
				if outcome, hasLeft := w.exits[name]; hasLeft && outcome == nil && w.lives[name] == nil && w.lives[protocol.CoordinatorName] != nil {
					w.start(name)
				}
			}
		})
		return false
	}
}

func TestRandomFederationsThatLoseConfirmedEntriesEndRightOrSaySo(t *testing.T) {
	noticed := 0
	forEachSeed(t, 2, false, func(seed uint64, text string) error {
		w := randomWorld(t, seed, text)
		w.journaled = true
		w.startAll()
		w.cutPower(w.names())
		if err := w.run(); w.endedWith("has lost entries that the broker had confirmed") || w.endedWith(noWayBack) {
			noticed++
			return nil
		} else if err != nil {
			return err
		}
		return compareWithSequential(w, w.plan)
	})
	if noticed == 0 && *seeds > 100 {
		t.Error("no loss mattered")
	}
}

func TestLateJoinsThatTheJournalLosesEndRightOrSaySo(t *testing.T) {
	forEachSeed(t, 4, true, func(seed uint64, text string) error {
		w := randomWorld(t, seed, text)
		w.journaled, w.open = true, true
		w.startAll()
		late := w.startLateJoiners()
		w.cutPower([]string{protocol.CoordinatorName})
		if err := w.run(); w.endedWith("has lost entries that the broker had confirmed") || w.endedWith(noWayBack) {
			return nil
		} else if err != nil {
			return err
		}
		return compareWithSequential(w, testkit.Plan(t, text, w.joinTimes(late)...))
	})
}

func TestABurstFromManySendersFitsTheHubsInbox(t *testing.T) {
	const senders, each = 300, 250
	p := testkit.Plan(t, fmt.Sprintf(`
time: {end: 5}
entities: {p: {}}
federates:
  S: {replicas: %d, blocks: {A: {type: source, entity: p, every: 0, limit: %d, to: Out}, Out: {type: exit}}}
  Hub: {blocks: {In: {type: entry, to: Done}, Done: {type: sink}}}
links: [{from: S.Out, to: Hub.In, entity: p}]`, senders, each))
	const asleepUntil = 1_000_000
	unread := 0
	w := runWorld(t, p, func(w *world) {
		w.steady, w.noRetries = true, true
		var inbox []protocol.Packet
		w.watch = func(packet protocol.Packet) bool {
			held := packet.Entity != "" && w.now < asleepUntil
			if held {
				inbox = append(inbox, packet)
			}
			return held
		}
		w.after(asleepUntil, func() {
			for unread = len(inbox); len(inbox) > 0; inbox = inbox[1:] {
				w.deliver(inbox[0])
			}
		})
	})
	if room := node.InboxRoom(plan.Group{p.Node("Hub")}); unread > room || room > 1<<16 || len(w.transfers) != senders*each {
		t.Errorf("%d of %d transfers came at once, with room for %d", unread, len(w.transfers), room)
	}
}
