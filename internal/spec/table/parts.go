package table

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tandem-sim/tandem/internal/base/calendar"
)

var (
	monthWords    = words("month mon mm monat mes mois mese maand mês")
	meridiemWords = words("ampm amorpm meridiem meridian")
	yearWords     = words("year yr yyyy yy jahr año ano année anno jaar")
)

// parts are the columns that complete a time of day.
type parts struct {
	minute, second, meridiem *profile
	// These follow a table that has months and no year.
	month, years     int
	earliest, latest int // in months from the start of the first year
}

func (r *reader) columnsOfTime() []*profile {
	all := []*profile{r.when.day, r.when.time, r.parts.minute, r.parts.second, r.parts.meridiem}
	if day := r.when.day; day != nil {
		all = append(all, day.month, day.year)
	}
	return all
}

// sibling returns the column whose heading differs only in its last word, as arrival_month does from arrival_day.
func (r *reader) sibling(of *profile, last vocabulary) *profile {
	n := len(of.words) - 1
	return r.firstThat(func(p *profile) bool {
		return p != of && p.first != "" && (n >= 0 && len(p.words) == n+1 && slices.Equal(p.words[:n], of.words[:n]) && last.has(p.words[n]) ||
			of.is(words("dayofmonth hourofday")) && p.is(last))
	})
}

// findMonths gives each column of days of the month its month and year.
func (r *reader) findMonths() {
	for _, p := range r.columnsThat(func(p *profile) bool {
		return p.kind == numbers && (p.says(dayWords) || p.is(words("dd"))) && !p.says(words("week weekday"))
	}) {
		month := r.sibling(p, monthWords)
		if month != nil && r.everyCell(p, func(cell string) bool { day, _ := roughNumber(cell); return day <= 31 }) {
			p.month, p.year = month, r.sibling(p, yearWords)
		}
	}
}

// dayText returns a row's day, with its month and year if they have columns.
func (p *profile) dayText(at row) string {
	if p.month == nil {
		return at.cells[p.cell]
	}
	year := "2000"
	if p.year != nil {
		year = at.cells[p.year.cell]
	}
	return p.dateIn(year, at)
}

func (p *profile) dateIn(year string, at row) string {
	month := at.cells[p.month.cell]
	if n, ok := calendar.Month(month); ok {
		month = strconv.Itoa(n)
	}
	return year + "-" + month + "-" + at.cells[p.cell]
}

// dateFromParts reads a date from the columns of its day, month and year.
func (r *reader) dateFromParts(at row) (calendar.Moment, bool) {
	p := r.when.day
	text := p.dayText(at)
	if p.year == nil {
		text = p.dateIn(strconv.Itoa(r.impliedYear(at)), at)
	}
	d, split := calendar.Split(text)
	m, ok := d.In(calendar.YearFirst)
	if !split || !ok {
		r.fail(at, p.cell, fmt.Sprintf("there is no such day as %.60q, by this column and column %s", text, r.nameOf(p.month)), "correct the cells")
	}
	return m, split && ok
}

// impliedYear starts from that of time.start. Without one, any year will do until February's length matters.
func (r *reader) impliedYear(at row) int {
	s, column := &r.parts, r.when.day.month
	month, ok := calendar.Month(at.cells[column.cell])
	switch {
	case !ok || s.month == 0:
	case s.month == 12 && month == 1:
		s.years++
	case max(month-s.month, s.month-month) >= 6 && r.once("year"):
		r.fail(at, column.cell, "this month is far from that of the row above, so it may be in another year", "add a column named year")
	}
	s.month = month
	if start := r.options.Start; start != nil {
		return start.Wall.Year() + s.years
	}
	months := s.years*12 + month
	s.earliest, s.latest = min(cmp.Or(s.earliest, months), months), max(s.latest, months)
	if (s.earliest+9)/12 != (s.latest+9)/12 && r.once("leap") {
		r.ask(at, column.cell, fmt.Sprintf("column %s goes past February, whose length depends on the year", r.nameOf(column)), "set time.start, or add a column named year")
	}
	return 2000 + s.years
}

// findParts looks for the columns that complete the time, and warns of those that it cannot use.
func (r *reader) findParts() {
	day, time := r.when.day, r.when.time
	isHour := time.kind == numbers && r.options.TimeUnit == 0 && time.says(words("hour hr stunde hora heure"))
	var unused *profile
	if minute := r.sibling(time, words("minute min minuto")); isHour && day == nil && r.options.TimeFormat != "clock" {
		unused = minute
	} else if isHour && minute != nil {
		r.parts.minute, r.parts.second = minute, r.sibling(time, words("second sec sekunde"))
	}
	if time.kind == clocks || time.kind == stamps || time.kind == numbers && (day != nil || r.options.TimeFormat == "clock") {
		r.findMeridiem()
	}
	undated := time.kind == clocks && (day == nil && r.options.TimeFormat != "clock" || day != nil && day.kind == weekdays)
	switch {
	case time.month != nil:
		unused = time.month
	case undated:
		unused = r.firstThat(func(p *profile) bool { return p.is(words("week month year")) && !r.isAttribute(p) && r.varies(p) })
		if unused != nil && !r.followDays(timeColumns{unused, time}).withinDay {
			unused = nil
		}
	case time.kind == stamps || time.kind == clocks:
		if _, zoned := zonedClock(time.first); !zoned && !isZonedDate(time.first) {
			unused = r.firstThat(func(p *profile) bool { return p.is(words("timezone tz utcoffset")) })
		}
	}
	if unused != nil && r.varies(unused) {
		r.warn(r.header, unused.cell, fmt.Sprintf("column %s is not used, though it seems to be a part of the time", r.nameOf(unused)),
			"put the whole time in one column, as in 2024-03-01 09:30+01:00, and set time on the source to it")
	}
}

func isZonedDate(cell string) bool {
	d, _ := calendar.Split(cell)
	m, _ := d.In(calendar.YearFirst)
	return m.Zoned
}

// findMeridiem looks for a column of AM and PM that changes some time.
func (r *reader) findMeridiem() {
	clock := r.when.time
	p := r.firstThat(func(p *profile) bool {
		return p.all(func(cell string) bool { _, ok := calendar.Meridiem(cell); return ok })
	})
	if p == nil || strings.HasSuffix(strings.ToLower(strings.TrimSuffix(clock.first, ".")), "m") {
		return
	}
	matters := false
	for at := range r.rows {
		seconds, _ := r.seconds(at.cells[clock.cell], r.headingUnit(clock))
		since := time.Duration(seconds * 1e9)
		if digits, ok := calendar.Digits(at.cells[clock.cell], r.spelling.width); ok {
			since = digits
		}
		if since >= 13*time.Hour {
			return // the clock has 24 hours
		}
		afternoon, _ := calendar.Meridiem(at.cells[p.cell])
		matters = matters || afternoon != (since >= calendar.Day/2)
	}
	switch {
	case !matters:
	case p.is(meridiemWords) || p.cell == clock.cell+1 && !p.says(words("shift session team crew")):
		r.parts.meridiem = p
	default:
		r.warn(r.header, p.cell, fmt.Sprintf("column %s is not used, so the times are read on a clock of 24 hours", r.nameOf(p)), "name it AM/PM if it belongs to the time")
	}
}

// withParts completes a row's time of day.
func (r *reader) withParts(at row, since time.Duration) time.Duration {
	for i, p := range [...]*profile{r.parts.second, r.parts.minute} {
		if p == nil {
			continue
		}
		const what, hint = "a number from 0 to 59", "correct the cell, or rename the column if it is no part of the time"
		x, ok := r.number(at, p.cell, what, hint)
		if ok && (x < 0 || x >= 60) {
			r.fail(at, p.cell, fmt.Sprintf("%.60q is not %s", at.cells[p.cell], what), hint)
		}
		since += time.Duration(x * float64([...]time.Duration{time.Second, time.Minute}[i])).Round(time.Millisecond)
	}
	if p := r.parts.meridiem; p != nil {
		afternoon, ok := calendar.Meridiem(at.cells[p.cell])
		if !ok {
			r.fail(at, p.cell, fmt.Sprintf("%.60q is neither AM nor PM", at.cells[p.cell]), "correct the cell")
		}
		since = since%(calendar.Day/2) + time.Duration(count(afternoon))*calendar.Day/2
	}
	return since
}
