package calendar

import (
	"regexp"
	"strconv"
	"strings"
	"time"
)

const (
	meridiem = `(?: ?([ap])\.? ?m\b\.?)?`
	// A face has five groups: hours, minutes, seconds, their fraction, and a or p.
	face = `(\d\d?)(?:[:h](\d\d)(?::(\d\d)(?:[.,:](\d+))?)?)?` + meridiem
)

var (
	wholeFace = regexp.MustCompile(`^` + face + `$`)
	dash      = regexp.MustCompile(` ?(?:-|–|—|\bto\b) ?`)
	offset    = regexp.MustCompile(`^(?:utc|gmt)? ?([-+])(\d\d?)(?::?([0-5]\d))?(?: [a-z]{3,4})?$`)
)

// zoneHours has the names that are fixed offsets in e-mail (RFC 5322), and those of Europe.
var zoneHours = map[string]time.Duration{
	"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3,
	"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7,
}

// tidy leaves lower case, and single plain spaces.
func tidy(text string) string {
	return strings.ToLower(strings.Join(strings.Fields(strings.ReplaceAll(text, "\u2212", "-")), " "))
}

func number(digits string) int {
	n, _ := strconv.Atoi(digits) // a part that is absent is 0
	return n
}

// Clock reads a time of day, such as 9:30, 21:30:15.5 or 9 PM. The end of the day is 24:00.
func Clock(text string) (sinceMidnight time.Duration, ok bool) {
	parts := wholeFace.FindStringSubmatch(tidy(text))
	if parts == nil {
		return 0, false
	}
	return readFace(parts[1:])
}

func readFace(parts []string) (sinceMidnight time.Duration, ok bool) {
	hours, minutes, seconds, half := number(parts[0]), number(parts[1]), number(parts[2]), parts[4]
	if half == "" && parts[1] == "" || half != "" && hours > 12 || minutes > 59 || seconds > 60 {
		return 0, false
	}
	if half != "" {
		hours %= 12
	}
	if half == "p" {
		hours += 12
	}
	sinceMidnight = time.Duration(hours*3600+minutes*60+seconds)*time.Second + time.Duration(number((parts[3] + "000000000")[:9]))
	return sinceMidnight, sinceMidnight <= Day
}

// Hours reads a part of the day, such as 6AM-7AM or 22:00 to 02:00. One that ends in :59 has that minute too.
func Hours(text string) (from, length time.Duration, ok bool) {
	ends := dash.Split(tidy(text), 3)
	// 09:00:00-05:00 is a time and its zone.
	if len(ends) != 2 || strings.Count(ends[0], ":") == 2 && strings.Count(ends[1], ":") < 2 {
		return 0, 0, false
	}
	from, starts := Clock(ends[0])
	to, stops := Clock(ends[1])
	// In 1-3PM and 11-1PM, the start is the last such hour before the end.
	if hour := number(ends[0]); stops && hour >= 1 && hour <= 12 && strings.Contains(ends[1], "m") {
		from, starts = time.Duration(hour%12)*time.Hour, true
		if ahead := (to - from + Day) % Day; ahead == 0 || ahead > Day/2 {
			from += Day / 2
		}
	}
	if to%time.Hour >= 59*time.Minute {
		to = to.Truncate(time.Minute) + time.Minute
	}
	if length = to - from; length <= 0 {
		length += Day
	}
	return from, length, starts && stops && length > 0
}

// BareHours reads a part of the day in whole hours, such as 8-9 or 22-2. It refuses 12-1, which is not on a clock of 24 hours.
func BareHours(text string) (from, length time.Duration, ok bool) {
	ends := dash.Split(tidy(text), 3)
	if len(ends) != 2 {
		return 0, 0, false
	}
	from, length, ok = Hours(ends[0] + ":00-" + ends[1] + ":00")
	return from, length, ok && (from > Day/2 || from+length <= Day)
}

// Digits reads a time of day with no colon: 9.30, or 930 if the full width is 4, or 93015 if it is 6.
// With a width of 2 a whole number is an hour. 9.3 is 9.30 with its zero lost.
func Digits(text string, width int) (sinceMidnight time.Duration, ok bool) {
	whole, minutes, dotted := strings.Cut(strings.Replace(text, ",", ".", 1), ".")
	if whole == "" || len(whole) > width || len(minutes) > 2 || dotted && width > 2 || strings.Trim(whole+minutes, "0123456789") != "" {
		return 0, false
	}
	all := strings.Repeat("0", width-len(whole)) + whole + minutes + "0000"
	sinceMidnight, ok = readFace([]string{all[:2], all[2:4], all[4:6], "", ""})
	return sinceMidnight, ok && all[4] < '6'
}

// Meridiem reads AM or PM, alone.
func Meridiem(text string) (afternoon, ok bool) {
	word := strings.ReplaceAll(strings.ReplaceAll(tidy(text), ".", ""), " ", "")
	return word == "pm", word == "am" || word == "pm"
}

func readZone(text string) (ahead time.Duration, ok bool) {
	if hours, named := zoneHours[text]; named {
		return hours * time.Hour, true
	}
	parts := offset.FindStringSubmatch(text)
	if parts == nil {
		return 0, false
	}
	ahead = time.Duration(number(parts[2])*60+number(parts[3])) * time.Minute
	if parts[1] == "-" {
		ahead = -ahead
	}
	return ahead, ahead.Abs() <= 14*time.Hour
}
