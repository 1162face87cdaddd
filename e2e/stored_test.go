package e2e

import (
	"os"
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
)

// resume runs a federation on a copy of a store, and expects the outcome that the released version gave.
func resume(t *testing.T, env []string, file, stored, outcome string, said ...string) {
	t.Helper()
	store, out := t.TempDir(), t.TempDir()
	if err := os.CopyFS(store, os.DirFS(stored)); err != nil {
		t.Fatal(err)
	}
	tandemWith(t, env, "run", file, "--store", store, "--out", out).Expect(0, said...)
	same(t, testkit.ReadOutcome(t, outcome), testkit.ReadOutcome(t, out))
}

var format1 = testkit.Path("testdata", "format-1")

func TestARunOfFormat1ThatWasKilledResumes(t *testing.T) {
	t.Parallel()
	resume(t, nil, format1+"/federation.yaml", format1+"/store", format1,
		"Press is running again from its journal", "variable stock is running again from its journal")
}

func TestARunOfFormat1ResumesUnderAnyGrouping(t *testing.T) {
	t.Parallel()
	for _, flags := range [][]string{{noGroups}, {"--mode=processes"}} {
		store := t.TempDir()
		orPanic(0, os.CopyFS(store, os.DirFS(format1+"/store")))
		same(t, testkit.ReadOutcome(t, format1), testkit.Run(t, append(flags, format1+"/federation.yaml", "--store", store)...))
	}
}

func TestACompleteRunOfFormat1GivesItsResultsAgain(t *testing.T) {
	t.Parallel()
	// Only the store knows how many grants that run took.
	resume(t, nil, format1+"/federation.yaml", format1+"/complete/store", format1, "871 grants")
}

// On SimPy's own clock these models would not repeat what their journals hold.
func TestSimPyModelsResumeAJournalOfFormat1OnTheClockOfTicks(t *testing.T) {
	t.Parallel()
	resume(t, testkit.Python(t), testkit.Path("e2e", "testdata", "simpy", "network.yaml"), format1+"/simpy-killed/store", format1+"/simpy-killed",
		"A is running again from its journal")
}

func TestARunWhoseTableWasMisreadStillOpens(t *testing.T) {
	t.Parallel()
	folder, store := format1+"/misread", t.TempDir()
	orPanic(0, os.CopyFS(store, os.DirFS(folder+"/store")))
	testkit.Tandem(t, "run", folder, "--store", store).Expect(2, "neither UTF-8 nor Windows-1252")
	same(t, testkit.ReadOutcome(t, folder), testkit.Run(t, folder, "--store", store, "--set=legacy_tables=true"))
}

func TestAReleasedProgramMayKeepItsOwnValuesOnASharedResource(t *testing.T) {
	t.Parallel()
	file := testkit.WriteFile(t, "f.yaml", "{time: {end: 5}, shared: {resources: {r: {capacity: 3, users: [M]}}}, federates: {M: {command: [python3, m.py]}}}")
	writeBeside(t, file, "m.py", `from tandem.simpy import Environment, Resource
env = Environment()
r = Resource(env, "r")
r.count = 7
print("figures", r.capacity, r.count, r.users)
env.run()`)
	tandemWith(t, testkit.Python(t), "run", file).Expect(0, "figures 3 7 []")
}
