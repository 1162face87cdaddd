package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"
)

const (
	plotLeft, plotTop, plotBottom = 44.0, 14.0, 122.0
	maxPoints, maxColumns         = 240, 48
)

// chart is a plot in the coordinates of its SVG.
type chart struct {
	Title, Caption string
	Width, Right   float64
	XTicks, YTicks []tick
	// These are paths.
	Area, Line, Peak, Dots, Columns, Mean string
	// Warmup is the width of the shaded start.
	Warmup float64

	from, to, bottom, top float64
}

type tick struct {
	At   float64
	Text string
}

// newChart returns axes from one x to another, and from 0 to at least top.
func newChart(width, from, to, top float64, label func(float64) string) *chart {
	return newChartFrom(width, from, to, 0, top, label)
}

func newChartFrom(width, from, to, bottom, top float64, label func(float64) string) *chart {
	if top <= bottom {
		top = bottom + 1
	}
	step := roundStep((top - bottom) / 4)
	first := math.Floor(bottom / step)
	c := &chart{Width: width, Right: width - 18, from: from, to: to, bottom: step * first, top: step * math.Ceil(top/step-1e-9)}
	for i := range 7 {
		if y := (first + float64(i)) * step; y <= c.top+step/1000 {
			c.YTicks = append(c.YTicks, tick{c.y(y), label(y)})
		}
	}
	step = roundStep((to - from) * 58 / width)
	for i := range 24 {
		if x := (math.Ceil(from/step) + float64(i)) * step; x <= to+step/1e6 {
			c.XTicks = append(c.XTicks, tick{c.x(x), brief(x)})
		}
	}
	return c
}

// roundStep returns the least of 1, 2 or 5 times a power of ten that is at least x.
func roundStep(x float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(x)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= x {
			return factor * power
		}
	}
	return 10 * power
}

// brief returns a round number in few characters.
func brief(x float64) string {
	switch {
	case x >= 1e6 && x < 1e12:
		return Figure(x/1e6) + "M"
	case x >= 1e4 && x < 1e6:
		return Figure(x/1e3) + "k"
	default:
		return Figure(x)
	}
}

func (c *chart) x(value float64) float64 {
	return plotLeft + (c.Right-plotLeft)*(value-c.from)/(c.to-c.from)
}

func (c *chart) y(value float64) float64 {
	return plotBottom - (plotBottom-plotTop)*max(value-c.bottom, 0)/(c.top-c.bottom)
}

// curve returns the path through the middles of equal periods, from one side to the other.
func (c *chart) curve(levels []float64) string {
	var path strings.Builder
	fmt.Fprintf(&path, "M%.0f,%.1f", plotLeft, c.y(levels[0]))
	for i, level := range levels {
		fmt.Fprintf(&path, " %.1f,%.1f", c.x(c.to*(float64(i)+0.5)/float64(len(levels))), c.y(level))
	}
	fmt.Fprintf(&path, " %.0f,%.1f", c.Right, c.y(levels[len(levels)-1]))
	return path.String()
}

// levelChart draws the mean of the replicas' levels through a run, and their 90th percentile.
func levelChart(width float64, replicas [][]float64, end, warmup float64) *chart {
	points := min(len(replicas[0]), maxPoints)
	mean, peak, each := make([]float64, points), make([]float64, points), make([]float64, len(replicas))
	for i := range points {
		for j, levels := range replicas {
			first := i * len(levels) / points
			each[j] = stat.Mean(levels[first:max(first+1, (i+1)*len(levels)/points)], nil)
		}
		slices.Sort(each)
		mean[i], peak[i] = stat.Mean(each, nil), stat.Quantile(0.9, stat.Empirical, each, nil)
	}
	c := newChart(width, 0, end, max(slices.Max(mean), slices.Max(peak)), brief)
	c.Line, c.Warmup = c.curve(mean), c.x(warmup)-plotLeft
	c.Area = fmt.Sprintf("%sV%.0fH%.0fz", c.Line, plotBottom, plotLeft)
	if len(replicas) > 1 {
		c.Peak = c.curve(peak)
	}
	return c
}

// ageChart draws the share of entities in each bin of a histogram that is not empty.
func ageChart(width float64, counts []int64, binWidth, mean float64) *chart {
	merged := (len(counts) + maxColumns - 1) / maxColumns
	var shares []float64
	for bins := range slices.Chunk(counts, merged) {
		shares = append(shares, float64(sum(bins))/float64(sum(counts)))
	}
	binWidth *= float64(merged)
	c := newChart(width, 0, binWidth*float64(max(len(shares)+1, 12)), slices.Max(shares), func(share float64) string { return Figure(100*share) + "%" })
	var path strings.Builder
	for i, share := range shares {
		if left, right := c.x(float64(i)*binWidth), c.x(float64(i+1)*binWidth); share > 0 {
			fmt.Fprintf(&path, "M%.1f,%.0fV%.1fH%.1fV%.0fz", left, plotBottom, min(c.y(share), plotBottom-0.6), right-1, plotBottom)
		}
	}
	c.Columns = path.String()
	if mean >= 0 && mean <= c.to {
		c.Mean = fmt.Sprintf("M%.1f,%.0fV%.0f", c.x(mean), plotTop-6, plotBottom)
	}
	return c
}

func sum(counts []int64) (total int64) {
	for _, count := range counts {
		total += count
	}
	return total
}

// quantile returns how many bins lie below a share of a histogram, taking each bin as even.
func quantile(counts []int64, share float64) float64 {
	left := share * float64(sum(counts))
	for bin, count := range counts {
		if count > 0 && left <= float64(count) {
			return float64(bin) + left/float64(count)
		}
		left -= float64(count)
	}
	return math.NaN()
}
