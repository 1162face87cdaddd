package report

import (
	"fmt"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/observe/results"
)

func TestAChartOfARunWithAStartHasDates(t *testing.T) {
	for end, want := range map[float64]string{
		1440:     "12:00|18:00|2 Mar|06:00 Sat 2024-03-02 06:30",
		7 * 1440: "2 Mar|4 Mar|6 Mar|8 Mar Fri 2024-03-08 06:30",
	} {
		p := parse(t, fmt.Sprintf("{time: {unit: min, start: 2024-03-01 06:30, end: %v}, federates: {A: {external: true}}}", end))
		g, c := &page{Results: &results.Results{Unit: "min", End: end}, plan: p}, newChart(360, 0, end, 1, brief)
		g.dating().label(c)
		var labels []string
		for _, tick := range c.XTicks {
			labels = append(labels, tick.Text)
		}
		if got := strings.Join(labels, "|") + " " + g.dating().date(end); got != want || g.AxisUnit() != "" {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
