package table

import (
	"fmt"
	"testing"

	"github.com/tandem-sim/tandem/internal/base/calendar"
	"github.com/tandem-sim/tandem/pkg/ets"
)

func startAt(text string) *calendar.Moment {
	d, _ := calendar.Split(text)
	m, _ := d.In(calendar.YearFirst)
	return &m
}

// readMinutes returns the times of a table's rows, for a run of ten days.
func readMinutes(t *testing.T, content string, options Options) (string, []Problem) {
	options.End = 14400 * ets.Time(minutes.TicksPerUnit)
	table, problems := Read(save(t, content), part, minutes, options)
	if table == nil {
		return "no table", problems
	}
	var times []float64
	for row := range table.Len() {
		times = append(times, minutes.Units(table.Time(row)))
	}
	return fmt.Sprint(times), problems
}

func TestEveryWayToSayWhenGivesTheSameTimes(t *testing.T) {
	for content, options := range map[string]Options{
		"time\n2024-03-13 09:00\n2024-03-14T14:30:00":                                              {},
		"Visits\nExported,2024-04-01\n\nid,came\n1,13/03/2024 09:00\n2,14/03/2024 14:30":           {},
		"Visits\ncame\n2024-03-13 09:00\n2024-03-14 14:30":                                         {},
		"came;weight\n13.03.24 09:00;1,5\n14.03.24 14:30;2":                                        {},
		"came\n\"Mar 13, 2024 9:00 AM\"\n\"Mar 14, 2024 2:30 PM\"":                                 {},
		"came\n3/14/24 2:30 PM\n3/13/24 9:00 AM":                                                   {},
		"came\n01/02/2024 09:00\n01/03/2024 14:30":                                                 {TimeFormat: "month_first"},
		"came\n24-03-13 09:00\n24-03-14 14:30":                                                     {TimeFormat: "year_first"},
		"came\n2024-03-30 09:00+01:00\n2024-03-31 15:30+02:00":                                     {},
		"came\n2024-03-13 08:00Z\n2024-03-14 13:30Z":                                               {Start: startAt("2024-03-13 00:00+01:00")},
		"came\n2024-03-13 09:00-05:00\n2024-03-14 14:30-05:00":                                     {Start: startAt("2024-03-13")},
		"came\n2024-03-13 09:00\n2024-03-14 14:30":                                                 {Start: startAt("2024-03-13 00:00+09:00")},
		"time\n1710320400\n1710426600":                                                             {},
		"timestamp\n1710320400000\n1710426600000":                                                  {},
		"date\n45364.375\n45365.6041666667":                                                        {},
		"time;x\n45364,375;a\n45365,6041666667;b":                                                  {TimeFormat: "spreadsheet"},
		"time\n20240313090000\n20240314143000":                                                     {},
		"Time,Date\n09:00:00,2024-03-13 00:00:00\n14:30:00,2024-03-14 00:00:00":                    {},
		"Datum;Uhrzeit\n13.03.2024;09:00\n14.03.2024;14:30":                                        {},
		"Date,Time\n20240313,09:00:00+01:00\n20240314,14:30:00+01:00":                              {},
		"Date,Time\n45364,0.375\n45365,0.6041666667":                                               {Time: []string{"date", "time"}, TimeUnit: 1440},
		"Day,Time\nTue,09:00:00\nWed,14:30:00":                                                     {},
		"Day,Time\n1,09:00:00\n2,14:30:00":                                                         {},
		"date,hour\n2024-03-13,9\n2024-03-14,14.5":                                                 {},
		"born,came,wait\n1980-01-01,2024-03-13 09:00,0:05:00\n1975-06-01,2024-03-14 14:30,0:07:00": {},
		"2024-03-13 09:00,a\n2024-03-14 14:30,b":                                                   {},
		"Arrival time (h),Service time\n9,2\n38.5,1":                                               {},
		"time,x\n54,a\n231,b":                                                                      {TimeUnit: 10},
		// Dates beside times that already count from the start are just another column.
		"date,time\n2024-03-13,540\n2024-03-14,2310":         {},
		"date,time\n2024-03-13,9:00:00\n2024-03-14,38:30:00": {},
	} {
		if got, problems := readMinutes(t, content, options); got != "[540 2310]" || problems != nil {
			t.Errorf("%q gives %s, %+v", content, got, problems)
		}
	}
}

func TestTablesThatNeedNoMessage(t *testing.T) {
	for _, c := range []struct {
		content string
		options Options
		want    string
	}{
		{"time,date_of_birth\n9:00:00,1980-01-01\n8:00:00,1975-06-01", Options{}, "[480 540]"},
		{"Date,Time\n01/02/2024,9:00:00\n01/02/2024,8:00:00", Options{}, "[480 540]"},
		{"Date,Time\n2024-03-13,9:00\n2024-03-14,8:00", Options{TimeFormat: "clock"}, "[480 540]"},
		{"time\n9:00 AM", Options{Start: startAt("2024-03-13 06:00")}, "[180]"},
		{"time,room,id,quantity\n0,2,1,4\n10,1,2,2\n25,2,3,7", Options{}, "[0 10 25]"},
		{"time,room,count\n0,2,1\n10,1,2\n20,2,3", Options{}, "[0 10 20]"},
		{"time,count\n0,5\n10,3", Options{Count: []string{"1"}}, "[0 10]"},
		{"came\n2024-03-13 00:10\n2024-03-13 00:00\n2024-03-13 00:20", Options{}, "[0 10 20]"},
		{"came\n2024-03-14 00:10\n2024-03-13 00:00\n2024-03-13 23:50", Options{}, "[1430 1440 1450]"},
	} {
		if got, problems := readMinutes(t, c.content, c.options); got != c.want || problems != nil {
			t.Errorf("%q gives %s, %+v", c.content, got, problems)
		}
	}
}

func TestMessagesNameTheKey(t *testing.T) {
	const refused = "no table"
	count, rate := []string{"n"}, Options{Rate: "n", Spread: Poisson}
	for _, c := range []struct {
		content     string
		options     Options
		times, want string
	}{
		{"came\n01/01/2024 09:00\n01/02/2024 09:00", Options{}, refused, "3:1…1 February 2024 or 2 January 2024…time_format: month_first"},
		{"came\n24-03-13\n24-03-14", Options{}, refused, "2:1…time_format: year_first"},
		{"came\n13/01/2024\n01/14/2024", Options{}, refused, `3:1…"13/01/2024" in row 2…time_format`},
		{"came\n2024-02-28\n2024-02-30", Options{}, refused, "3:1…no such day"},
		{"came\n2024-02-28\n2024-02-29\nsoon", Options{}, refused, "4:1…not a date"},
		{"came\n2024-02-28 09:00Z\n2024-02-28 10:00", Options{}, refused, "3:1…zone"},
		{"in,out\n2024-02-28 09:00,2024-02-28 10:00", Options{}, refused, "several columns…time: in…time: out"},
		{"came\n2024-02-28", Options{Time: []string{"cane"}}, refused, `no column "cane"…did you mean came?`},
		{"sale_date,time\n2024-03-13,9:00:00\n2024-03-14,8:00:00", Options{}, refused, "1:1…time: [sale_date, time]…time_format: clock"},
		{"date,at\n2024-03-13,9:00:00\n2024-03-14,9:30:00", Options{Time: []string{"at"}}, refused, "time: [date, at]"},
		{"Day,Time\nSun,9:00:00\nMon,9:00:00", Options{}, refused, "3:1…another week"},
		{"Date,Time\n4-Mar,9:00:00\n5-Mar,9:30:00", Options{}, refused, "1:1…column Date…2024-03-01"},
		{"came,n\n2024-03-13,4\n2024-03-14,0\n2024-03-15,2", Options{}, refused, "1:2…count: n"},
		{"came,fee\n,$\n2024-03-13,4", Options{}, refused, "2:1…no time"},
		{"came\n45364.375", Options{}, refused, "time: came…time_format: spreadsheet"},
		{"time\n8:30", Options{}, refused, "time_format: clock"},
		{"time\n8:30:00", Options{Start: startAt("2024-03-13 06:00")}, refused, "time_format: clock…time_unit"},
		{"arrival\n45364.375", Options{}, refused, "time_format: spreadsheet"},
		{"time\n2024031309", Options{}, refused, "year_first or time_format: unix"},
		{"time,n\n0,-1", Options{Count: count}, refused, "2:2…from 0"},
		{"time,n\n0,1\n8,2\n12,3", rate, refused, "period: 4 min…period: gap"},
		{"time,n\n0,1\n60,2", rate, refused, "per: 1 min or per: 60 min"},
		{"time,n\n0,1", rate, refused, "only one time…period"},
		{"time\n0\n10", Options{Repeat: 10_000}, refused, "before the table repeats"},
		{"time,colour\n1,\xea\xf0\xe0\xf1\xed\xfb\xe9", Options{}, refused, "2:0…neither UTF-8 nor Windows-1252…set encoding"},

		{"time,count\n0,3\n7,2", Options{}, "[0 7]", "1:2…count: count…count: 1"},
		{"time,parts\n0,3\n7,2", Options{}, "[0 7]", "count: parts"},
		{"time,east\n0,3\n10,0\n20,4", Options{}, "[0 10 20]", "count: east"},
		{"day,time\n1,540\n2,480", Options{}, "[480 540]", "time: [day, time]"},
		{"time,n\n0,0.4\n1,0.4\n2,0.4", Options{Count: count}, "[1]", "2:2…carried…spread: poisson"},
		{"time,n\n0,\n1,2", Options{Count: count}, "[1]", "2:2…empty_count"},
		{"time,n\n60,1\n120,1\n180,1", Options{Count: count, Spread: Even}, "[60 120 180]", "marks: end"},
		{"hours,n\n8AM-9AM,1", Options{Count: count, Spread: Even}, "[480]", "repeat: 24h"},
		{"came\n2024-03-13 05:00\n2024-03-13 07:00", Options{Start: startAt("2024-03-13 06:00")}, "[60]", "before the start…1 of 2…time.start"},
	} {
		got, problems := readMinutes(t, c.content, c.options)
		if got != c.times || len(problems) != 1 || !problems[0].says(c.want) {
			t.Errorf("%q gives %s, %+v; want %s", c.content, got, problems, c.want)
		}
	}
}
