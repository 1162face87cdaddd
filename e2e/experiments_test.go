package e2e

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/testkit"
)

const (
	secondsTime = "federates.Second.blocks.Serve.time"
	varyTime    = "--vary=" + secondsTime + "=[{exponential: 0.5}, {exponential: 0.25}, {exponential: 0.501}]"
	meanAge     = "federates.Second.blocks.Done.mean_age"
	runsDone    = "tandem_replications_complete"
)

func startExperiment(t *testing.T, args ...string) (p *testkit.Process, out string) {
	return startRun(t, nil, shortJackson(args...)...)
}

var wallSeconds = regexp.MustCompile(`"wall_seconds": [^,]*`)

// sameFolders holds all but the reports, which show the wall-clock time, to the same bytes.
func sameFolders(t *testing.T, want, got string) {
	t.Helper()
	read := func(dir string) (files []string) {
		orPanic(0, fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
			if files = append(files, path); strings.HasSuffix(path, ".csv") || strings.HasSuffix(entry.Name(), ".json") {
				files = append(files, wallSeconds.ReplaceAllString(testkit.ReadFile(t, filepath.Join(dir, path)), ""))
			}
			return err
		}))
		return files
	}
	if ours, theirs := read(want), read(got); !slices.Equal(ours, theirs) || len(ours) < 4 {
		t.Errorf("%s and %s differ", want, got)
	}
}

func undisturbed(t *testing.T, args ...string) string {
	p, out := startExperiment(t, args...)
	p.Expect(0)
	return out
}

func TestEachScenarioIsItsOwnReplicationsAndItsDifferencesArePaired(t *testing.T) {
	t.Parallel()
	const replications = 6
	p, out := startExperiment(t, varyTime, fmt.Sprint("--replications=", replications), "--json")
	var compared results.Comparison
	if printed := p.Expect(0).Stdout(); json.Unmarshal([]byte(printed), &compared) != nil || printed != testkit.ReadFile(t, out+"/results.json") {
		t.Fatal("--json and results.json differ")
	}
	checkListing(t, out, "figures.csv report.html results.json scenario-1 scenario-2 scenario-3")
	rows, ages := orPanic(csv.NewReader(strings.NewReader(testkit.ReadFile(t, out+"/figures.csv"))).ReadAll()), map[string][]float64{}
	for _, row := range rows {
		if row[2] == meanAge {
			ages[row[0]] = append(ages[row[0]], orPanic(strconv.ParseFloat(row[3], 64)))
		}
	}
	baseline := compared.Scenarios[0]
	if want := 1 + 3*replications*len(baseline.Results.Replications.Statistics); len(rows) != want || baseline.Difference != nil {
		t.Errorf("figures.csv has %d rows, want %d; the baseline's difference is %v", len(rows), want, baseline.Difference)
	}
	for i, s := range compared.Scenarios {
		own := undisturbed(t, "--set", s.Set[0], fmt.Sprint("--replications=", replications))
		sameFolders(t, own, filepath.Join(out, results.ScenarioFolder(i)))
		same(t, testkit.Outcome{Results: orPanic(results.ReadJSON(strings.NewReader(testkit.ReadFile(t, own+"/results.json"))))}, testkit.Outcome{Results: s.Results})
		if i == 0 {
			continue
		}
		for seed := range ages[s.Name] {
			ages[s.Name][seed] -= ages[baseline.Name][seed]
		}
		mean, deviation := stat.MeanStdDev(ages[s.Name], nil)
		half := distuv.StudentsT{Sigma: 1, Nu: replications - 1}.Quantile(1-0.025/2) * deviation / math.Sqrt(replications)
		if got := s.Difference.Get(meanAge); !(math.Abs(float64(got.Mean)-mean)+math.Abs(float64(got.HalfWidth)-half) < 1e-9) || len(*s.Difference) != len(s.Results.Replications.Statistics) {
			t.Errorf("%s differs by %v, want %v ± %v", s.Name, got, mean, half)
		}
	}
	checkHolds(t, testkit.ReadFile(t, out+"/report.html"), "Second.Done: time in system", `class="interval doubt"`, `href="scenario-3/report.html"`)
}

func TestTheSummarySaysWhatTheRunsCanTell(t *testing.T) {
	t.Parallel()
	for want, args := range map[string][]string{
		"lower": {varyTime, "--replications=6"}, "cannot tell them apart": {varyTime, "--replications=6"}, "One run of each cannot tell": {varyTime},
		"the main figures are the same in every run": {"--vary=links.0.lookahead=[0, 0]", "--replications=2"},
	} {
		p, _ := startExperiment(t, args...)
		p.Expect(0, want)
	}
}

func TestNoScenarioRunsUntilAllAreChecked(t *testing.T) {
	t.Parallel()
	out := undisturbed(t, varyTime)
	for want, flags := range map[string][]string{
		"did you mean exponential?":  {"--vary=" + secondsTime + "=[1, {exponentail: 2}]"},
		"--precision takes a figure": {"--precision=2%"},
		"is the limit for":           {"--max-replications=5"},
		"from 20 to 100000":          {"--precision=x=1", "--replications=20", "--max-replications=5"},
		"it needs --nats":            {"--workers"},
	} {
		testkit.Tandem(t, slices.Concat([]string{"run"}, shortJackson("--out", out), flags)...).Expect(2, want)
	}
	checkListing(t, out, "figures.csv report.html results.json scenario-1 scenario-2 scenario-3")
	testkit.Tandem(t, "check", testkit.Case("jackson"), varyTime).Expect(0, "No mistake in 3 scenarios")
	testkit.Tandem(t, "check", testkit.Case("jackson"), "--vary=time.end=[5000, x]").Expect(2, `in the scenario "time.end=x"`)
}

func TestScenariosLeaveNothingStaleAndDestroyNothing(t *testing.T) {
	t.Parallel()
	out := undisturbed(t, varyTime, "--replications=2")
	run := func(args ...string) *testkit.Process {
		return testkit.Tandem(t, slices.Concat([]string{"run"}, shortJackson("--out", out), args)...)
	}
	run().Expect(0)
	checkListing(t, out, "entities.csv report.html results.json")
	writeBeside(t, out+"/x", "figures.csv", "mine")
	run("--replications=2").Expect(0)
	run(varyTime).Expect(2, "figures.csv was not written by Tandem")
	checkListing(t, out, "figures.csv report.html results.json seed-1 seed-2")
}

func TestAPrecisionEndsOnTheFirstCountThatMeetsItHoweverManyRunAtOnce(t *testing.T) {
	t.Parallel()
	read := func(out string) results.Interval {
		return orPanic(results.ReadJSON(strings.NewReader(testkit.ReadFile(t, out+"/results.json")))).Replications.Statistics.Get(meanAge)
	}
	var count int
	for _, processors := range []string{"1", "7"} {
		p, out := startRun(t, []string{"GOMAXPROCS=" + processors}, shortJackson("--precision=Second.Done.mean_age=5%")...)
		if said := p.Expect(0).Stderr(); said != "" {
			t.Error(said)
		}
		age := read(out)
		if count == 0 {
			count = age.Count
		}
		if sameFolders(t, undisturbed(t, fmt.Sprint("--replications=", count)), out); age.HalfWidth > age.Mean/20 || count <= 10 {
			t.Errorf("%d replications give %v", count, age)
		}
	}
	p, out := startExperiment(t, "--precision="+meanAge+"=5%", fmt.Sprint("--max-replications=", count-1))
	if p.Expect(0, "was not reached in"); read(out).Count != count-1 {
		t.Errorf("it has not stopped at its limit")
	}
	p, _ = startExperiment(t, "--precision=Second.Serve.blocked_time=5%", "--max-replications=12")
	p.Expect(0, "not reached in 12 replications: the figure was 0 in all")
	p, _ = startExperiment(t, "--precision=Second.Dne.mean_age=5%")
	p.Expect(2, "did you mean Second.Done.mean_age?")
}

func TestAnInterruptedExperimentGoesOnFromTheRunsThatItHas(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	args := []string{varyTime, "--replications=8", "--mode=sequential"}
	want := undisturbed(t, args...)
	for _, where := range []string{"--store=" + t.TempDir(), "--nats=" + url} {
		p, _ := startExperiment(t, append(args, where, anyMetricsPort, "--set=time.pace=600")...)
		figures := probe(t, p)
		figures.awaitPositive(runsDone)
		interrupt(t, p)
		p.Expect(1, "interrupted; to go on from here")

		// At this pace, only a run that it already has can be done.
		p, _ = startExperiment(t, append(args, where, anyMetricsPort, "--set=time.pace=0.001")...)
		probe(t, p).awaitPositive(runsDone)
		p.Kill()

		p, out := startExperiment(t, append(args, where)...)
		p.Expect(0, "going on from the runs")
		sameFolders(t, want, out)
	}
	testkit.Tandem(t, "runs", "--nats", url).Expect(0, "holds 0 journals")
}

func TestAJournalIsOnlyForTheExperimentThatMadeIt(t *testing.T) {
	t.Parallel()
	store := "--store=" + t.TempDir()
	undisturbed(t, "--replications=2", store, "--run=r")
	undisturbed(t, store, "--run=single")
	for _, args := range [][]string{{"--run=r", "--end=200"}, {"--run=single"}} {
		p, _ := startExperiment(t, append(args, "--replications=2", store)...)
		p.Expect(2, "is not of this experiment")
	}
	undisturbed(t, "--replications=2", store)
	sameFolders(t, undisturbed(t, "--replications=3", "--end=200"), undisturbed(t, "--replications=3", "--end=200", store))
}

func TestTheStoredRunsOfAnExperimentAreStillFound(t *testing.T) {
	t.Parallel()
	folder, store := testkit.Path("testdata", "experiment-1"), t.TempDir()
	orPanic(0, os.CopyFS(store, os.DirFS(folder+"/store")))
	p, out := startRun(t, nil, folder+"/federation.yaml", "--scenarios", folder+"/scenarios.yaml", "--replications=2", "--store", store, "--set=time.pace=0.001")
	p.Expect(0, "going on from the runs")
	for line := range strings.Lines(testkit.ReadFile(t, folder+"/figures.csv")) {
		checkHolds(t, testkit.ReadFile(t, out+"/figures.csv"), line)
	}
}
