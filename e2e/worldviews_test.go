package e2e

import (
	"encoding/json"
	"math"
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
	python := testkit.Python(t)
	run := func(t *testing.T, args ...string) testkit.Outcome {
		out := t.TempDir()
		args = append([]string{"run", example("bicycle-mixed"), "--out", out}, args...)
		testkit.Start(t, python, testkit.Build(t, "./cmd/tandem"), args...).Expect(0)
		return testkit.ReadOutcome(t, out)
	}
	blocks := testkit.Run(t, testkit.Case("bicycle"), "--mode", "sequential")
	for _, mode := range modes {
		t.Run(mode, func(t *testing.T) {
			testkit.CheckRows(t, "bicycle", run(t, "--mode", mode, "--end", "3000").Entities)

			full := run(t, "--mode", mode)
			if made, age := full.Figure("BAL.Done", "entered"), full.Figure("BAL.Done", "mean_age"); made != 2493 || math.Abs(age-349.639) > 0.0005 {
				t.Errorf("%v bicycles of mean age %v, want 2493 of 349.639", made, age)
			}
			if full.Digest != blocks.Digest {
				t.Errorf("the digest is %s, and that of the block models %s", full.Digest, blocks.Digest)
			}
		})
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
