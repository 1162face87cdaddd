package e2e

import (
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

var modes = []string{"sequential", "embedded", "processes"}

// noGroups is for tests of what passes between federates.
const noGroups = "--group=none"

func same(t *testing.T, want, got testkit.Outcome) {
	t.Helper()
	if diff := testkit.Diff(want, got); diff != "" {
		t.Errorf("the results differ (-want +got):\n%.4000s", diff)
	}
}
