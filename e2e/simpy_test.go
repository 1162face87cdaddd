package e2e

import (
	"fmt"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
)

func joining(name string) string { return testkit.Path("e2e", "testdata", "joining", name) }

// byCommand returns the flag that replaces a federate's model with a command.
func byCommand(federate string, args ...string) string {
	return fmt.Sprintf("--set=federates.%s={command: ['%s']}", federate, strings.Join(args, "', '"))
}

// startRun starts "tandem run", and returns it with its output folder.
func startRun(t *testing.T, env []string, args ...string) (*testkit.Process, string) {
	t.Helper()
	out := t.TempDir()
	return testkit.Start(t, env, testkit.Build(t, "./cmd/tandem"), append([]string{"run", "--out", out}, args...)...), out
}

func TestSimPyModelsGiveTheRowsOfEachCase(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ name, inSimPy string }{
		{"a2-bounded", "Lathe Mill Oven"},
		{"a2-bounded", "Mill"},
		{"a2-bounded", "Oven"},
		{"a3-priority", "Ambulance Clinic"},
		{"b1-resource", "North"},
		{"b1-resource", "North South"},
		{"c1-events", "East West"},
		{"d1-variables", "Shop Auditor"},
	} {
		t.Run(c.name+" "+c.inSimPy, func(t *testing.T) {
			args := []string{testkit.Case(c.name)}
			inBlocks := testkit.Sequential(t, testkit.Load(t, args[0]), nil)
			for federate := range strings.FieldsSeq(c.inSimPy) {
				args = append(args, byCommand(federate, "python3", joining("shops.py")))
			}
			for _, mode := range modes {
				p, out := startRun(t, testkit.Python(t), append(args, "--mode", mode)...)
				p.Expect(0)
				got := testkit.ReadOutcome(t, out)
				if testkit.CheckRows(t, c.name, got.Entities); got.Digest != inBlocks.Digest {
					t.Errorf("%s mode: the digest is not that of the block models", mode)
				}
			}
		})
	}
}

func TestTheSimPyAdapterKeepsItsRules(t *testing.T) {
	t.Parallel()
	for _, clock := range []string{"simpy", "ticks"} {
		p, out := startRun(t, testkit.Python(t), joining("rules.yaml"), byCommand("Rules", "python3", "rules.py", clock))
		if p.Expect(0); strings.Contains(p.Stderr(), "Rules: ") {
			t.Errorf("the model complained:\n%s", p.Stderr())
		}
		if got := testkit.ReadOutcome(t, out); got.Figure("Rules.Rules", "held") != 7 || got.Figure("Rules.Rules", "at") != 1000 {
			t.Errorf("got:\n%s", got.Stable())
		}
	}
}

func TestSimPysOwnEnvironmentIsNamed(t *testing.T) {
	t.Parallel()
	for _, call := range []string{`Entry(e, "In")`, `Exit(e, "Out")`, `Resource(e, "r")`, `Request(e, {"r": 1})`, `SharedEvent(e, "e")`} {
		command := byCommand("Rules", "python3", "-c", "import simpy; from tandem.simpy import *; e = simpy.Environment(); "+call)
		p, _ := startRun(t, testkit.Python(t), joining("rules.yaml"), "--mode=sequential", command)
		p.Expect(1, "needs tandem.simpy.Environment in place of simpy.core.Environment")
	}
}

func TestASimPyModelsMistakesAreNamed(t *testing.T) {
	t.Parallel()
	for script, want := range map[string]string{
		`Exit(e, "Otu")`:                       "no link names an exit 'Otu'",
		`Entry(e, "In", 1)`:                    `its links need "bounded: true"`,
		`Exit(e, "Out").put({}); e.run()`:      "arrived at In, for which the model has made no Entry",
		`Exit(e, "Out").put({"n": "1"})`:       "attribute n of part",
		`e.process(1/0 for _ in "x"); e.run()`: "ZeroDivisionError",
	} {
		command := byCommand("Rules", "python3", "-c", "from tandem.simpy import *; e = Environment(); "+script)
		p, _ := startRun(t, testkit.Python(t), joining("rules.yaml"), "--mode=sequential", command)
		p.Expect(1, "Rules failed at", want)
	}
}

func TestAPythonCrashShowsItsNameAndTraceback(t *testing.T) {
	t.Parallel()
	for _, mode := range modes {
		scratch := t.TempDir()
		p, _ := startRun(t, append(testkit.Python(t), "TMPDIR="+scratch), joining("relay.yaml"), "--mode", mode, byCommand("Relay", "python3", "relay.py", "crash"))
		p.Expect(1, `Relay: {"op": "fail", "message": "only a print"}`, "Relay: a line with no end")
		_, reason, _ := strings.Cut(p.Stderr(), "Relay failed at 2")
		if !strings.Contains(reason, "in jam") || !strings.Contains(reason, "RuntimeError: the belt has jammed") ||
			strings.Count(p.Stderr(), "RuntimeError: the belt has jammed") != 1 {
			t.Errorf("%s mode said:\n%s", mode, p.Stderr())
		}
		checkEmpty(t, scratch)
	}
}
