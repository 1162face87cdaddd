package coordinator

import (
	"testing"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

var line = func() *plan.Plan {
	federation, err := config.Parse("test.yaml", []byte(`
time: {end: 100, ticks_per_unit: 1}
entities: {p: {}}
federates: {A: {external: true}, B: {external: true}, C: {external: true}, R: {external: true, max_replicas: 2}}
links: [{from: A.Out, to: B.In, entity: p, travel: 2}, {from: B.Out, to: C.In, entity: p, travel: 3}]`), config.Options{})
	if err != nil {
		panic(err)
	}
	return plan.New(federation)
}()

func TestAMessageInFlightHoldsBackThoseAfterItsReceiver(t *testing.T) {
	for received, want := range []int64{4 + 3, 20 + 2 + 3} {
		s := survey{plan: line, members: newMembers(line)}
		for _, node := range s.adopt(line.NewRoster()) {
			s.members.take(node, &protocol.Report{Next: lbts.Never()})
		}
		flight := protocol.Flight{Last: 1, Due: lbts.Tag{Ticks: 4}}
		s.members.take(line.Node("A"), &protocol.Report{Next: lbts.Tag{Ticks: 20}, Out: []protocol.Sent{{Count: 1, Flights: []protocol.Flight{flight}}}})
		s.members.take(line.Node("B"), &protocol.Report{Next: lbts.Never(), In: []protocol.Received{{Count: int64(received)}}})
		s.update()
		if s.findHorizons(); s.horizons[line.Node("C").ID].Tag.Ticks != want {
			t.Errorf("with %d received, the horizon is %v, want %d", received, s.horizons[line.Node("C").ID].Tag, want)
		}
	}
}

func TestAReplicaJoinsAtTheFenceAndOnlyOnceThatIsStored(t *testing.T) {
	l, replica := newLedger(line, true), line.Node("R-1")
	l.raiseFence(9)
	l.proposeJoins(replica, func(*plan.Node) bool { return true })
	for l.unstored.Len() > 0 {
		if l.roster.Has(replica) {
			t.Fatal("it has joined before that is stored")
		}
		entry, _ := l.unstored.Pop()
		r, err := protocol.NewDecoder(line, nil).CoordinatorEntry(entry)
		if err != nil {
			t.Fatal(err)
		}
		l.takeFence(r.(*protocol.FenceRecord))
	}
	if l.roster.Start(replica) != 10 || l.fence != ets.Never {
		t.Errorf("it joins at %d, and the fence is at %d", l.roster.Start(replica), l.fence)
	}
}
