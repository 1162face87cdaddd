package run

import (
	"testing"

	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

func TestEmbeddedModeChoosesGroups(t *testing.T) {
	for _, c := range []struct {
		name, links string
		costly      bool
		want        string
	}{
		{"cheap models share a thread", "{from: A.Out, to: B.In, entity: p, travel: 1}", false, "--group A,B,C"},
		{"costly ones only within a cycle", "{from: A.Out, to: B.In, entity: p, bounded: true}, {from: B.Out, to: C.In, entity: p, travel: 1}", true, "--group A,B --group C"},
		{"another program keeps its windows", "{from: A.Out, to: B.In, entity: p}, {from: B.Out, to: X.In, entity: p}, {from: X.Out, to: C.In, entity: p}", false, "--group A,B --group C"},
	} {
		federation, err := config.Parse("test.yaml", []byte(`{time: {end: 9}, entities: {p: {}},
			federates: {A: {external: true}, B: {external: true}, C: {external: true}, X: {external: true}}, links: [`+c.links+`]}`), config.Options{})
		if err != nil {
			t.Fatal(err)
		}
		p := plan.New(federation)
		blocks, _ := p.ParseGroup("A,B,C")
		if got := p.GroupFlags(chooseGroups(p, blocks, c.costly)); got != c.want {
			t.Errorf("%s: got %s", c.name, got)
		}
	}
}
