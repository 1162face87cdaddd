package timing

import (
	"fmt"
	"slices"
	"time"

	"github.com/tandem-sim/tandem/internal/base/calendar"
	"github.com/tandem-sim/tandem/internal/spec/table/sheet"
	"github.com/tandem-sim/tandem/internal/spec/value"
)

var unixEpochs = []struct {
	name string
	unit time.Duration
}{{"unix", time.Second}, {"unix_ms", time.Millisecond}, {"unix_us", time.Microsecond}, {"unix_ns", time.Nanosecond}}

// epoch returns the kind of date that a column of numbers could hold, if all fall in about the years 1990 to 2100.
func (p *profile) epoch() string {
	if p.Kind != sheet.Numbers {
		return ""
	}
	if d, ok := calendar.Split(p.First); ok {
		if _, ok := d.In(calendar.YearFirst); ok {
			return "year_first"
		}
	}
	least, most := slices.Min(p.Values), slices.Max(p.Values)
	if least >= 32874 && most < 73050 {
		return "spreadsheet"
	}
	for _, unix := range unixEpochs {
		if perSecond := float64(time.Second / unix.unit); least >= 6.3e8*perSecond && most < 4.1e9*perSecond {
			return unix.name
		}
	}
	return ""
}

// epochOf returns the time_format by which a column's numbers are dates, or "" if they are not.
// Unless they must be, they are dates only by their heading, or if the run could reach none of them otherwise.
func (r *Reader) epochOf(p *profile, mustBeDates bool) string {
	epoch, o := p.epoch(), r.options
	if o.TimeFormat != "" && o.TimeFormat != "clock" {
		return o.TimeFormat
	}
	if epoch == "" {
		return ""
	}
	unit := 1.0
	if given, own := value.UnitLength(r.timeUnit), value.UnitLength(r.clock.Unit); given > 0 && own > 0 {
		unit = given / own
	}
	unreached := o.End > 0 && r.clock.Ticks(slices.Min(p.Values)*unit) >= o.End
	switch {
	case epoch == "year_first" && len(p.First) == len("2024030409") && (unreached || p.Says(stampWords)):
		r.sheet.Ask(r.sheet.Header, p.Cell, p.First+" could be a date and an hour, or Unix time", "set time_format: year_first or time_format: unix on the source")
	case mustBeDates || p.Says(stampWords) && (epoch != "spreadsheet" || !p.Is(sheet.Words("timestamp ts"))):
	case !unreached:
		return ""
	case r.headedTime && epoch == "spreadsheet" && o.Start == nil && !slices.ContainsFunc(p.Values, sheet.IsFraction),
		r.headedTime && epoch != "spreadsheet" && value.UnitLength(r.clock.Unit) < float64(time.Second):
		r.times.MayBe = epoch // as likely, they are plain times and the run is short
		return ""
	case epoch == "spreadsheet":
		r.sheet.Ask(r.sheet.Header, p.Cell, fmt.Sprintf("%s could be a spreadsheet's date, or a time after the end of the run", p.First),
			"set time_format: spreadsheet on the source, or else time_unit to what 1 in this column stands for")
	}
	return epoch
}

// numberedMoment reads a date that is a number.
func (r *Reader) numberedMoment(at sheet.Row, i int) (m calendar.Moment, ok bool) {
	what, hint := "a date in the format "+r.epoch, "correct the cell, or set time_format on the source"
	x, ok := r.sheet.Number(at, i, what, hint)
	if !ok {
		return m, false
	}
	m, ok = calendar.Serial(x)
	for _, unix := range unixEpochs {
		if unix.name == r.epoch {
			m, ok = calendar.Unix(x, unix.unit)
		}
	}
	if !ok {
		r.sheet.Fail(at, i, fmt.Sprintf("%.60q is not %s", at.Cells[i], what), hint)
	}
	return m, ok
}
