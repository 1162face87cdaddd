package e2e

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/internal/testkit"
)

// These are the tests of the plug-in that need no JaamSim.

func TestThePlugInsPlainClasses(t *testing.T) {
	t.Parallel()
	plain := orPanic(filepath.Glob(testkit.Path("sdk", "jaamsim", "src", "tandem", "jaamsim", "plain", "*.java")))
	classes := withClient(t, append(plain, javaFile("PlainOven.java"), javaFile("PlainAnswers.java"))...)
	oven := func(entry string, args ...string) []string {
		return append([]string{example("java"), byCommand("Oven", "java", "-cp", classes, "PlainOven", entry)}, args...)
	}
	t.Run("convert values and units", func(t *testing.T) {
		units, want := strings.Fields("ns usec Milliseconds s sec m min hrs h days d wk weeks"), ""
		for _, unit := range units {
			want += fmt.Sprintln(int64(value.UnitLength(unit)))
		}
		testkit.Start(t, nil, "java", append([]string{"-cp", classes, "PlainAnswers"}, units...)...).Expect(0, want)
	})
	t.Run("keep a simulator in step", func(t *testing.T) {
		for _, mode := range modes[:2] {
			p, out := startRun(t, nil, oven("In", "--mode", mode, "--seed=-1")...)
			p.Expect(0, "substream 999999 for 12000 s", "seed -1 gives it the numbers of seed 999999",
				"RunDuration of 60 min gives way to time.end less time.warmup, which is 200 min")
			testkit.CheckRows(t, "a2-bounded", testkit.ReadOutcome(t, out).Entities)
		}
	})
	t.Run("name both sides of a mismatch", func(t *testing.T) {
		for want, args := range map[string][]string{
			"the model has TandemEntry Inn, but the federation has no link to Oven called Inn; it has In": oven("Inn"),
			"the federation has a link to Oven.Side, but the model has no TandemEntry":                    oven("In", "--set=links.1.to=Oven.Side"),
			"TandemEntry In has a Capacity, but no link to Oven.In is bounded":                            oven("In", "--set=links.0.bounded=false", "--set=links.1.bounded=false"),
			"set time.ticks_per_unit to 1000000, or TickLength to 0.06 s":                                 oven("In", "--set=time.ticks_per_unit=1000"),
			`and not "shift"`: oven("In", "--set=time.unit=shift"),
		} {
			p, _ := startRun(t, nil, args...)
			p.Expect(1, want)
		}
	})
}

func TestAModelForThePlugInIsCheckedBeforeItStarts(t *testing.T) {
	t.Parallel()
	file := testkit.WriteFile(t, "federation.yaml", "time: {unit: s, end: 1}\nfederates: {A: {jaamsim: a.cfg}, B: {jaamsim: b.cfg}}")
	writeBeside(t, file, "a.cfg", "Gap RandomSeed { 4 }\n# Old RandomSeed { 5 }\n")
	testkit.Tandem(t, "check", file).Expect(2, "there is no file", "b.cfg")
	testkit.Tandem(t, "check", file, "--federate=A").Expect(0)
	writeBeside(t, file, "b.cfg", "Work RandomSeed { 5 }\nWait UnitType { TimeUnit } RandomSeed {4}\n")
	if said := testkit.Tandem(t, "check", file).Expect(0, "A and B both have RandomSeed 4").Stderr(); strings.Contains(said, "RandomSeed 5") {
		t.Errorf("a comment was taken for a seed: %s", said)
	}
	testkit.Tandem(t, "check", file, "--set=federates.B={command: [b], gui: true}").Expect(2, `belongs beside "jaamsim"`)

	testkit.Java(t)
	testkit.Tandem(t, "check", file).Expect(0, "Only a run can check the ports and the model of")
	said := tandemWith(t, []string{"TANDEM_JAAMSIM="}, "run", file, "--mode=sequential").Expect(1, "set TANDEM_JAAMSIM to the path of JaamSim's jar").Stderr()
	if strings.Contains(said, "Exception") {
		t.Errorf("Java's complaint hides the reason: %s", said)
	}
	tandemWith(t, []string{"TANDEM_JAAMSIM=" + file}, "jaamsim").Expect(2, file+" is no jar")
}
