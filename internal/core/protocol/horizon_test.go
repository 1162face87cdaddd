package protocol

import (
	"testing"

	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

func TestANodeAsksAgainForAGrantThatAnOlderOnePushedOut(t *testing.T) {
	federation, err := config.Parse("test.yaml", []byte(`
time: {end: 100}
entities: {p: {}}
federates: {A: {external: true}, B: {external: true}}
links: [{from: A.Out, to: B.In, entity: p}]`), config.Options{})
	if err != nil {
		t.Fatal(err)
	}
	p := plan.New(federation)
	for last, want := range map[int64]bool{4: true, 6: false} {
		n := NewNode(NodeConfig{Plan: p, Node: p.Node("B"), Instance: 1})
		for _, horizon := range []int64{1, 2, 3, 5, last} {
			n.takeGrant(&grant{horizon: lbts.Tag{Ticks: horizon}, counts: []slotCount{{count: horizon}}})
		}
		if n.heartbeat != want {
			t.Errorf("with a grant of %d after one of 5, asking is %v", last, n.heartbeat)
		}
	}
}
