package e2e

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
)

// testdata/released/README.md says how the released API was written down.
func TestTheExportedGoPackagesKeepTheirReleasedAPI(t *testing.T) {
	t.Parallel()
	apidiff, all := testkit.Tool(t, "apidiff"), ""
	files, _ := filepath.Glob(testkit.Path("testdata", "released", "go-api", "*"))
	for _, file := range files {
		path := module + "/" + strings.ReplaceAll(filepath.Base(file), "-", "/")
		changes := testkit.Start(t, nil, apidiff, file, path).Expect(0).Stdout()
		if all += changes; strings.Contains(changes, "Incompatible") {
			t.Errorf("%s: %s", path, changes)
		}
	}
	if !strings.Contains(all, "RequestWithPriority: added") {
		t.Errorf("a known addition was not found, so nothing was compared: %s", all)
	}
}
