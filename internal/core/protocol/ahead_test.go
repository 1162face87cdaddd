package protocol_test

import (
	"fmt"
	"testing"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/testkit"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

// sentWhileDeaf returns how many transfers have been sent after a second in
// which a federate hears nothing more once so many have gone.
func sentWhileDeaf(t *testing.T, text, deaf string, after int) (sent int) {
	p := testkit.Plan(t, text)
	w := runWorld(t, p, func(w *world) {
		w.watch = func(packet protocol.Packet) bool {
			return packet.To == deaf && w.now < 1e6 && len(w.transfers) >= after
		}
		w.after(1e6, func() { sent = len(w.transfers) })
	})
	if err := compareWithSequential(w, p); err != nil {
		t.Error(err)
	}
	return sent
}

func TestALoneFeederUsesTheRoomThatIsSure(t *testing.T) {
	const text = `
time: {end: 100}
entities: {p: {}}
federates:
  A: {blocks: {New: {type: source, entity: p, every: 1, to: Out}, Out: {type: exit}}}
  B: {blocks: {In: {type: entry, to: Q}, Q: {type: queue, capacity: %v, to: W}, W: {type: activity, time: 3, to: Done}, Done: {type: sink}}}
links: [{from: A.Out, to: B.In, entity: p, bounded: true}]`
	for capacity, want := range map[string]int{"1": 1, "7": 7, "unlimited": 99} {
		if got := sentWhileDeaf(t, fmt.Sprintf(text, capacity), "B", 1); got != want {
			t.Errorf("with a capacity of %s, %d entities left on the word of one answer, want %d", capacity, got, want)
		}
	}
}

func TestAUserWithNoRequestIsNotHeldBackByTheArbiter(t *testing.T) {
	const text = `
time: {end: 100}
entities: {p: {}}
shared: {resources: {r: {capacity: 1, users: [A]}}}
federates:
  A: {blocks: {New: {type: source, entity: p, every: 1, to: Out}, Out: {type: exit},
    Job: {type: source, entity: p, every: 20.5, to: W}, W: {type: activity, time: 1, uses: {r: 1}, to: Done}, Done: {type: sink}}}
  B: {blocks: {In: {type: entry, to: Done}, Done: {type: sink}}}
links: [{from: A.Out, to: B.In, entity: p}]`
	if got := sentWhileDeaf(t, text, "A", 1); got != 20 {
		t.Errorf("on its first grant, A sent %d entities, want the 20 before its first request", got)
	}
}

func TestWorkOnTheWayCountsAsLookahead(t *testing.T) {
	// B could send at once for all that the links say, but its activity takes 50.
	const text = `
time: {end: 100}
entities: {p: {}}
federates:
  A: {blocks: {New: {type: source, entity: p, every: 1, to: Out}, Out: {type: exit}, In: {type: entry, to: Done}, Done: {type: sink}}}
  B: {blocks: {In: {type: entry, to: W}, W: {type: activity, servers: unlimited, time: 50, to: Out}, Out: {type: exit}}}
links: [{from: A.Out, to: B.In, entity: p}, {from: B.Out, to: A.In, entity: p}]`
	if got := sentWhileDeaf(t, text, "B", 2); got < 49 || got > 50 {
		t.Errorf("A sent %d entities without B's running, want those of the first 50 units", got)
	}
}

func TestAnOfferWithdrawnInTheSameMicrostepTakesNoCredit(t *testing.T) {
	p := testkit.Plan(t, `
time: {end: 50}
entities: {p: {}}
federates:
  A: {external: true}
  B: {blocks: {In: {type: entry, to: Done}, Done: {type: sink}}}
links: [{from: A.Out, to: B.In, entity: p, bounded: true}]`)
	models := testkit.Models{"A": func() handler.Model {
		return handler.MainLoop(func(l *handler.Loop) error {
			for n := 0; ; n++ {
				entity, _ := l.NewEntity("p") // any fault fails the run
				offer, _ := l.Offer("Out", entity)
				if n%3 == 2 && l.Advance(l.Now()) {
					_ = l.Withdraw(offer)
				}
				for next := l.After(1); l.Now() < next; {
					if !l.Advance(next) || l.Now() == l.End() {
						return nil
					}
				}
			}
		})
	}}
	w := runWorld(t, p, func(w *world) { w.models, w.journaled = models, true })
	if diff := testkit.Diff(testkit.Sequential(t, p, models), *w.outcome); diff != "" || len(w.transfers) != 34 {
		t.Errorf("%d transfers, want 34, and the results (-sequential +distributed):\n%s", len(w.transfers), diff)
	}
}

// metronome sends every 10 units, and forecasts as much.
type metronome struct{ next ets.Time }

func (m *metronome) Forecast(string) (quiet, reaction ets.Time) { return m.next, ets.Never }

func (m *metronome) Step(f *handler.Federate) (ets.Time, error) {
	if f.Now() < m.next {
		return m.next, nil
	}
	m.next = f.After(10)
	entity, _ := f.NewEntity("p") // any fault fails the run
	_, err := f.Offer("Out", entity)
	return m.next, err
}

func TestNothingIsForecastWhileADepartureWaitsForARead(t *testing.T) {
	p := testkit.Plan(t, `
time: {end: 50}
entities: {p: {}}
shared: {variables: {v: {initial: 1, writers: [W], readers: [A], method: PullRO}}}
federates:
  W: {blocks: {New: {type: source, entity: p, every: 7, write: {v: 2}, to: Done}, Done: {type: sink}}}
  A: {external: true}
  B: {blocks: {In: {type: entry, to: Done}, New: {type: source, entity: p, every: 1, to: Done}, Done: {type: sink}}}
links: [{from: A.Out, to: B.In, entity: p, travel: =shared.v}]`)
	models := testkit.Models{"A": func() handler.Model { return new(metronome) }}
	w := runWorld(t, p, func(w *world) { w.models = models })
	if diff := testkit.Diff(testkit.Sequential(t, p, models), *w.outcome); diff != "" {
		t.Errorf("the results differ (-sequential +distributed):\n%s", diff)
	}
}

// A node that leaves the coordinator out when another needs its report stops
// the run until its next pulse. That must stay rare.
func TestARunSeldomWaitsForAPulse(t *testing.T) {
	t.Parallel()
	for name, end := range map[string]int{"bicycle": 100_000, "bounded-buffer": 5000, "shared-resource": 10_000, "shared-event": 10_000, "conveyor": 1000, "ring": 2000, "jackson": 3000} {
		p := testkit.Load(t, testkit.Path("examples", name, "federation.yaml"), fmt.Sprint("time.end=", end))
		took := func(pulsePeriod int64) int64 {
			return runWorld(t, p, func(w *world) { w.steady, w.noRetries, w.pulsePeriod = true, true, pulsePeriod }).now
		}
		const long, longer = 20_000, 40_000
		if waits := (took(longer) - took(long)) / (longer - long); waits > 40 {
			t.Errorf("%s waits for about %d pulses", name, waits)
		}
	}
}
