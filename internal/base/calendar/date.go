package calendar

import (
	"regexp"
	"slices"
	"strings"
	"time"
)

// Order is that of the numbers in a date such as 01/02/03.
type Order uint8

// The orders.
const (
	DayFirst Order = iota
	MonthFirst
	YearFirst
)

// Date is a date as it was written, perhaps with a time of day and a zone.
type Date struct {
	numbers [3]int
	// Settled is set if the date shows its own order, by a month's name or a whole year in front.
	Settled   bool
	shortYear bool

	clock, offset time.Duration
	zoned         bool
}

const zone = `(?: ?((?:utc|gmt)? ?[-+]\d[\d:]*(?: [a-z]{3,4}$)?|[a-z]{1,4}\b))?`

var (
	compact = regexp.MustCompile(`^((?:19|2[01])\d\d)(\d\d)(\d\d)(?:[t _]?(\d\d)(\d\d)?(\d\d(?:\.\d+)?)?($|z| ?[-+].*)|([t ].*))?$`)
	// These have the date, the five groups of a face, the zone, and a year that comes last.
	withClock = regexp.MustCompile(`^(.{5,}?)(?:[ :_,]+|t)` + face + zone + `( \d{4})?$`)
	withDots  = regexp.MustCompile(`^(.{6,}?)[ t-](\d\d?)\.(\d\d)(?:\.(\d\d)(?:[.,](\d+))?)?` + meridiem + zone + `()$`)
	token     = regexp.MustCompile(`\d+|\pL+|[^-/., ]`)
)

// longestDate keeps a cell of prose from the patterns.
const longestDate = 80

// Split takes a date apart. It does not check that there is such a day.
func Split(text string) (d Date, ok bool) {
	if len(text) > longestDate {
		return d, false
	}
	text = tidy(text)
	if p := compact.FindStringSubmatch(text); p != nil {
		if text = p[1] + "-" + p[2] + "-" + p[3] + p[8]; p[4] != "" {
			text += " " + p[4] + ":" + max(p[5], "00") + ":" + max(p[6], "00") + p[7]
		}
	}
	for _, pattern := range []*regexp.Regexp{withClock, withDots} {
		if p := pattern.FindStringSubmatch(text); p != nil {
			if d, ok = splitWithClock(p[1]+p[8], p[2:7], p[7]); ok {
				return d, true
			}
		}
	}
	return splitDay(text)
}

func splitWithClock(day string, face []string, zone string) (d Date, ok bool) {
	if d, ok = splitDay(day); ok {
		d.clock, ok = readFace(face)
	}
	if d.zoned = zone != ""; ok && d.zoned {
		d.offset, ok = readZone(strings.TrimSpace(zone))
	}
	return d, ok
}

var fillers = strings.Fields("st nd rd th er at of de 年 月 日")

func splitDay(text string) (d Date, ok bool) {
	var digits []string
	month := 0
	for _, word := range token.FindAllString(text, -1) {
		switch _, isWeekday := Weekday(word); {
		case word[0] >= '0' && word[0] <= '9':
			digits = append(digits, word)
		case isWeekday || slices.Contains(fillers, word):
		case month != 0 || monthNamed(word) == 0:
			return d, false
		default:
			month = monthNamed(word)
		}
	}
	var year string
	switch {
	case slices.ContainsFunc(digits, func(n string) bool { return len(n) == 3 || len(n) > 4 }):
	case month != 0 && len(digits) == 2:
		if len(digits[0]) == 4 {
			slices.Reverse(digits)
		}
		year, d.Settled, d.numbers = digits[1], true, [3]int{number(digits[1]), month, number(digits[0])}
	case month == 0 && len(digits) == 3:
		year, d.numbers = digits[2], [3]int{number(digits[0]), number(digits[1]), number(digits[2])}
		if d.Settled = len(digits[0]) == 4; d.Settled {
			year = digits[0]
		}
	}
	d.shortYear = len(year) == 2
	return d, len(year) >= 2
}

// In returns the moment that the date is in an order, if there is such a day. A settled date keeps its own order.
func (d Date) In(order Order) (m Moment, ok bool) {
	year, month, day := d.numbers[0], d.numbers[1], d.numbers[2]
	switch {
	case d.Settled:
	case order == DayFirst:
		year, day = day, year
	case order == MonthFirst:
		year, month, day = day, year, month
	}
	if d.shortYear {
		year = 1969 + (year+31)%100 // as POSIX has it
	}
	midnight := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	return Moment{Wall: midnight.Add(d.clock), Offset: d.offset, Zoned: d.zoned}, int(midnight.Month()) == month && midnight.Day() == day
}

// AtMidnight reports whether the date has no time of day, or 00:00.
func (d Date) AtMidnight() bool { return d.clock == 0 }

// TimeOfDay returns how long the date is after its midnight.
func (d Date) TimeOfDay() time.Duration { return d.clock }

// SameDay reports whether two dates are written with the same day.
func (d Date) SameDay(other Date) bool { return d.numbers == other.numbers }

// dummyDays have their numbers in order of size, so that they match in any order.
var dummyDays = [][3]int{{12, 30, 1899}, {12, 31, 1899}, {0, 1, 1900}, {1, 1, 1900}, {1, 1, 1904}, {1, 1, 1}}

// IsDummy reports whether the day is one that spreadsheets and databases put before a bare time of day.
func (d Date) IsDummy() bool {
	slices.Sort(d.numbers[:])
	return !d.shortYear && slices.Contains(dummyDays, d.numbers)
}

// Month reads a month's number, its name or the start of that. January is 1.
func Month(text string) (month int, ok bool) {
	if month = number(text); month == 0 {
		month = monthNamed(strings.TrimSuffix(tidy(text), "."))
	}
	return month, month >= 1 && month <= 12
}

// monthNames are in English, German, French, Spanish, Italian, Portuguese and Dutch.
var monthNames = [12][]string{
	{"january", "januar", "jänner", "janvier", "enero", "gennaio", "janeiro", "januari"},
	{"february", "februar", "février", "febrero", "febbraio", "fevereiro", "februari"},
	{"march", "märz", "mrz", "mars", "marzo", "março", "maart", "mrt"},
	{"april", "avril", "abril", "aprile"},
	{"may", "mai", "mayo", "maggio", "maio", "mei"},
	{"june", "juni", "juin", "junio", "giugno", "junho"},
	{"july", "juli", "juillet", "julio", "luglio", "julho"},
	{"august", "août", "agosto", "augustus"},
	{"september", "septembre", "septiembre", "settembre", "setembro"},
	{"october", "oktober", "octobre", "octubre", "ottobre", "outubro"},
	{"november", "novembre", "noviembre", "novembro"},
	{"december", "dezember", "décembre", "diciembre", "dicembre", "dezembro"},
}

func abbreviates(word, name string) bool { return len(word) >= 3 && strings.HasPrefix(name, word) }

// monthNamed returns 0 unless the word is the name of just one month, or its start.
func monthNamed(word string) (month int) {
	for i, names := range monthNames {
		if slices.ContainsFunc(names, func(name string) bool { return abbreviates(word, name) }) {
			if month != 0 {
				return 0
			}
			month = i + 1
		}
	}
	return month
}

var weekdays = strings.Fields("monday tuesday wednesday thursday friday saturday sunday")

// Weekday reads the English name of a day, or its start. Monday is 0.
func Weekday(text string) (day int, ok bool) {
	word := strings.ToLower(strings.TrimSuffix(text, "."))
	day = slices.IndexFunc(weekdays, func(name string) bool { return abbreviates(word, name) })
	return day, day >= 0
}
