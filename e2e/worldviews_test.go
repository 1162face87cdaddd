package e2e

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
)

func TestEFPELGivesItsUndistributedFigures(t *testing.T) {
	t.Parallel()
	alone := testkit.Start(t, nil, testkit.Build(t, "./examples/ef-pel/undistributed")).Expect(0)
	var want map[string]float64
	if err := json.Unmarshal([]byte(alone.Stdout()), &want); err != nil {
		t.Fatal(err)
	}
	// The generator makes about 200 jobs before it is stopped, and all get solved.
	if len(want) != 4 || want["arrived"] < 150 || want["solved"] != want["arrived"] {
		t.Fatalf("the undistributed figures are %v", want)
	}
	got := inEveryMode(t, example("ef-pel"))
	for name, figure := range want {
		if federated := got.Figure("EF.frame.transducer", name); federated != figure {
			t.Errorf("%s is %v in the federation, and %v undistributed", name, federated, figure)
		}
	}
}

func TestTheMixedBicycleFactoryGivesTheBlockModelsResult(t *testing.T) {
	t.Parallel()
	blocks := testkit.Sequential(t, testkit.Load(t, testkit.Case("bicycle"), "time.end=3000"), nil)
	for i, mode := range modes {
		args := []string{example("bicycle-mixed"), "--mode", mode, "--end", "3000"}
		if i > 0 { // "go run" has been seen to work, and costs more than the run
			args = append(args, byCommand("FPL", testkit.Build(t, "./examples/bicycle-mixed/fpl")), byCommand("BAL", testkit.Build(t, "./examples/bicycle-mixed/bal")))
		}
		p, out := startRun(t, testkit.Python(t), args...)
		p.Expect(0)
		got := testkit.ReadOutcome(t, out)
		if testkit.CheckRows(t, "bicycle", got.Entities); got.Digest != blocks.Digest {
			t.Errorf("%s mode: the digest is %s, and that of the block models %s", mode, got.Digest, blocks.Digest)
		}
	}
}

func TestFOMAndSOMsNeedNoModelFile(t *testing.T) {
	t.Parallel()
	file := testkit.WriteFile(t, "federation.yaml", `{time: {end: 1}, entities: {part: {}},
  federates: {Press: {model: private.yaml}, Paint: {external: true, replicas: 2}},
  links: [{from: Press.Out, to: Paint.In, entity: part, pick: random}]}`)
	for federate, leaves := range map[string]int{"Press": 2, "Paint": 2, "Paint-1": 1, "@monitor": 2} {
		som := testkit.Tandem(t, "fom", file, "--federate", federate).Expect(0, "<type>SOM</type>", "<name>"+federate+"</name>").Stdout()
		if got := strings.Count(som, "<name>transferPartEntityPresstoPaint-"); got != leaves {
			t.Errorf("the SOM of %s has %d leaves, want %d", federate, got, leaves)
		}
	}
	testkit.Tandem(t, "fom", file).Expect(0, "<type>FOM</type>", "<sharing>PublishSubscribe</sharing>")
	testkit.Tandem(t, "fom", file, "--federate", "Pres").Expect(2, `no federate "Pres"`, "Press")
}
