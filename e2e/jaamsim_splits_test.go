package e2e

import (
	"archive/zip"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/tandem-sim/tandem/internal/testkit"
)

func jaamSimFile(name string) string { return testkit.Path("e2e", "testdata", "jaamsim", name) }

// split is a JaamSim model whose parts end at an object Done, and the two federates that it is cut into.
type split struct {
	whole, attributes, links string
	// Each half has some objects of the whole, and some lines of its own, which come last.
	objects, lines [2]string
}

func splits(t testing.TB) map[string]split {
	jar := orPanic(zip.OpenReader(testkit.JaamSim(t)))
	defer jar.Close()
	shipped := string(orPanic(fs.ReadFile(jar, "resources/examples/Factory Example - 3) with delays.cfg")))
	shipped, _, _ = strings.Cut(shipped, "# *** GRAPHICS INPUTS")
	const upstream = "Part GenerateDistribution MachineDistribution GenerateParts EntityDelay1 MachineQueue MachinePart"
	const downstream = "Part PassedDistribution InspectDistribution PassedInspection EntityDelay3 EntityDelay4 InspectQueue InspectPart PartStatistics"
	return map[string]split{
		"shipped": {
			whole:   only(shipped, upstream+" "+downstream+" EntityDelay2 EntityDelay5") + "PartStatistics NextComponent { Done }\n",
			objects: [2]string{upstream, downstream},
			lines: [2]string{
				"Define TandemExit { Out }\nDefine TandemEntry { In }\nMachinePart NextComponent { Out }\nIn PrototypeEntity { Part } NextComponent { MachineQueue }",
				"Define TandemExit { Out }\nPassedInspection NextComponentList { EntityDelay4 Out }\nPartStatistics NextComponent { Done }\nIn NextComponent { InspectQueue }",
			},
			links: "{from: A.Out, to: B.In, entity: part, travel: 5}, {from: B.Out, to: A.In, entity: part, travel: 5}",
		},
		"bounded": {
			whole:   testkit.ReadFile(t, jaamSimFile("bounded.cfg")),
			objects: [2]string{"Part Gap SawTime Arrive SawQueue Saw", "Part DrillTime DrillQueue Drill"},
			lines:   [2]string{"Define TandemExit { Out }\nSaw NextComponent { Out } OperatingThresholdList { Out }", "In NextComponent { DrillQueue } Capacity { 3 }"},
			links:   "{from: A.Out, to: B.In, entity: part, travel: 5, bounded: true}",
		},
		"line": {
			whole:   strings.Replace(testkit.ReadFile(t, jaamSimFile("bounded.cfg")), "< 3", ">= 0", 1),
			objects: [2]string{"Part Gap SawTime Arrive SawQueue Saw", "Part DrillTime DrillQueue Drill"},
			lines:   [2]string{"Define TandemExit { Out }\nSaw NextComponent { Out }", "In NextComponent { DrillQueue }"},
			links:   "{from: A.Out, to: B.In, entity: part, travel: 5}",
		},
		"cycle": {
			whole:      testkit.ReadFile(t, jaamSimFile("cycle.cfg")),
			attributes: "coats: int, soak: float",
			objects:    [2]string{"Part Gap PaintTime Arrive Order PaintQueue Paint", "Part DryTime DryQueue Dry Count Enough"},
			lines: [2]string{
				"Define TandemExit { Out }\nDefine TandemEntry { In }\nPaint NextComponent { Out }\nIn PrototypeEntity { Part } NextComponent { PaintQueue }",
				"Define TandemExit { Out }\nEnough NextComponentList { Out Done }\nIn NextComponent { DryQueue }",
			},
			links: "{from: A.Out, to: B.In, entity: part, travel: 20}, {from: B.Out, to: A.In, entity: part}",
		},
	}
}

// only returns the lines of a model that are about some of its objects, and name none of the others.
func only(model, objects string) string {
	kept, text := strings.Fields(objects), ""
	var others []string
	for line := range strings.Lines(model) {
		switch words := strings.Fields(line); {
		case len(words) < 4:
		case words[0] == "Define":
			for _, name := range words[3 : len(words)-1] {
				if slices.Contains(kept, name) {
					text += fmt.Sprintf("Define %s { %s }\n", words[1], name)
				} else {
					others = append(others, name)
				}
			}
		case slices.Contains(kept, words[0]) && !slices.ContainsFunc(words, func(word string) bool { return slices.Contains(others, word) }):
			text += line
		}
	}
	return text
}

func writeFiles(t testing.TB, files map[string]string) string {
	dir := t.TempDir()
	for name, text := range files {
		orPanic(0, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	return dir
}

func lasting(seconds int) string { return fmt.Sprintf("\nSimulation RunDuration { %d s }\n", seconds) }

// federation writes the two halves, and returns their folder.
func (s split) federation(t testing.TB, seconds int) string {
	const second = "Define TandemSink { Done }\nDefine TandemEntry { In }\nDone EntityType { part }\n"
	return writeFiles(t, map[string]string{
		"a.cfg": only(s.whole, s.objects[0]) + s.lines[0] + lasting(seconds),
		"b.cfg": second + only(s.whole, s.objects[1]) + s.lines[1] + "\nIn PrototypeEntity { Part }" + lasting(seconds),
		"federation.yaml": fmt.Sprintf("time: {unit: s, end: %d}\nentities: {part: {%s}}\nfederates: {A: {jaamsim: a.cfg}, B: {jaamsim: b.cfg}}\nlinks: [%s]",
			seconds, s.attributes, s.links),
	})
}

func runAlone(t testing.TB, model string) {
	testkit.Start(t, nil, "java", "-jar", testkit.JaamSim(t), model, "-headless").Expect(0)
}

// exit is when a part left, and its age, in microseconds.
type exit struct{ Time, Age int64 }

func microseconds(seconds string) int64 {
	return int64(math.Round(orPanic(strconv.ParseFloat(strings.TrimSpace(seconds), 64)) * 1e6))
}

// exitsAlone runs the whole model in JaamSim, with nothing of Tandem's.
func (s split) exitsAlone(t *testing.T, seconds, replication int) (exits []exit) {
	dir := writeFiles(t, map[string]string{"whole.cfg": "Define EntityLogger { Done }\nDefine EntitySink { Gone }\n" + s.whole + lasting(seconds) +
		fmt.Sprintf("Simulation GlobalSubstreamSeed { %d }\n", replication) +
		`Done NextComponent { Gone } DataSource { { '"exit"' } { 'this.SimTime / 1[s]' } { 'this.obj.TotalTime / 1[s]' } }` + "\n"})
	runAlone(t, filepath.Join(dir, "whole.cfg"))
	for line := range strings.Lines(testkit.ReadFile(t, filepath.Join(dir, "whole-Done.log"))) {
		if _, numbers, found := strings.Cut(line, "\texit\t"); found {
			cells := strings.Split(numbers, "\t")
			exits = append(exits, exit{microseconds(cells[0]), microseconds(cells[1])})
		}
	}
	if len(exits) < seconds/100 {
		t.Fatalf("only %d parts left the whole model", len(exits))
	}
	return exits
}

func checkExits(t *testing.T, want []exit, got testkit.Outcome) {
	t.Helper()
	var exits []exit
	for _, row := range testkit.RowsBySink(t, got.Entities)["B.Done"] {
		exits = append(exits, exit{microseconds(row[2]), microseconds(row[2]) - microseconds(row[4])})
	}
	if diff := cmp.Diff(want, exits); diff != "" {
		t.Errorf("the exits differ from those of the whole model (-want +got):\n%.2000s", diff)
	}
}

func TestASplitJaamSimModelGivesTheExitsOfTheWhole(t *testing.T) {
	t.Parallel()
	const seconds = 120_000
	for name, s := range splits(t) {
		t.Run(name, func(t *testing.T) {
			want, got := s.exitsAlone(t, seconds, 1), inEveryMode(t, s.federation(t, seconds))
			checkExits(t, want, got)
			if open := got.Figure("A.Out", "OpenFraction"); name == "bounded" && !(open < 0.9) {
				t.Errorf("the exit was open for %v of the time, so the link hardly blocked", open)
			}
			t.Logf("%d exits", len(want))
		})
	}
}

func TestSeedsAreJaamSimsReplications(t *testing.T) {
	t.Parallel()
	s, out := splits(t)["cycle"], t.TempDir()
	testkit.Tandem(t, "run", s.federation(t, 20_000), "--seed=6", "--replications=2", "--out", out).Expect(0)
	for _, seed := range []int{6, 7} {
		checkExits(t, s.exitsAlone(t, 20_000, seed), testkit.ReadOutcome(t, filepath.Join(out, fmt.Sprint("seed-", seed))))
	}
}

func TestReplicasOfAJaamSimModelDrawOtherNumbers(t *testing.T) {
	t.Parallel()
	got := testkit.Run(t, splits(t)["bounded"].unlinked(t, 20_000), "--set=federates.A.replicas=2")
	if first, second := got.Figure("A-0.Saw", "Utilisation"), got.Figure("A-1.Saw", "Utilisation"); first == second || !(first > 0 && second > 0) {
		t.Errorf("the saws were busy for %v and %v", first, second)
	}
}

// unlinked writes the whole model as whole.cfg, and as the one federate of a federation.
func (s split) unlinked(t testing.TB, seconds int) string {
	return writeFiles(t, map[string]string{
		"whole.cfg":       "Define EntitySink { Done }\n" + s.whole + lasting(seconds),
		"federation.yaml": fmt.Sprintf("time: {unit: s, end: %d}\nfederates: {A: {jaamsim: whole.cfg}}", seconds),
	})
}

// BenchmarkJaamSim gives the time of "tandem run" as a multiple of that of the whole model in JaamSim alone, starts included.
func BenchmarkJaamSim(b *testing.B) {
	const days, year = 10 * 86400, 365 * 86400
	measure := func(name string, s split, seconds int, federation func(testing.TB, int) string, mode string) {
		b.Run(name+"/"+mode, func(b *testing.B) {
			whole, dir := filepath.Join(s.unlinked(b, seconds), "whole.cfg"), federation(b, seconds)
			testkit.Tandem(b, "run", federation(b, 1)).Expect(0) // compiles the plug-in
			var alone, federated time.Duration
			for b.Loop() {
				start := time.Now()
				runAlone(b, whole)
				middle := time.Now()
				testkit.Tandem(b, "run", dir, "--mode", mode).Expect(0)
				alone, federated = alone+middle.Sub(start), federated+time.Since(middle)
			}
			b.ReportMetric(alone.Seconds()/float64(b.N), "s-alone")
			b.ReportMetric(federated.Seconds()/alone.Seconds(), "ratio")
		})
	}
	all := splits(b)
	for _, mode := range modes {
		measure("unlinked", all["shipped"], 2*year, all["shipped"].unlinked, mode)
	}
	for _, name := range []string{"line", "shipped", "bounded", "cycle"} {
		for _, mode := range modes[:2] {
			measure(name, all[name], days, all[name].federation, mode)
		}
	}
}
