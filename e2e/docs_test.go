package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
)

// codeBlock returns the block of a page that starts with a pattern.
func codeBlock(t *testing.T, page, start string) string {
	t.Helper()
	match := regexp.MustCompile("(?s)```[a-z]*\n(" + start + ".*?)```").FindStringSubmatch(testkit.ReadFile(t, testkit.Path(page)))
	if match == nil {
		t.Fatalf("%s has no block that starts with %q", page, start)
	}
	return match[1]
}

func TestTheFederationInTheReadmeRuns(t *testing.T) {
	t.Parallel()
	file := testkit.WriteFile(t, "federation.yaml", codeBlock(t, "README.md", "name: "))
	writeBeside(t, file, "paint.py", `
from tandem.simpy import Entry, Environment
env = Environment()
def booth(parts):
    while True:
        env.sink("Done", (yield parts.get()))
env.process(booth(Entry(env, "In", capacity=2)))
env.run()
`)
	testkit.Start(t, testkit.Python(t), testkit.Build(t, "./cmd/tandem"), "run", file).Expect(0, "Paint.Done")
}

func TestTheFederationInTheReferenceRunsWithItsSharedThingsAndItsTable(t *testing.T) {
	t.Parallel()
	const page = "docs/federation-file.md"
	text := codeBlock(t, page, "time: ")
	file := testkit.WriteFile(t, "hub.yaml", text)
	testkit.Tandem(t, "run", file).Expect(0, "hub ran to 480 min", "Hub.Held", "Hub.Sorted")

	writeBeside(t, file, "hub.yaml", text+codeBlock(t, page, "shared:"))
	writeBeside(t, file, "orders.csv", codeBlock(t, "docs/tables.md", "Orders"))
	got := testkit.Run(t, file, "--set=federates.Depot.blocks.Drop off={type: source, entity: parcel, table: orders.csv, to: Van}")
	checkHolds(t, got.Entities, "Hub,Sorted,56,parcel,30,2.25,true\nHub,Sorted,101,parcel,75,18,false\n")
}

func TestTheCallCentreInTheManualRuns(t *testing.T) {
	t.Parallel()
	out := t.TempDir()
	testkit.Tandem(t, "run", testkit.WriteFile(t, "calls.yaml", codeBlock(t, "docs/blocks.md", "time: ")), "--out", out, "--end=9h").
		Expect(0, "Calls.Hung up", "GAVE UP", "STILL IN THE SYSTEM")
	checkHolds(t, testkit.ReadFile(t, filepath.Join(out, "report.html")), `id="setbacks"`, `id="remaining"`)
}

func TestTheScenariosInTheManualRun(t *testing.T) {
	t.Parallel()
	file := testkit.WriteFile(t, "beds.yaml", codeBlock(t, "docs/experiments.md", "Today"))
	testkit.Tandem(t, "run", example("emergency"), "--scenarios", file, "--precision=ED.Home.mean_age=2%").Expect(0, "ran in 3 scenarios", "More cubicles, slower triage")
}

func TestEachPythonModelInTheManualRuns(t *testing.T) {
	t.Parallel()
	const text = `
time: {end: 100}
entities: {part: {colour: string}}
shared: {resources: {fitter: {capacity: 1, users: [Paint]}}}
federates:
  Paint: {command: [python3, paint.py]}
  Shop: {blocks: {New: {type: source, entity: part, every: 20, to: Out}, Out: {type: exit}, In: {type: entry, to: Done}, Done: {type: sink}}}
links: [{from: Shop.Out, to: Paint.In, entity: part}, {from: Paint.Out, to: Shop.In, entity: part}]`
	for _, c := range []struct {
		page, start string
		least, most float64 // the time that a part takes
	}{
		{"docs/gateway.md", "import json", 4, 4},
		{"docs/gateway.md", "import json, os, socket  # with windows", 4, 4},
		{"docs/simpy.md", "from tandem.simpy", 3, 5},
		{"docs/joining.md", "import tandem", 10, 10},
		{"docs/joining.md", "import tandem\n\nheld", 10, 10},
		{"sdk/python/README.md", "from tandem.simpy", 4, 4},
	} {
		file, model := testkit.WriteFile(t, "federation.yaml", text), codeBlock(t, c.page, c.start)
		writeBeside(t, file, "paint.py", model)
		p, out := startRun(t, testkit.Python(t), file, "--mode=sequential", fmt.Sprint("--set=links.0.bounded=", strings.Contains(model, "capacity=")))
		p.Expect(0)
		got := testkit.ReadOutcome(t, out)
		if age := got.Figure("Shop.Done", "mean_age"); got.Figure("Shop.Done", "entered") != 4 || age < c.least || age > c.most {
			t.Errorf("the model in %s gave:\n%s", c.page, got.Entities)
		}
	}
}

func TestLinksInTheManualLeadToFiles(t *testing.T) {
	t.Parallel()
	pages, err := filepath.Glob(testkit.Path("docs", "*.md"))
	if err != nil || len(pages) == 0 {
		t.Fatal(pages, err)
	}
	link := regexp.MustCompile(`\]\(([^)#:]+)[)#]`)
	code := regexp.MustCompile("(?s)```.*?```|`[^`]*`") // where Go's generics look like links
	for _, page := range append(pages, testkit.Path("README.md")) {
		for _, match := range link.FindAllStringSubmatch(code.ReplaceAllString(testkit.ReadFile(t, page), ""), -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(page), match[1])); err != nil {
				t.Errorf("%s: %v", filepath.Base(page), err)
			}
		}
	}
}

func TestEachGoModelInTheManualRuns(t *testing.T) {
	t.Parallel()
	source := testkit.WriteFile(t, "main.go", strings.Replace(codeBlock(t, "docs/joining.md", "package main"), "import (", `import ("os"; "`+module+`/pkg/process"`, 1)+`
func init() { if len(os.Args) > 1 { handler.Main(process.Federate(oven)) } }
`+codeBlock(t, "docs/devs-and-processes.md", "func oven"))
	program := filepath.Join(t.TempDir(), "models.exe")
	runIn(t, testkit.Path(), nil, []string{"go", "build", "-ldflags=-s -w", "-o", program, source})
	got := testkit.Run(t, testkit.WriteFile(t, "federation.yaml", `
time: {end: 60}
entities: {part: {}}
federates:
  Shop: {blocks: {New: {type: source, entity: part, every: 20, to: Out}, Out: {type: exit}}}
  Paint: {command: [paint]}
  Oven: {command: [oven]}
links: [{from: Shop.Out, to: Paint.In, entity: part}, {from: Paint.Out, to: Oven.In, entity: part}]`),
		byCommand("Paint", program), byCommand("Oven", program, "oven"))
	checkHolds(t, got.Entities, "Oven,Done,37.31,part,20\nOven,Done,57.31,part,40\n")
}
