package report

import (
	"math"
	"time"

	"github.com/tandem-sim/tandem/internal/base/calendar"
	"github.com/tandem-sim/tandem/internal/spec/value"
)

// maxDatedSeconds is the longest run that is given dates: about 250 years.
const maxDatedSeconds = 8e9

// dating turns the times of a run into dates.
type dating struct {
	start calendar.Moment
	unit  float64 // in nanoseconds
}

// dating returns nil for a run with no time.start.
func (g *page) dating() *dating {
	unit := value.UnitLength(g.Unit)
	if g.plan.Start == nil || g.End*unit > maxDatedSeconds*1e9 {
		return nil
	}
	return &dating{*g.plan.Start, unit}
}

func (d *dating) moment(units float64) calendar.Moment {
	return d.start.Add(time.Duration(units * d.unit).Round(time.Second))
}

// date returns the date of a time, or "".
func (d *dating) date(units float64) string {
	if d == nil {
		return ""
	}
	m := d.moment(units)
	return m.Format("Mon " + m.Layout())
}

// labels reports whether a run is long enough for its charts to have dates.
func (d *dating) labels(end float64) bool { return d != nil && end*d.unit >= float64(5*time.Minute) }

// AxisUnit returns the unit of the time along a chart, which has none if it shows dates.
func (g *page) AxisUnit() string {
	if g.dating().labels(g.End) {
		return ""
	}
	return g.Unit
}

// label puts dates or times of day along a chart of the whole run, at round times of the clock.
func (d *dating) label(c *chart) {
	if !d.labels(c.to) {
		return
	}
	const labelWidth, day = 64, calendar.Day
	span := time.Duration(c.to * d.unit)
	least := time.Duration(float64(span) * labelWidth / c.Width)
	step := day * time.Duration(math.Ceil(least.Hours()/24))
	for _, minutes := range []time.Duration{720, 360, 180, 120, 60, 30, 15, 10, 5, 2, 1} {
		if minutes*time.Minute >= least {
			step = minutes * time.Minute
		}
	}
	c.XTicks = nil
	within := min(step, day)
	for at := (within - d.start.TimeOfDay()%within) % within; at <= span; at += step {
		m, layout := d.start.Add(at), "15:04"
		if step > 60*day {
			layout = "Jan 2006"
		} else if m.TimeOfDay() == 0 {
			layout = "2 Jan"
		}
		c.XTicks = append(c.XTicks, tick{c.x(float64(at) / d.unit), m.Wall.Format(layout)})
	}
}
