package e2e

import (
	"os"
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
)

func TestAJournalAndResultsOfFormat1StillOpen(t *testing.T) {
	t.Parallel()
	stored, store, out := testkit.Path("testdata", "format-1"), t.TempDir(), t.TempDir()
	if err := os.CopyFS(store, os.DirFS(stored+"/store")); err != nil {
		t.Fatal(err)
	}
	testkit.Tandem(t, "run", stored+"/federation.yaml", "--store", store, "--out", out).
		Expect(0, "Press is running again from its journal", "variable stock is running again from its journal")
	same(t, testkit.ReadOutcome(t, stored), testkit.ReadOutcome(t, out))
}
