package e2e

import (
	"os"
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
)

// resume runs a federation on a copy of a stored run, and expects the outcome that lies beside the store.
func resume(t *testing.T, file, stored string, said ...string) {
	t.Helper()
	store, out := t.TempDir(), t.TempDir()
	if err := os.CopyFS(store, os.DirFS(stored+"/store")); err != nil {
		t.Fatal(err)
	}
	testkit.Tandem(t, "run", file, "--store", store, "--out", out).Expect(0, said...)
	same(t, testkit.ReadOutcome(t, stored), testkit.ReadOutcome(t, out))
}

func TestAJournalAndResultsOfFormat1StillOpen(t *testing.T) {
	t.Parallel()
	stored := testkit.Path("testdata", "format-1")
	resume(t, stored+"/federation.yaml", stored,
		"Press is running again from its journal", "variable stock is running again from its journal")
}

// On SimPy's own clock these models would not repeat what their journals hold.
func TestSimPyModelsResumeAJournalOfFormat1OnTheClockOfTicks(t *testing.T) {
	t.Parallel()
	testkit.Python(t)
	resume(t, testkit.Path("e2e", "testdata", "simpy", "network.yaml"), testkit.Path("testdata", "format-1", "simpy-killed"),
		"A is running again from its journal")
}
