package calendar

import (
	"strings"
	"testing"
	"time"
)

func TestSpellingsOfADate(t *testing.T) {
	for want, spellings := range map[string]string{
		"2024-03-04 00:00": "2024-03-04|2024/3/4|20240304|04/03/2024|4.3.24|4. 3. 2024|04-Mar-24|4 March 2024|March 4th, 2024|Monday, March 4, 2024|" +
			"4. März 2024|4 de marzo de 2024|04MAR2024|2024年3月4日|2024-03-04 12:00 AM|2024-03-03 24:00|Mon 04.03.24|2024-Mar-04",
		"2024-03-04 21:00": "2024-03-04 21:00|2024-03-04T21:00:00|04/03/2024 9:00:00 PM|04/03/24, 9\u202fp.m.|4 Mar 2024 at 9pm|20240304T210000|202403042100|" +
			"Mon Mar  4 21:00:00 2024|04-MAR-24 09.00.00.000000 PM|4.3.2024 21.00|04MAR2024:21:00:00|4 mars 2024 21h00|20240304 21:00|Mar 4 2024  9:00PM",
		"2024-03-04 12:30:15.25": "2024-03-04 12:30:15.250|2024-03-04T12:30:15,25|4/3/2024 12:30:15.25 PM",
		"2024-03-04 09:00Z":      "2024-03-04T09:00:00Z|2024-03-04 09:00:00+00|2024-03-04 09:00 UTC|Mon, 04 Mar 2024 09:00:00 GMT|20240304T090000Z|2024-03-04 09:00:00 +0000 UTC",
		"2024-03-04 09:00-05:00": "2024-03-04T09:00:00-05:00|04/Mar/2024:09:00:00 -0500|Mon Mar 4 09:00:00 EST 2024|2024-03-04 9:00 AM GMT-5",
		"1999-12-31 09:00+05:30": "31/12/99 09:00+0530",
		"no date": "|90|1.5|1,234.5|9:30|Mar 2024|4 March|2024-02-30|2023-02-29|13/13/2024|2024-03-04 25:00|2024-03-04 13:00 PM|2024-03-04 9|" +
			"2024-03-04 09:00 XYZ|2024-03-04 09:61|4 jui 2024|1.2.3|555-123-4567|2024-03-04 09:00+25:00|2024-03-04 09:00 - 2024-03-05 10:00",
	} {
		for text := range strings.SplitSeq(spellings, "|") {
			got := "no date"
			if d, ok := Split(text); ok {
				if m, ok := d.In(DayFirst); ok {
					got = m.String()
				}
			}
			if got != want {
				t.Errorf("%q is %s, want %s", text, got, want)
			}
		}
	}
}

func TestOrders(t *testing.T) {
	d, _ := Split("01/02/03")
	for order, want := range map[Order]string{DayFirst: "2003-02-01 00:00", MonthFirst: "2003-01-02 00:00", YearFirst: "2001-02-03 00:00"} {
		if got, ok := d.In(order); !ok || got.String() != want || d.Settled {
			t.Errorf("order %d gives %s, want %s", order, got, want)
		}
	}
}

func TestHours(t *testing.T) {
	for text, want := range map[string][2]time.Duration{
		"6AM-7AM": {6, 1}, "11AM-12PM": {11, 1}, "11PM-12AM": {23, 1}, "12AM – 1AM": {0, 1}, "22:00 to 02:00": {22, 4}, "06:00-06:59": {6, 1}, "0:00-24:00": {0, 24},
		"1-3PM": {13, 2}, "11-1PM": {11, 2}, "11-12PM": {11, 1}, "12-1PM": {12, 1}, "11-1AM": {23, 2},
		"6-7": {}, "09:00:00-05:00": {}, "2024-03-04": {},
	} {
		if from, length, ok := Hours(text); ok != (want[1] > 0) || ok && (from != want[0]*time.Hour || length != want[1]*time.Hour) {
			t.Errorf("%q gives %v and %v, %v", text, from, length, ok)
		}
	}
}

func TestNumbersThatAreDates(t *testing.T) {
	seconds, _ := Unix(1709542800.5, time.Second)
	milliseconds, _ := Unix(1709542800500, time.Millisecond)
	serial, _ := Serial(45355.3958333333)
	if got := seconds.String() + "|" + milliseconds.String() + "|" + serial.String(); got != "2024-03-04 09:00:00.5Z|2024-03-04 09:00:00.5Z|2024-03-04 09:30" {
		t.Errorf("got %s", got)
	}
}
