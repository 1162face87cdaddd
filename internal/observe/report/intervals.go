package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/observe/results"
)

// Plot is a mean and its interval in a cell of a table. Its numbers are shares of the cell's width.
type Plot struct {
	Class           string
	Low, Mean, High float64
	// Mark is a line to judge it against.
	Mark             float64
	HasMean, HasMark bool
}

// scale is the range of values that some plots share.
type scale struct{ low, high float64 }

func newScale() *scale { return &scale{math.Inf(1), math.Inf(-1)} }

func (s *scale) cover(x record.Number) {
	if x.Known() {
		s.low, s.high = min(s.low, float64(x)), max(s.high, float64(x))
	}
}

func (s *scale) coverInterval(i results.Interval) {
	if i.Count > 0 {
		s.cover(i.Mean)
		s.cover(i.Low)
		s.cover(i.High)
	}
}

// share leaves room at each side for a dot.
func (s *scale) share(x record.Number) float64 {
	if s.low == s.high {
		return 0.5
	}
	return 0.04 + 0.92*(float64(x)-s.low)/(s.high-s.low)
}

func (s *scale) draw(p *Plot, i results.Interval) {
	if p.HasMean = i.Count > 0; p.HasMean {
		low, high := ends(i)
		p.Low, p.Mean, p.High = s.share(low), s.share(i.Mean), s.share(high)
	}
}

func ends(i results.Interval) (low, high record.Number) {
	if i.HalfWidth.Known() {
		return i.Low, i.High
	}
	return i.Mean, i.Mean
}

// responseChart draws a figure against the number that was varied, or returns nil if no scenario has it.
func responseChart(width float64, values []float64, entries []results.Entry, label func(float64) string) *chart {
	var order []int
	heights := newScale()
	for i, e := range entries {
		if heights.coverInterval(e.Value); e.Value.Count > 0 {
			order = append(order, i)
		}
	}
	if order == nil {
		return nil
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(values[a], values[b]) })
	margin := (slices.Max(values) - slices.Min(values)) / 25
	if heights.low < heights.high/2 && !slices.ContainsFunc(order, func(i int) bool { return entries[i].Value.Mean < 0 }) {
		heights.low = 0
	}
	c := newChartFrom(width, slices.Min(values)-margin, slices.Max(values)+margin, heights.low, heights.high, label)
	if len(values) <= 6 {
		c.XTicks = nil
		for _, value := range values {
			c.XTicks = append(c.XTicks, tick{c.x(value), brief(value)})
		}
	}
	for _, i := range order {
		low, high := ends(entries[i].Value)
		x, y := c.x(values[i]), c.y(float64(entries[i].Value.Mean))
		c.Line += fmt.Sprintf(" %.1f,%.1f", x, y)
		c.Dots += fmt.Sprintf("M%.1f,%.1fh0", x, y)
		c.Peak += fmt.Sprintf("M%.1f,%.1fh6h-3V%.1fh-3h6", x-3, c.y(float64(low)), c.y(float64(high)))
	}
	c.Line = "M" + c.Line
	return c
}
