package schedule

import (
	"testing"

	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// Down is downstream of the cycle of Left and Right, with no delay.
const down, left, right = 0, 1, 2

func newScheduler(t *testing.T) *Scheduler {
	t.Helper()
	federation, err := config.Parse("test.yaml", []byte(`
time: {end: 100, ticks_per_unit: 1}
entities: {p: {}}
federates: {Down: {external: true}, Left: {external: true}, Right: {external: true}, Other: {external: true}}
links: [{from: Left.Out, to: Right.In, entity: p, bounded: true}, {from: Right.Out, to: Down.In, entity: p}]`), config.Options{})
	if err != nil {
		t.Fatal(err)
	}
	p := plan.New(federation)
	s := New(p, p.Nodes[:3])
	if s.Place(p.Node("Right")) != right || s.Place(p.Node("Other")) != -1 {
		t.Fatal("the places are wrong")
	}
	return s
}

func TestTurnsGoByTimeThenDownstreamThenMicrostep(t *testing.T) {
	s := newScheduler(t)
	s.Set(down, lbts.Tag{Ticks: 5}, lbts.Never())
	s.Set(left, lbts.Tag{Ticks: 5, Microstep: 2}, lbts.Never())
	s.Set(right, lbts.Tag{Ticks: 5, Microstep: 1}, lbts.Never())
	for _, want := range []int{right, left, down} {
		if got, _ := s.First(); got != want {
			t.Fatalf("it is the turn of %d, want %d", got, want)
		}
		s.Set(want, lbts.Tag{Ticks: 6}, lbts.Never())
	}
}

func TestAMemberThatAwaitsTheOutsideHoldsTheGroup(t *testing.T) {
	s := newScheduler(t)
	s.Set(down, lbts.Tag{Ticks: 7}, lbts.Never())
	s.Set(left, lbts.Never(), lbts.Tag{Ticks: 4})
	if place, at := s.First(); place != left || at.Ticks != 4 {
		t.Errorf("the first is %d at %v", place, at)
	}
	if got := []lbts.Tag{s.Floor(right), s.Floor(down)}; got[0] != (lbts.Tag{Ticks: 4, Microstep: 1}) || got[1] != (lbts.Tag{Ticks: 4}) {
		t.Errorf("the floors are %v", got)
	}
	s.Set(left, lbts.Never(), lbts.Tag{Ticks: 100})
	if place, _ := s.First(); place != down || s.Floor(left).Ticks != 8 {
		t.Errorf("a limit at the end holds %d, and the floor upstream is %v", place, s.Floor(left))
	}
}
