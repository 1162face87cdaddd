package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
)

func writeBeside(t *testing.T, path, name, text string) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(filepath.Dir(path), name), []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func interrupt(t *testing.T, p *testkit.Process) {
	t.Helper()
	if err := p.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
}

func checkNoResults(t *testing.T, dir string) {
	t.Helper()
	files, _ := os.ReadDir(dir)
	for _, file := range files {
		if file.Name() != ".tandem-files" {
			t.Errorf("a failed run left %s", file.Name())
		}
	}
}

func TestTheSummaryAndTheJSON(t *testing.T) {
	t.Parallel()
	bicycle, out := example("bicycle"), t.TempDir()
	testkit.Tandem(t, "run", filepath.Dir(bicycle)).Expect(0, "bicycle ran to 100000 min", "BAL.Done  2493     349.639", "in embedded mode")
	printed := testkit.Tandem(t, "run", bicycle, "--json", "--out", out, "--seed", "7").Expect(0, `"seed": 7`).Stdout()
	if written := testkit.ReadFile(t, filepath.Join(out, "results.json")); printed != written {
		t.Errorf("--json printed\n%.300s\nand results.json has\n%.300s", printed, written)
	}
}

func TestCheck(t *testing.T) {
	t.Parallel()
	for name, texts := range map[string][]string{
		"bicycle":      {"IRMs: A.1 (T1 < T2)\n", "WPL.Ex1 -> BAL.En3a  wheel   100     100 min", "No zero-delay cycles", "in one group: --group WPL,FPL,BAL\n"},
		"a2-bounded":   {"IRMs: A.1 (T1 ≤ T2), A.2\n", "Zero-delay cycle: Lathe, Mill and Oven", "bounded link Mill.Out -> Oven.In"},
		"a3-priority":  {"IRMs: A.1 (T1 ≤ T2), A.3\n"},
		"b1-resource":  {"IRMs: B.1\n", "North, South and the arbiter of fitter", "otherwise give: --group North,South\n"},
		"c1-events":    {"IRMs: C.1\n", "made by event alarm\n"},
		"shared-state": {"IRMs: A.1 (T1 < T2), D.1\n"},
	} {
		testkit.Tandem(t, "check", testkit.Case(name)).Expect(0, texts...)
	}
}

func TestBadInputGivesStatus2(t *testing.T) {
	t.Parallel()
	bicycle := testkit.Case("bicycle")
	misspelt := testkit.WriteFile(t, "typo.yaml", strings.Replace(testkit.ReadFile(t, bicycle), "every: 40", "evry: 40", 1))
	for _, command := range []string{"run", "check", "timecoord", "sharedstate", "monitor"} {
		testkit.Tandem(t, command, misspelt).Expect(2, "typo.yaml:22:", "did you mean", "every")
	}
	for want, args := range map[string][]string{
		"did you mean BAL":           {"federate", bicycle, "--name", "BLA"},
		`"name" not set`:             {"federate", bicycle},
		"name one of lp-0 to":        {"run", testkit.Case("bench-phold"), "--gateway", "lp=127.0.0.1:0"},
		"the last replica is lp-3":   {"federate", testkit.Case("bench-phold"), "--name", "lp-0..9"},
		"lp-1 is in two groups":      {"run", testkit.Case("bench-phold"), "--group", "lp-0..1", "--group", "lp-1..2"},
		"goes with no other --group": {"run", testkit.Case("bench-phold"), "--group", "lp", "--group", "none"},
		"did you mean sequential":    {"run", bicycle, "--mode", "sequencial"},
		"did you mean --seed":        {"run", bicycle, "--sed", "1"},
		"takes one federation":       {"run"},
		"unknown command":            {"rn"},
		"delete takes only flags":    {"delete", "monday"},
		"absent.yaml":                {"run", "absent.yaml"},
		"--set links.9":              {"run", bicycle, "--set", "links.9.travel=1"},
		"--seed x: seed must be":     {"run", bicycle, "--seed", "x"},
		"--end 0: end must be":       {"monitor", bicycle, "--end", "0"},
		"federation.yaml: ":          {"check", t.TempDir()},
		"did you mean WPL":           {"run", bicycle, "--set", "federates.WLP.blocks.W1a.time=3"},
		"did you mean Inspect":       {"run", bicycle, "--set", "federates.BAL.blocks.Inspct.time=3"},
		"copies must be at least":    {"timecoord", bicycle, "--journal-copies", "-1", "--run", "a.b"},
		"the run ID":                 {"timecoord", bicycle, "--run", "a.b"},
		"has no broker":              {"run", bicycle, "--mode", "sequential", "--store", "x"},
	} {
		testkit.Tandem(t, args...).Expect(2, want)
	}
}

func TestAFailedRunGivesStatus1AndLeavesNoResults(t *testing.T) {
	t.Parallel()
	for _, mode := range modes {
		args := []string{"run", testkit.Case("bicycle"), "--end", "3000", "--mode", mode, "--out", t.TempDir()}
		testkit.Tandem(t, args...).Expect(0)
		failed := testkit.Tandem(t, append(args, "--set", "links.2.travel==120 - 10 * count", "--set", "links.2.lookahead=100")...).Expect(1)
		if want := "tandem: BAL failed at 370 min: block Ex3: link BAL.Ex3 -> WPL.En1b: a travel of 90 min breaks its lookahead of 100 min\n"; failed.Stderr() != want {
			t.Errorf("%s mode said %q, want %q", mode, failed.Stderr(), want)
		}
		checkNoResults(t, args[len(args)-1])
	}
}

func TestOutReplacesOnlyWhatTandemWrote(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"results.json", "entities.csv", "report.html"} {
		own := testkit.WriteFile(t, name, "mine")
		testkit.Tandem(t, "run", testkit.Case("zero-cycle"), "--out", filepath.Dir(own)).Expect(2, name+" was not written by Tandem")
		if testkit.ReadFile(t, own) != "mine" {
			t.Errorf("%s was destroyed", name)
		}
	}
	notes := testkit.WriteFile(t, "notes.txt", "mine")
	args := []string{"run", testkit.Case("zero-cycle"), "--out", filepath.Dir(notes)}
	testkit.Tandem(t, args...).Expect(0)
	testkit.Tandem(t, args...).Expect(0)
	writeBeside(t, notes, "entities.csv", "edited")
	testkit.Tandem(t, args...).Expect(2, "has been changed since")
	if testkit.ReadFile(t, notes) != "mine" || testkit.ReadOutcome(t, filepath.Dir(notes)).Entities != "edited" {
		t.Error("a file was destroyed")
	}
	testkit.Tandem(t, "run", testkit.Case("zero-cycle"), "--out", notes).Expect(2, "not a directory")
}

func TestUsersTextStaysText(t *testing.T) {
	t.Parallel()
	file := testkit.WriteFile(t, "hostile.yaml", `
name: "a\e[2Jb"
time: {end: 10, unit: "\e]0;x\a"}
entities: {p: {text: string, n: int}}
shared: {variables: {v: {initial: "\e[31m\u202e", writers: ["-F"]}}}
federates:
  "-F":
    blocks:
      New: {type: source, entity: p, every: 1, limit: 6, to: "=SUM(A1)",
            set: {n: -1, text: "=['=1+1', ' @x', '-2+3', 'a;=1', 'say \"a,b\"', 'é'][count - 1]"}}
      "=SUM(A1)": {type: sink}`)
	out := t.TempDir()
	process := testkit.Tandem(t, "run", file, "--out", out, "--set", `time.unit=s`).Expect(0)
	if said := process.Stdout() + process.Stderr(); strings.ContainsAny(said, "\x1b\a\u202e") {
		t.Errorf("control characters reached the terminal: %q", said)
	}
	want := `federate,block,time,entity,created,text,n
'-F,'=SUM(A1),1,p,1,'=1+1,-1
'-F,'=SUM(A1),2,p,2,' @x,-1
'-F,'=SUM(A1),3,p,3,'-2+3,-1
'-F,'=SUM(A1),4,p,4,"a;'=1",-1
'-F,'=SUM(A1),5,p,5,"say ""a,b""",-1
'-F,'=SUM(A1),6,p,6,é,-1
`
	if got := testkit.ReadOutcome(t, out).Entities; got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestADeadlockedModelRunsToItsEndAndSaysSo(t *testing.T) {
	t.Parallel()
	file := testkit.WriteFile(t, "circle.yaml", `
time: {unit: min, end: 500}
entities: {p: {}}
federates:
  A: {blocks: {New: {type: source, entity: p, every: 1, to: Cut}, In: {type: entry, to: Cut}, Cut: {type: activity, time: 2, to: Out}, Out: {type: exit}}}
  B: {blocks: {In: {type: entry, to: Weld}, Weld: {type: activity, time: 3, to: Out}, Out: {type: exit}}}
links: [{from: A.Out, to: B.In, entity: p, bounded: true}, {from: B.Out, to: A.In, entity: p, bounded: true}]`)
	inEveryMode(t, file)
	testkit.Tandem(t, "run", file).Expect(0, "ran to 500 min", "A.Cut   5      B.Weld\n", "B.Weld  6      A.Cut\n")
}

func TestAStoredRunIsNotPassedOffAsThatOfAChangedModel(t *testing.T) {
	t.Parallel()
	const model = "blocks: {A: {type: source, entity: p, every: 1, to: Done}, Done: {type: sink}}"
	for _, mode := range []string{"embedded", "processes"} {
		file, out := testkit.WriteFile(t, "f.yaml", "time: {end: 100}\nentities: {p: {}}\nfederates: {F: {model: m.yaml}}"), t.TempDir()
		args := []string{"run", file, "--mode", mode, "--store", t.TempDir(), "--out", out}
		writeBeside(t, file, "m.yaml", model)
		testkit.Tandem(t, args...).Expect(0, "F.Done  99")
		testkit.Tandem(t, args...).Expect(0, "F.Done  99", "already complete")
		writeBeside(t, file, "m.yaml", strings.Replace(model, "every: 1", "every: 10", 1))
		testkit.Tandem(t, args...).Expect(1, "F was refused: its model or a table has changed")
		checkNoResults(t, out)
	}
}
