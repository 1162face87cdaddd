package e2e

import (
	"io/fs"
	"path/filepath"
	"testing"

	"github.com/tandem-sim/tandem/examples"
	"github.com/tandem-sim/tandem/internal/testkit"
)

func TestEveryExampleThatInitWritesRuns(t *testing.T) {
	t.Parallel()
	folders, err := fs.ReadDir(examples.Files(), ".")
	if err != nil || len(folders) == 0 {
		t.Fatal(folders, err)
	}
	for _, folder := range folders {
		t.Run(folder.Name(), func(t *testing.T) {
			var env []string
			if folder.Name() == "simpy" {
				env = testkit.Python(t)
			}
			dir := filepath.Join(t.TempDir(), "new")
			file := filepath.Join(dir, "federation.yaml")
			testkit.Tandem(t, "init", folder.Name(), dir).Expect(0, "tandem run "+file)
			run := testkit.Start(t, env, testkit.Build(t, "./cmd/tandem"), "run", file, "--mode", "sequential").Expect(0, "Digest")
			if run.Stderr() != "" {
				t.Errorf("it warns: %s", run.Stderr())
			}
			testkit.Tandem(t, "init", folder.Name(), dir).Expect(2, "is there already")
		})
	}
	testkit.Tandem(t, "init", "bicycel").Expect(2, "did you mean bicycle")
}

func TestVersionAndCompletion(t *testing.T) {
	t.Parallel()
	testkit.Tandem(t, "version").Expect(0, "tandem v", "protocol 1, gateway 1, journal 1, results 1")
	testkit.Tandem(t, "completion", "bash").Expect(0, "complete ")
	testkit.Tandem(t, "__complete", "run", "--mode", "").Expect(0, "embedded\nprocesses\nsequential")
}

// The figures are not checked, only that each suite runs and keeps to one digest.
func TestTheBenchmarksRun(t *testing.T) {
	t.Parallel()
	testkit.Tandem(t, "bench", "baseline", "workloads", "overhead", "--repeat", "1", "--scale", "0.005").
		Expect(0, "in processes, over TCP", "PHOLD, 16 federates", "JOURNAL")
	testkit.Tandem(t, "bench", "grwth").Expect(2, "did you mean growth")
}
