package e2e

import (
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
)

func TestTheNodeOvenGivesTheBlockModelsRows(t *testing.T) {
	t.Parallel()
	node, err := exec.LookPath("node")
	if err != nil {
		testkit.Missing(t, "node is not on PATH")
	}
	dir := filepath.Join(t.TempDir(), "new")
	program := filepath.Join(dir, "oven.js")
	testkit.Tandem(t, "init", "node", dir).Expect(0, "--gateway Oven=127.0.0.1:7400\n  node "+program+" 127.0.0.1:7400\n")
	bake := func(t *testing.T, handler *testkit.Process) {
		t.Helper()
		address := handler.Await(`the gateway of Oven is listening on (\S+)\n`)
		testkit.Start(t, nil, node, program, address).Expect(0)
	}
	for _, mode := range modes {
		t.Run(mode, func(t *testing.T) {
			run, out := startRun(t, nil, dir, "--mode", mode, "--gateway", "Oven=127.0.0.1:0")
			bake(t, run)
			run.Expect(0)
			testkit.CheckRows(t, "a2-bounded", testkit.ReadOutcome(t, out).Entities)
		})
	}
	t.Run("services", func(t *testing.T) {
		_, url := testkit.Broker(t)
		c := newCast(t, url, dir).start("timecoord", "monitor", "Lathe", "Mill")
		c.parts["Oven"] = c.spawn("Oven", "--listen", "127.0.0.1:0")
		bake(t, c.parts["Oven"])
		testkit.CheckRows(t, "a2-bounded", c.finish().Entities)
	})
}
