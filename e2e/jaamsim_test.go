package e2e

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
)

// shop returns a copy of the federation that has each of the plug-in's objects, with more lines in its model.
func shop(t *testing.T, lines string) string {
	testkit.JaamSim(t)
	return writeFiles(t, map[string]string{
		"federation.yaml": testkit.ReadFile(t, jaamSimFile("shop.yaml")), "shop.cfg": testkit.ReadFile(t, jaamSimFile("shop.cfg")) + lines + "\n",
	})
}

// The second job waits for the first one's fitters.
const shopRows = `Office,Done,28,job,10,2.5,15,gear é,false,10
Office,Done,43,job,20,2.5,15,gear é,false,7
Shop,Heard,30,ring,30,,,,,
Shop,Heard,45,ring,45,,,,,
`

func TestTheJaamSimExampleGivesTheBlockModelsRows(t *testing.T) {
	t.Parallel()
	testkit.JaamSim(t)
	dir := filepath.Join(t.TempDir(), "new")
	testkit.Tandem(t, "init", "jaamsim", dir).Expect(0, "tandem run "+dir)
	want := testkit.Run(t, example("bicycle")).Entities
	for _, mode := range modes {
		p, out := startRun(t, testkit.Python(t), dir, "--mode", mode)
		if said := p.Expect(0).Stderr(); strings.Contains(said, "warning") || testkit.ReadOutcome(t, out).Entities != want {
			t.Errorf("in %s mode it gave other rows, or warned: %s", mode, said)
		}
	}
}

func TestEachOfJaamSimsObjectsDoesItsPart(t *testing.T) {
	t.Parallel()
	got := inEveryMode(t, shop(t, ""))
	checkHolds(t, got.Entities, shopRows)
	for name, want := range map[string]string{"stock": "4", "used": "true", "last": `"gear é"`} {
		if final := got.Variables.Get(name).Text(); final != want {
			t.Errorf("%s ended as %s, want %s", name, final, want)
		}
	}
	if working, output := got.Figure("Shop.Work", "StateTimes.Working"), got.Figure("Shop.Simulation", "[Work].NumberProcessed * 2"); working != 30 || output != 4 {
		t.Errorf("the results have %v minutes of work and an output of %v", working, output)
	}
}

func TestATracePassesThroughJaamSim(t *testing.T) {
	t.Parallel()
	all, _ := runTraced(t, newCollector(t, overHTTP), shop(t, ""), "--set=federates.Office.blocks.New.limit=1")
	all.checkStory(t, "10 Office: create job, 10 Office: send Out, 11 Shop: receive In, 26 Shop: send Out, 28 Office: receive In, 28 Office: sink Done")
}

func TestAMistakeInJaamSimFailsTheRunWithItsCause(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ lines, want string }{
		{"Work Duration { this.obj.nothing }", "Shop failed at 11 min: Work keyword 'Duration'"},
		{"Work Durration { 1 s }", "Durration"},
		{"Work NextComponent { }", "Validation Error - Work"},
		{"Simulation NumberOfReplications { 10 }", "use --replications"},
		{"Simulation PauseCondition { 'this.SimTime > 1[s]' }", "remove PauseCondition"},
		{"Simulation TickLength { 0.001 s }", "set time.ticks_per_unit to 60000, or TickLength to 0.000001 s"},
		{"In Units { }", "attribute length of JaamSim's Job does not match length (float) of the federation's job: it has a DistanceUnit"},
		{"In PrototypeEntity { Ring }",
			"attribute length of JaamSim's Ring does not match length (float) of the federation's job: it is not in the AttributeDefinitionList"},
		{"Weigh AttributeAssignmentList { { 'this.obj.takes = 90[s]' } }",
			"Out: attribute takes of JaamSim's Job does not match takes (int) of the federation's job: it is not a whole number"},
		{"Look Attribute { label }", "does not match the federation's variable stock: only one of them is text"},
		{"Call ResourceList { fiter }", "fiter"},
		{"Define ExpressionThreshold { Gate }\nGate OpenCondition { 'uniform(0, 1, 9) < 0.5' }", "Gate OpenCondition draws a random number"},
		{"Define ExpressionThreshold { Gate }\nDefine UniformDistribution { Coin }\nCoin RandomSeed { 1 } UnitType { DimensionlessUnit }\nGate OpenCondition { '[Coin].Value < 0.5' }",
			"Gate OpenCondition draws a random number"},
		{"Define TandemExit { Side }", "the model has TandemExit Side, but the federation has no link from Shop called Side; it has Out"},
		{"In NextComponent { Dismiss }", "Dismiss: Call holds no units to release"},
		{"Simulation RunOutputList { { [Work].obj.nothing } }", "Shop failed at 100 min: Simulation keyword 'RunOutputList'"},
		{"Define Queue { Wait }\nDefine TandemEntry { Twin }\nIn Capacity { 2 } NextComponent { Wait }\nTwin PrototypeEntity { Job } Capacity { 2 } NextComponent { Wait }",
			"Lead both links to one TandemEntry"},
		{"Define Queue { Wait }\nIn Capacity { 2 } NextComponent { Wait }", "TandemEntry In has a Capacity, but no link to Shop.In is bounded"},
	} {
		testkit.Tandem(t, "run", shop(t, c.lines), "--mode=sequential").Expect(1, c.want)
	}
}

func TestWhatWouldMakeJaamSimDifferInSilenceIsWarnedOf(t *testing.T) {
	t.Parallel()
	dir := shop(t, `Simulation GlobalSubstreamSeed { 3 }
Call Priority { 'uniform(0, 1)' }
Work StateAssignment { Worked }
Simulation RunOutputList { { [Simulation].SimTime } }
Define Statistics { Tally }
Tally NextComponent { Out } UnitType { DimensionlessUnit } SampleValue { 1 } RecordEntityStateTimes { TRUE }
Ring AttributeDefinitionList { { pitch 0 } }`)
	p, out := startRun(t, nil, dir, "--end=90", "--set=time.warmup=27", "--set=links.1.bounded=true")
	p.Expect(0, "RunDuration of 100 min gives way to time.end less time.warmup, which is 63 min", "InitializationDuration of 0 min gives way",
		"GlobalSubstreamSeed gives way", "Call Priority calls uniform with no seed", "attribute pitch of JaamSim's Ring is lost at Heard",
		"put Out in the OperatingThresholdList", "the State Worked of JaamSim's Job is lost at Out", "Tally records the times of entities in their states",
		"Shop.Simulation.[Simulation].SimTime  90")
	page := testkit.ReadFile(t, filepath.Join(out, "report.html"))
	if own, others := strings.Index(page, "[Simulation].SimTime"), strings.Index(page, "NumberAdded"); own < 0 || own > others {
		t.Error("the report does not have RunOutputList before the objects' outputs")
	}
	if end := testkit.ReadOutcome(t, out).Figure("Shop.Simulation", "[Simulation].SimTime"); end != 90 {
		t.Errorf("a time among the run's outputs is %v, want 90 min", end)
	}
	if done := testkit.ReadOutcome(t, out).Figure("Shop.Work", "NumberProcessed"); done != 1 {
		t.Errorf("%v jobs were done after the warm-up, want 1", done)
	}
}

func TestJaamSimGivesTheSameResultWithItsWindow(t *testing.T) {
	t.Parallel()
	dir, out := shop(t, "Define View { View1 }\nView1 ShowWindow { TRUE }"), t.TempDir()
	if _, err := exec.LookPath("xvfb-run"); err != nil {
		testkit.Missing(t, "xvfb-run is not on PATH")
	}
	testkit.Start(t, nil, "xvfb-run", "--auto-servernum", testkit.Build(t, "./cmd/tandem"), "run", dir, "--out", out, "--set=federates.Shop.gui=true").Expect(0)
	same(t, testkit.Run(t, dir), testkit.ReadOutcome(t, out))
	tandemWith(t, []string{"DISPLAY="}, "run", dir, "--set=federates.Shop.gui=true").Expect(1, "gui: true needs a display, and DISPLAY is not set")
}
