package timing_test

import (
	"testing"

	"github.com/tandem-sim/tandem/internal/spec/table"
	"github.com/tandem-sim/tandem/internal/spec/table/tabletest"
)

func TestEveryWayToSayWhenGivesTheSameTimes(t *testing.T) {
	for content, options := range map[string]table.Options{
		"time\n2024-03-13 09:00\n2024-03-14T14:30:00":                                              {},
		"Visits\nExported,2024-04-01\n\nid,came\n1,13/03/2024 09:00\n2,14/03/2024 14:30":           {},
		"Visits\ncame\n2024-03-13 09:00\n2024-03-14 14:30":                                         {},
		"came;weight\n13.03.24 09:00;1,5\n14.03.24 14:30;2":                                        {},
		"came\n\"Mar 13, 2024 9:00 AM\"\n\"Mar 14, 2024 2:30 PM\"":                                 {},
		"came\n3/14/24 2:30 PM\n3/13/24 9:00 AM":                                                   {},
		"came\n01/02/2024 09:00\n01/03/2024 14:30":                                                 {TimeFormat: "month_first"},
		"came\n24-03-13 09:00\n24-03-14 14:30":                                                     {TimeFormat: "year_first"},
		"came\n2024-03-30 09:00+01:00\n2024-03-31 15:30+02:00":                                     {},
		"came\n2024-03-13 08:00Z\n2024-03-14 13:30Z":                                               {Start: tabletest.StartAt("2024-03-13 00:00+01:00")},
		"came\n2024-03-13 09:00-05:00\n2024-03-14 14:30-05:00":                                     {Start: tabletest.StartAt("2024-03-13")},
		"came\n2024-03-13 09:00\n2024-03-14 14:30":                                                 {Start: tabletest.StartAt("2024-03-13 00:00+09:00")},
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
		if got, problems := tabletest.ReadMinutes(t, content, options); got != "[540 2310]" || problems != nil {
			t.Errorf("%q gives %s, %+v", content, got, problems)
		}
	}
}
