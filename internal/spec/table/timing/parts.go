package timing

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tandem-sim/tandem/internal/base/calendar"
	"github.com/tandem-sim/tandem/internal/spec/table/sheet"
)

var (
	monthWords    = sheet.Words("month mon mm monat mes mois mese maand mês")
	meridiemWords = sheet.Words("ampm amorpm meridiem meridian")
	yearWords     = sheet.Words("year yr yyyy yy jahr año ano année anno jaar")
)

// parts are the columns that complete a time of day.
type parts struct {
	minute, second, meridiem *profile
	// These follow a table that has months and no year.
	month, years     int
	earliest, latest int // in months from the start of the first year
}

// Uses reports whether a column gives the time, or a part of it.
func (r *Reader) Uses(c *sheet.Column) bool {
	all := []*profile{r.when.day, r.when.time, r.parts.minute, r.parts.second, r.parts.meridiem}
	if day := r.when.day; day != nil {
		all = append(all, day.month, day.year)
	}
	return slices.ContainsFunc(all, func(p *profile) bool { return p != nil && p.Column == c })
}

// sibling returns the column whose heading differs only in its last word, as arrival_month does from arrival_day.
func (r *Reader) sibling(of *profile, last sheet.Vocabulary) *profile {
	n := len(of.Words) - 1
	return r.firstThat(func(p *profile) bool {
		return p != of && p.First != "" && (n >= 0 && len(p.Words) == n+1 && slices.Equal(p.Words[:n], of.Words[:n]) && last.Has(p.Words[n]) ||
			of.Is(sheet.Words("dayofmonth hourofday")) && p.Is(last))
	})
}

// findMonths gives each column of days of the month its month and year.
func (r *Reader) findMonths() {
	for _, p := range r.columnsThat(func(p *profile) bool {
		return p.Kind == sheet.Numbers && (p.Says(dayWords) || p.Is(sheet.Words("dd"))) && !p.Says(sheet.Words("week weekday"))
	}) {
		month := r.sibling(p, monthWords)
		if month != nil && r.sheet.EveryCell(p.Column, func(cell string) bool { day, _ := sheet.RoughNumber(cell); return day <= 31 }) {
			p.month, p.year = month, r.sibling(p, yearWords)
		}
	}
}

// dayText returns a row's day, with its month and year if they have columns.
func (p *profile) dayText(at sheet.Row) string {
	if p.month == nil {
		return at.Cells[p.Cell]
	}
	year := "2000"
	if p.year != nil {
		year = at.Cells[p.year.Cell]
	}
	return p.dateIn(year, at)
}

func (p *profile) dateIn(year string, at sheet.Row) string {
	month := at.Cells[p.month.Cell]
	if n, ok := calendar.Month(month); ok {
		month = strconv.Itoa(n)
	}
	return year + "-" + month + "-" + at.Cells[p.Cell]
}

// dateFromParts reads a date from the columns of its day, month and year.
func (r *Reader) dateFromParts(at sheet.Row) (calendar.Moment, bool) {
	p := r.when.day
	text := p.dayText(at)
	if p.year == nil {
		text = p.dateIn(strconv.Itoa(r.impliedYear(at)), at)
	}
	d, split := calendar.Split(text)
	m, ok := d.In(calendar.YearFirst)
	if !split || !ok {
		r.sheet.Fail(at, p.Cell, fmt.Sprintf("there is no such day as %.60q, by this column and column %s", text, p.month.Name()), "correct the cells")
	}
	return m, split && ok
}

// impliedYear starts from that of time.start. Without one, any year will do until February's length matters.
func (r *Reader) impliedYear(at sheet.Row) int {
	s, column := &r.parts, r.when.day.month
	month, ok := calendar.Month(at.Cells[column.Cell])
	switch {
	case !ok || s.month == 0:
	case s.month == 12 && month == 1:
		s.years++
	case max(month-s.month, s.month-month) >= 6 && r.sheet.Once("year"):
		r.sheet.Fail(at, column.Cell, "this month is far from that of the row above, so it may be in another year", "add a column named year")
	}
	s.month = month
	if start := r.options.Start; start != nil {
		return start.Wall.Year() + s.years
	}
	months := s.years*12 + month
	s.earliest, s.latest = min(cmp.Or(s.earliest, months), months), max(s.latest, months)
	if (s.earliest+9)/12 != (s.latest+9)/12 && r.sheet.Once("leap") {
		r.sheet.Ask(at, column.Cell, fmt.Sprintf("column %s goes past February, whose length depends on the year", column.Name()),
			"set time.start, or add a column named year")
	}
	return 2000 + s.years
}

// findParts looks for the columns that complete the time, and warns of those that it cannot use.
func (r *Reader) findParts() {
	day, time := r.when.day, r.when.time
	isHour := time.Kind == sheet.Numbers && r.options.TimeUnit == 0 && time.Says(sheet.Words("hour hr stunde hora heure"))
	var unused *profile
	if minute := r.sibling(time, sheet.Words("minute min minuto")); isHour && day == nil && r.options.TimeFormat != "clock" {
		unused = minute
	} else if isHour && minute != nil {
		r.parts.minute, r.parts.second = minute, r.sibling(time, sheet.Words("second sec sekunde"))
	}
	if time.Kind == sheet.Clocks || time.Kind == sheet.Stamps || time.Kind == sheet.Numbers && (day != nil || r.options.TimeFormat == "clock") {
		r.findMeridiem()
	}
	undated := time.Kind == sheet.Clocks && (day == nil && r.options.TimeFormat != "clock" || day != nil && day.Kind == sheet.Weekdays)
	switch {
	case time.month != nil:
		unused = time.month
	case undated:
		unused = r.firstThat(func(p *profile) bool { return p.Is(sheet.Words("week month year")) && !p.IsAttribute && r.varies(p) })
		if unused != nil && !r.followDays(timeColumns{unused, time}).withinDay {
			unused = nil
		}
	case time.Kind == sheet.Stamps || time.Kind == sheet.Clocks:
		_, clockHasZone := sheet.ZonedClock(time.First)
		if _, dateHasZone := zonedDate(time.First); !clockHasZone && !dateHasZone {
			unused = r.firstThat(func(p *profile) bool { return p.Is(sheet.Words("timezone tz utcoffset")) })
		}
	}
	if unused != nil && r.varies(unused) {
		r.sheet.Warn(r.sheet.Header, unused.Cell, fmt.Sprintf("column %s is not used, though it seems to be a part of the time", unused.Name()),
			"put the whole time in one column, as in 2024-03-01 09:30+01:00, and set time on the source to it")
	}
}

// zonedDate reads a date and time, and reports whether it has a zone.
func zonedDate(cell string) (calendar.Moment, bool) {
	d, _ := calendar.Split(cell)
	m, _ := d.In(calendar.YearFirst)
	return m, m.Zoned
}

// findMeridiem looks for a column of AM and PM that changes some time.
func (r *Reader) findMeridiem() {
	clock := r.when.time
	p := r.firstThat(func(p *profile) bool {
		return p.all(func(cell string) bool { _, ok := calendar.Meridiem(cell); return ok })
	})
	if p == nil || strings.HasSuffix(strings.ToLower(strings.TrimSuffix(clock.First, ".")), "m") {
		return
	}
	matters := false
	for at := range r.sheet.Rows {
		seconds, _ := r.seconds(at.Cells[clock.Cell], clock.Unit())
		since := time.Duration(seconds * 1e9)
		if digits, ok := calendar.Digits(at.Cells[clock.Cell], r.spelling.width); ok {
			since = digits
		}
		if since >= 13*time.Hour {
			return // the clock has 24 hours
		}
		afternoon, _ := calendar.Meridiem(at.Cells[p.Cell])
		matters = matters || afternoon != (since >= calendar.Day/2)
	}
	switch {
	case !matters:
	case p.Is(meridiemWords) || p.Cell == clock.Cell+1 && !p.Says(sheet.Words("shift session team crew")):
		r.parts.meridiem = p
	default:
		r.sheet.Warn(r.sheet.Header, p.Cell, fmt.Sprintf("column %s is not used, so the times are read on a clock of 24 hours", p.Name()),
			"name it AM/PM if it belongs to the time")
	}
}

// withParts completes a row's time of day.
func (r *Reader) withParts(at sheet.Row, since time.Duration) time.Duration {
	for i, p := range [...]*profile{r.parts.second, r.parts.minute} {
		if p == nil {
			continue
		}
		const what, hint = "a number from 0 to 59", "correct the cell, or rename the column if it is no part of the time"
		x, ok := r.sheet.Number(at, p.Cell, what, hint)
		if ok && (x < 0 || x >= 60) {
			r.sheet.Fail(at, p.Cell, fmt.Sprintf("%.60q is not %s", at.Cells[p.Cell], what), hint)
		}
		since += time.Duration(x * float64([...]time.Duration{time.Second, time.Minute}[i])).Round(time.Millisecond)
	}
	if p := r.parts.meridiem; p != nil {
		afternoon, ok := calendar.Meridiem(at.Cells[p.Cell])
		if !ok {
			r.sheet.Fail(at, p.Cell, fmt.Sprintf("%.60q is neither AM nor PM", at.Cells[p.Cell]), "correct the cell")
		}
		since = since%(calendar.Day/2) + time.Duration(count(afternoon))*calendar.Day/2
	}
	return since
}
