package stats

import (
	"slices"
	"testing"

	"github.com/tandem-sim/tandem/pkg/ets"
)

func TestAProfileAveragesEachPeriod(t *testing.T) {
	p := NewProfile(10 * Periods)
	p.Set(5, 2)
	p.Set(28, 0)
	p.Set(10*Periods-1, 10)
	if means := p.Means(); len(means) != Periods || !slices.Equal(means[:4], []float64{1, 2, 1.6, 0}) || means[Periods-1] != 1 {
		t.Errorf("got %v", means)
	}
}

func TestAProfileOfAVeryShortOrLongRun(t *testing.T) {
	for _, end := range []ets.Time{3, ets.MaxTime} {
		p := NewProfile(end)
		p.Set(0, 4)
		if means := p.Means(); len(means) != Periods || means[Periods/2] != 4 || means[Periods-1] != 4 {
			t.Errorf("to %d: %v", end, means)
		}
	}
}

func TestAHistogramWidensToFit(t *testing.T) {
	var h Histogram
	for _, d := range []ets.Time{-1, 3, 4, 2047} {
		h.Add(d)
	}
	if h.Shift != 2 || len(h.Counts) != maxBins || h.Counts[0] != 2 || h.Counts[1] != 1 || h.Counts[maxBins-1] != 1 {
		t.Errorf("got %+v", h)
	}
}
