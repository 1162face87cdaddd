// Package nodetest is the small federation on which the parts of a node are tested.
package nodetest

import (
	"reflect"
	"slices"
	"testing"

	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// Shops has A send to B over a plain link and a bounded one, and B read what A writes.
var Shops = func() *plan.Plan {
	federation, err := config.Parse("test.yaml", []byte(`
time: {end: 100, ticks_per_unit: 1}
entities: {p: {}}
federates: {A: {external: true}, B: {external: true}, R: {external: true, max_replicas: 3}}
links: [{from: A.Out, to: B.In, entity: p}, {from: A.Door, to: B.Room, entity: p, bounded: true}]
shared: {variables: {stock: {initial: 0, writers: [A], readers: [B], method: PullROTG}}}`), config.Options{})
	if err != nil {
		panic(err)
	}
	return plan.New(federation)
}()

// These are A and B of Shops.
var (
	Sender   = Shops.Node("A")
	Receiver = Shops.Node("B")
)

// Alone is a group's isInner, for a group of one.
func Alone(*plan.Edge) bool { return false }

// At returns the first tag of a time.
func At(ticks int64) lbts.Tag { return lbts.Tag{Ticks: ticks} }

// EdgeOf returns the first of a kind in Shops.
func EdgeOf(kind plan.EdgeKind) *plan.Edge {
	return Shops.Edges[slices.IndexFunc(Shops.Edges, func(e *plan.Edge) bool { return e.Kind == kind })]
}

// Transfer returns the message with this number on the plain link, which is sent and due at that time.
func Transfer(n int64) protocol.Message {
	return protocol.Message{Message: &kernel.Message{
		Edge: EdgeOf(plan.Transfer), Sequence: n, Sent: ets.Time(n), Due: At(n), Entity: Shops.Entities[0].New(0),
	}}
}

// Expect compares deeply.
func Expect[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s: got %+v, want %+v", what, got, want)
	}
}

// Posted empties an outbox, and returns what its packets say.
func Posted(t *testing.T, outbox *protocol.Outbox, from *plan.Node) (bodies []protocol.Body) {
	t.Helper()
	for _, packet := range outbox.Take() {
		packet.From = from.Name
		body, err := protocol.NewDecoder(Shops, Shops.Node(packet.To)).Decode(packet)
		if err != nil {
			t.Fatal(err)
		}
		bodies = append(bodies, body)
	}
	return bodies
}
