package timing

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tandem-sim/tandem/internal/base/calendar"
	"github.com/tandem-sim/tandem/internal/spec/table/sheet"
	"github.com/tandem-sim/tandem/pkg/ets"
)

const orderHint = "set time_format: day_first or time_format: month_first on the source"

// order is what is known of the order of day, month and year.
type order struct {
	calendar.Order
	known bool
	why   string // it was chosen
}

// reading is how the dates of a table fare in one order.
type reading struct {
	order       calendar.Order
	first, last time.Time
}

// settleOrder looks through all the dates for the one order that explains them.
func (r *Reader) settleOrder(cell int) {
	if i := slices.Index(Formats[:calendar.YearFirst+1], r.options.TimeFormat); i >= 0 {
		r.order = order{calendar.Order(i), true, "the source's time_format"}
		return
	}
	left := []reading{{order: calendar.DayFirst}, {order: calendar.MonthFirst}, {order: calendar.YearFirst}}
	for next := range r.sheet.AllRows {
		if len(left) == 1 {
			break
		}
		if len(next.Cells) <= cell {
			continue
		}
		if d, ok := calendar.Split(next.Cells[cell]); ok && !d.Settled {
			if fit := fitting(left, d); len(fit) > 0 {
				if len(fit) < len(left) {
					r.order.why = fmt.Sprintf("%.60q in row %d", next.Cells[cell], next.Line)
				}
				left = fit
			}
		}
	}
	// Most dates with a short year make sense with the year first, but a log read so by mistake spans many years.
	if last := left[len(left)-1]; last.order == calendar.YearFirst && last.last.Sub(last.first) > left[0].last.Sub(left[0].first)+365*calendar.Day/2 {
		left = left[:len(left)-1]
	}
	r.order.Order, r.order.known = left[0].order, true
	// The date of a log of one day matters only beside another date.
	if len(left) > 1 && (!r.times.OneDay || r.options.Start != nil) {
		r.askForOrder(cell, left)
	}
}

// fitting returns the readings in which there is such a date.
func fitting(readings []reading, d calendar.Date) (fit []reading) {
	for _, c := range readings {
		if m, ok := d.In(c.order); ok {
			if c.first.IsZero() || m.Wall.Before(c.first) {
				c.first = m.Wall
			}
			if m.Wall.After(c.last) {
				c.last = m.Wall
			}
			fit = append(fit, c)
		}
	}
	return fit
}

// askForOrder reports the first date whose readings differ, if any does.
func (r *Reader) askForOrder(cell int, left []reading) {
	for next := range r.sheet.AllRows {
		if len(next.Cells) <= cell {
			continue
		}
		d, _ := calendar.Split(next.Cells[cell])
		var days, keys []string
		for _, c := range left {
			m, ok := d.In(c.order)
			if day := m.Wall.Format("2 January 2006"); ok && !slices.Contains(days, day) {
				days, keys = append(days, day), append(keys, "time_format: "+Formats[c.order])
			}
		}
		if len(days) > 1 {
			if r.options.TimeFormat == "clock" {
				for i, key := range keys {
					keys[i] = strings.Replace(key, ": ", ": [", 1) + ", clock]"
				}
			}
			r.sheet.Ask(next, cell, fmt.Sprintf("this date could be %s, and nothing in the table shows which", strings.Join(days, " or ")),
				"set "+strings.Join(keys, " or ")+" on the source")
			return
		}
	}
}

// moment reads a cell that has a date.
func (r *Reader) moment(at sheet.Row, i int) (m calendar.Moment, ok bool) {
	if r.when.day != nil && r.when.day.month != nil {
		return r.dateFromParts(at)
	}
	if r.epoch != "" && !strings.HasSuffix(r.epoch, "_first") {
		return r.numberedMoment(at, i)
	}
	d, ok := calendar.Split(sheet.Trim(at.Cells[i]))
	if !ok {
		r.sheet.Fail(at, i, fmt.Sprintf("%.60q is not a date", at.Cells[i]), "write it as in 2024-03-01 09:30, with any zone as an offset such as +01:00")
		return m, false
	}
	if !d.Settled && !r.order.known {
		r.settleOrder(i)
	}
	if m, ok = d.In(r.order.Order); ok {
		return m, true
	}
	if !d.Settled && len(fitting([]reading{{order: calendar.DayFirst}, {order: calendar.MonthFirst}}, d)) > 0 {
		r.sheet.Fail(at, i, fmt.Sprintf("%.60q does not have its day and month in the order of %s", at.Cells[i], r.order.why),
			"use one order throughout; to name it, "+orderHint)
	} else {
		r.sheet.Fail(at, i, fmt.Sprintf("there is no such day as %.60q", at.Cells[i]), "correct the cell")
	}
	return m, false
}

func (r *Reader) readMoment(at sheet.Row) {
	cell := cmp.Or(r.when.day, r.when.time).Cell
	m, ok := r.moment(at, cell)
	if !ok {
		return
	}
	if r.when.day != nil {
		if clock, zoned := r.clockWithZone(at); zoned {
			m = calendar.Moment{Wall: m.Midnight().Wall.Add(clock.TimeOfDay()), Offset: clock.Offset, Zoned: true}
		} else {
			m = m.Midnight().Add(r.sinceMidnight(at))
		}
	} else if r.parts.meridiem != nil {
		m = m.Midnight().Add(r.withParts(at, m.TimeOfDay()))
	}
	if len(r.moments) > 0 && m.Zoned != r.moments[0].Zoned && r.sheet.Once("zones") {
		r.sheet.Fail(at, cell, "some rows give their time zone and others do not", "give every row its zone, or none")
	}
	r.moments = append(r.moments, m)
}

func (r *Reader) clockWithZone(at sheet.Row) (calendar.Moment, bool) {
	if r.when.time.Kind == sheet.Stamps {
		return zonedDate(at.Cells[r.when.time.Cell])
	}
	if cell := at.Cells[r.when.time.Cell]; r.when.time.Kind == sheet.Clocks && strings.ContainsAny(cell, "+-ZzTt") {
		return sheet.ZonedClock(cell)
	}
	return calendar.Moment{}, false
}

// anchor turns the dates into times of the run.
func (r *Reader) anchor() {
	if len(r.moments) == 0 {
		return
	}
	r.moveMidnights()
	t := &r.times
	first := slices.MinFunc(r.moments, func(a, b calendar.Moment) int { return a.Instant().Compare(b.Instant()) })
	if r.options.MarksEnd {
		first = first.Add(-1)
	}
	// Days with no year give the run no date.
	if day := r.when.day; day == nil || day.month == nil || day.year != nil {
		t.First = &first
	}
	start := first.Midnight()
	if r.options.Start != nil {
		start = r.options.Start.In(first)
	}
	zero := start.Instant()
	if !first.Zoned {
		zero = start.Wall
	}
	for _, m := range r.moments {
		// A time.Duration holds only 292 years.
		at := m.Instant()
		t.At = append(t.At, r.ticks(float64(float64(at.Unix()-zero.Unix())*1e9)+float64(at.Nanosecond()-zero.Nanosecond())))
	}
	if slices.Max(t.At) > ets.MaxTime {
		r.sheet.Fail(r.sheet.Header, r.when.time.Cell, "the latest date is beyond the limit of "+r.clock.Format(ets.MaxTime), "lower time.ticks_per_unit")
	}
}
