package integration

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	apps "k8s.io/api/apps/v1"

	"github.com/tandem-sim/tandem/internal/testkit"
)

const scenarios = "Today: {}\nMore beds: {federates.Ward.blocks.Beds.servers: 40}\n"

func experimentFlags(t *testing.T, more ...string) []string {
	return append([]string{
		"--set-file=federation=" + example("emergency"), "--set-file=files.attendances.csv=" + testkit.Path("examples/emergency/attendances.csv"),
		"--set-file=experiment.scenarios=" + testkit.WriteFile(t, "scenarios.yaml", scenarios),
	}, more...)
}

func TestAnExperimentHasWorkersInPlaceOfFederates(t *testing.T) {
	t.Parallel()
	workers := func(r release) *apps.Deployment { return all[*apps.Deployment](r)[1] }
	id := func(r release) string {
		return workers(r).Spec.Template.Labels["tandem/run"]
	}
	r := render(t, experimentFlags(t, "--set=experiment.replications=5")...)
	if worker := workers(r); len(r.parts()) != 1 || worker.Spec.Replicas != nil {
		t.Errorf("there are %d StatefulSets, and Helm owns the number of workers: %v", len(r.parts()), worker.Spec.Replicas)
	}
	longer := render(t, experimentFlags(t, "--set=experiment.replications=50,experiment.workers.replicas=3")...)
	equal(t, "the ID with more replications", id(r), id(longer))
	equal(t, "the workers", 3, *workers(longer).Spec.Replicas)
	if id(r) == id(render(t, experimentFlags(t, "--set=experiment.vary={time.end=[5d]}")...)) {
		t.Error("other scenarios have the same ID")
	}
	helm(t, "template", "sim", chart, "--set=experiment.scenarios=beds.yaml").Expect(1, "--set-file experiment.scenarios=FILE")
	for _, alone := range []string{"workers.replicas=3", "maxReplications=5"} {
		helm(t, "template", "sim", chart, "--set=experiment."+alone).Expect(1, "apply only to an experiment")
	}
	for flag, want := range map[string]string{
		"federates.ED.image=other": "runs the whole federation", "experiment.maxReplications=5": "is the limit for", "experiment.precision={2%}": "precision",
	} {
		helm(t, append([]string{"template", "sim", chart}, experimentFlags(t, "--set="+flag)...)...).Expect(1, want)
	}
}

func TestClusterWorkersAreScaledAndKilledAndGiveTheBytesOfOneMachine(t *testing.T) {
	n, want, got := newNamespace(t), t.TempDir(), t.TempDir()
	n.install(chart, experimentFlags(t, "--set=experiment.vary={time.end=[x]}")...).Expect(1)
	n.kubectl("logs", "sim-check").Expect(0, `in the scenario "Today, time.end=x"`)

	n.install(chart, experimentFlags(t, "--set=experiment.replications=30,overrides={time.pace=2000}")...).Expect(0) // a run takes 5 s
	done := regexp.MustCompile(`is running, at (\d+) of 60 runs`)
	awaitMore := func() {
		count := func() string { return done.FindString(n.fromNotes("tandem status", "", ".").Expect(0).Stdout()) }
		before := count()
		testkit.Eventually(t, "more runs are done", func() bool { return count() != before })
	}
	awaitMore()
	n.kubectl("delete", "pod", selector("worker"), "--force", "--grace-period=0").Expect(0)
	n.kubectl("delete", "pod", selector("monitor")).Expect(0)
	n.awaitReady("monitor", 1)
	n.fromNotes(" scale ", "", ".").Expect(0)
	n.awaitReady("worker", 4)
	awaitMore()
	n.kubectl("scale", "deployment", selector("worker"), "--replicas=3").Expect(0)
	n.fromNotes(" test sim", "", got).Expect(0, "Succeeded")
	n.fromNotes("tandem results", "", got).Expect(0)

	testkit.Tandem(t, "run", example("emergency"), "--scenarios", testkit.WriteFile(t, "s.yaml", scenarios), "--replications=30", "--out", want).Expect(0)
	for _, name := range []string{"/figures.csv", "/results.json"} {
		read := func(dir string) []string {
			return slices.DeleteFunc(strings.Split(testkit.ReadFile(t, dir+name), "\n"), func(line string) bool { return strings.Contains(line, "wall_seconds") })
		}
		equal(t, name, read(want), read(got))
	}
}

func TestClusterTheManualsExperimentEndsOnTheResultsOfOneMachine(t *testing.T) {
	n, dir, want := newNamespace(t), t.TempDir(), t.TempDir()
	check(t, os.CopyFS(dir+"/emergency", os.DirFS(testkit.Path("examples", "emergency"))))
	check(t, os.WriteFile(dir+"/beds.yaml", []byte(scenarios), 0o600))
	n.typed(dir, `helm install sim charts/tandem --wait --set-file federation=emergency/federation.yaml --set-file files.attendances.csv=emergency/attendances.csv --set-file experiment.scenarios=beds.yaml --set experiment.replications=50`).Expect(0)
	n.typed(dir, `kubectl scale deployment -l app.kubernetes.io/instance=sim,app.kubernetes.io/component=worker --replicas=4`).Expect(0, "scaled")
	n.fromNotes(" test sim", "", dir).Expect(0, "Succeeded")
	n.fromNotes("tandem results", "", dir).Expect(0)
	testkit.Tandem(t, "run", example("emergency"), "--scenarios", dir+"/beds.yaml", "--replications=50", "--out", want).Expect(0)
	equal(t, "the figures", testkit.ReadFile(t, want+"/figures.csv"), testkit.ReadFile(t, dir+"/figures.csv"))
}
