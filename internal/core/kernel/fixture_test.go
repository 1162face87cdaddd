package kernel

import (
	"fmt"
	"slices"
	"testing"

	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

const shop = `
time: {end: 100, ticks_per_unit: 1}
entities: {p: {n: int}}
federates: {A: {external: true}, B: {external: true}}
links:
  - {from: A.Out, to: B.In, entity: p, travel: 2, priority: =-entity.n}
  - {from: A.Door, to: B.Room, entity: p, bounded: true}
shared:
  resources: {tool: {capacity: 2, users: [A]}}
  events: {bell: {senders: [A], receivers: [B], notice: 3}}
  variables: {stock: {initial: 10, writers: [A], readers: [A]}}`

// bench holds one federate at time 5, so that a test can call its parts as a model would.
type bench struct {
	*federate
	port.Model
	t *testing.T
	// sent is what the federate has posted, and says is the model's forecast.
	sent []*Message
	says forecast
}

func newBench(t *testing.T, name string) *bench {
	federation, err := config.Parse("test.yaml", []byte(shop), config.Options{})
	if err != nil {
		t.Fatal(err)
	}
	p, b := plan.New(federation), &bench{t: t}
	b.federate = NewFederate(p, p.Node(name), p.NewRoster(), b, b, nil).federate
	b.seat.started, b.seat.now.Ticks = true, 5
	return b
}

func (b *bench) Send(m *Message)                      { b.sent = append(b.sent, m) }
func (b *bench) Read(int, lbts.Tag) (any, error)      { return int64(10), nil }
func (b *bench) Horizon(*plan.Node) lbts.Tag          { return lbts.Tag{Ticks: 20} }
func (b *bench) Lull()                                {}
func (b *bench) JournalFormat() int                   { return 0 }
func (b *bench) Forecast(string) (ets.Time, ets.Time) { return b.says.quiet, b.says.reaction }

func (b *bench) part(n int) *ets.Entity {
	entity := b.seat.plan.Entities[0].New(1)
	b.must(entity.Set("n", n))
	return entity
}

// incoming returns a message on the federate's first edge of a kind.
func (b *bench) incoming(kind plan.EdgeKind, m Message) *Message {
	in := b.seat.node.In
	m.Edge = in[slices.IndexFunc(in, func(e *plan.Edge) bool { return e.Kind == kind })]
	return &m
}

func (b *bench) must(err error) {
	b.t.Helper()
	if err != nil {
		b.t.Fatal(err)
	}
}

func (b *bench) expect(what string, got, want any) {
	b.t.Helper()
	if fmt.Sprint(got) != fmt.Sprint(want) {
		b.t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func pair(a, b any) []any { return []any{a, b} }
