package e2e

import (
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

var modes = []string{"sequential", "embedded", "processes"}

func same(t *testing.T, want, got testkit.Outcome) {
	t.Helper()
	if diff := testkit.Diff(want, got); diff != "" {
		t.Errorf("the results differ (-want +got):\n%.4000s", diff)
	}
}
