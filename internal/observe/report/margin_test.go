package report

import (
	"testing"

	"github.com/tandem-sim/tandem/internal/observe/results"
)

func TestAMarginIsRoundedOnce(t *testing.T) {
	if got := intervalCell(results.Interval{Mean: 0.5, HalfWidth: 0.001548}, Percent).Note; got != "± 0.2%" {
		t.Errorf("a share's is %s", got)
	}
	if got := intervalCell(results.Interval{Mean: 50, HalfWidth: 1.548}, Figure).Note; got != "± 1.5" {
		t.Errorf("a figure's is %s", got)
	}
}
