package timing_test

import (
	"testing"

	"github.com/tandem-sim/tandem/internal/spec/table"
	"github.com/tandem-sim/tandem/internal/spec/table/tabletest"
)

var (
	dateAndTime = []string{"Date", "Time"}
	byClock     = table.Options{Time: dateAndTime, TimeFormat: "clock"}
)

type logCase struct {
	content     string
	options     table.Options
	times, says string
}

func checkLogs(t *testing.T, cases []logCase) {
	t.Helper()
	for _, c := range cases {
		got, problems := tabletest.ReadMinutes(t, c.content, c.options)
		if got != c.times || len(problems) != min(len(c.says), 1) || c.says != "" && !tabletest.Says(problems[0], c.says) {
			t.Errorf("%q gives %s, %+v; want %s, %s", c.content, got, problems, c.times, c.says)
		}
	}
}

func TestADateIsKeptHoweverTheTimeIsSpelt(t *testing.T) {
	checkLogs(t, []logCase{
		{"Date,Time\n45355,0.375\n45356,0.5", table.Options{}, "[540 2160]", ""},
		{"Date;Time\n2024-03-04;0,375\n2024-03-05;0,5", table.Options{}, "[540 2160]", ""},
		{"Date,Time\n2024-03-04 00:00:00,1899-12-30 09:00:00\n2024-03-05 00:00:00,1899-12-30 08:00:00", table.Options{}, "[540 1920]", ""},
		{"Date,Time\n2024-03-04,1900-01-01 09:00:00\n2024-03-05,1900-01-01 00:00:00", table.Options{Time: dateAndTime}, "[540 1440]", ""},
		{"Date,Came\n3/14/2024,1/0/1900 9:00 AM\n3/15/2024,1/0/1900 1:00 PM", table.Options{}, "[540 2220]", ""},
		{"Date,Time\n2024-03-04,1970-01-01 09:00\n2024-03-05,1970-01-01 08:00", table.Options{}, "no table", "column Date…time: [Date, Time]"},
		{"Date,Time\n2024-03-04,1970-01-01 09:00\n2024-03-05,1970-01-01 08:00", table.Options{Time: dateAndTime}, "[540 1920]", ""},
		{"Date,Time\n20240304,093000\n20240305,141500", table.Options{}, "[570 2295]", ""},
		{"Date,Time\n2024-03-04,0930\n2024-03-04,1415\n2024-03-05,0800", table.Options{}, "[570 855 1920]", ""},
		{"Date,Came\n2024-03-04,0930\n2024-03-05,0800", table.Options{}, "[570 1920]", ""},
		{"Date,Arrival time\n2024-03-04,0930\n2024-03-05,0800", table.Options{}, "no table", "time: [Date, Arrival time]"},
		{"Date,Time\n2024-03-04,930\n2024-03-05,800", table.Options{}, "no table", "column Date…time: [Date, Time]…time_format: clock"},
		{"Date,Time\n2024-03-04,930\n2024-03-05,5", byClock, "[570 1445]", ""},
		{"Date,Time\n2024-03-04,9.30\n2024-03-05,8.00", table.Options{}, "no table", "column Date…time: [Date, Time]…time_format: clock"},
		{"Date,Time\n2024-03-04,9.3\n2024-03-04,14.15\n2024-03-05,8", byClock, "[570 855 1920]", ""},
		{"Date,Time\n2024-03-04,9.30\n2024-03-05,8.75", byClock, "no table", "3:2…not a time of day…time_unit"},
		{"Date,Time\n2024-03-04,9.30\n2024-03-05,8.00", table.Options{TimeFormat: "clock"}, "[480 570]", "time: [Date, Time]"},
		{"Date,Time\n4.3.2024,9.30\n5.3.2024,8.00", byClock, "no table", "time_format: [day_first, clock]"},
		{"Date,Time\n4.3.2024,9.30\n5.3.2024,8.00", table.Options{Time: dateAndTime, TimeFormat: "day_first"}, "no table", "time_format: [day_first, clock]"},
		{"Date,Time\n4.3.2024,9.30\n5.3.2024,8.00", table.Options{Time: dateAndTime, TimeFormat: "day_first", Clock: true}, "[570 1920]", ""},
	})
}

func TestNumbersThatMayCountFromTheStartKeepTheirTimes(t *testing.T) {
	checkLogs(t, []logCase{
		{"Date,Time\n2024-03-04,0.375\n2024-03-04,0.5", table.Options{}, "[0.375 0.5]", "time: [Date, Time]…time_unit: 1 min"},
		{"Date,Time\n2024-03-04,0.375\n2024-03-04,0.5", table.Options{TimeUnit: 1}, "[0.375 0.5]", ""},
		{"Date,Time\n2024-03-04,540\n2024-03-05,590", table.Options{}, "[540 590]", "time: [Date, Time]"},
		{"Date,Time\n2024-03-04,32400\n2024-03-05,28890", table.Options{}, "[28890 32400]", "time: [Date, Time]…time_unit"},
		{"Time\n0930\n1415", table.Options{}, "[930 1415]", "time_format: clock"},
		{"Time\n0930\n1415", table.Options{TimeFormat: "clock"}, "[570 855]", ""},
		{"Date,Time\n2024-03-04,0\n2024-03-04,130\n2024-03-05,200", table.Options{}, "[0 130 200]", ""},
		{"Date,Time\n2024-03-05,2000\n2024-03-04,100\n2024-03-05,1500", table.Options{}, "[100 1500 2000]", ""},
		{"Date,Time\n2024-03-04,0.5\n2024-03-04,2.25", table.Options{}, "[0.5 2.25]", ""},
		{"born,time\n1980-03-04,0.5\n1975-03-04,0.75", table.Options{}, "[0.5 0.75]", ""},
	})
}

func TestColumnsThatArePartsOfTheTime(t *testing.T) {
	checkLogs(t, []logCase{
		{"Year,Month,Day,Time\n2024,3,31,09:00:00\n2024,5,31,10:00:00", table.Options{}, "[540 88440]", ""},
		{"Jahr,Monat,Tag,Time\n2023,Dez,31,09:00\n2024,Jan,1,10:00", table.Options{}, "[540 2040]", ""},
		{"Month,Day,Time\n3,1,09:00:00\n3,2,09:00:00\n4,3,10:00:00", table.Options{}, "[540 1980 48120]", ""},
		{"Month,Day,Time\n12,31,09:00\n1,1,09:00", table.Options{}, "[540 1980]", ""},
		{"Month,Day,Time\n2,28,09:00\n3,1,09:00", table.Options{}, "no table", "column Month…time.start"},
		{"Month,Day,Time\n2,28,09:00\n3,1,09:00", table.Options{Start: tabletest.StartAt("2023-02-28")}, "[540 1980]", ""},
		{"Month,Day,Time\n1,31,09:00\n2,32,09:00", table.Options{}, "[540 1980]", ""},
		{"year,month,day,hour,minute\n2024,2,28,9,30\n2024,3,1,0,5", table.Options{}, "[570 2885]", ""},
		{"Week,Day,Time\n1,Mon,09:00\n2,Tue,09:00", table.Options{}, "[540 1980]", "column Week is not used"},
		{"Date,Time,AM/PM\n2024-03-04,12:10,AM\n2024-03-04,12:10,PM\n2024-03-04,1:30,PM", table.Options{}, "[10 730 810]", ""},
		{"Time,half\n9:00:00,a.m.\n1:30:00,p.m.", table.Options{}, "[540 810]", ""},
		{"came,AM/PM\n2024-03-04 1:30,PM", table.Options{}, "[810]", ""},
		{"Time,Shift\n11:30:00,PM\n14:00:00,PM", table.Options{}, "[690 840]", ""},
		{"Time,Shift\n11:30:00,PM", table.Options{}, "[690]", "column Shift…AM/PM"},
		{"Arrived,Time\n2024-03-04 09:00,5\n2024-03-04 09:10,3", table.Options{}, "[3 5]", "time: Arrived…time: Time"},
		{"Arrived,Time\n2024-03-04 09:00,5\n2024-03-04 09:10,3", table.Options{Time: []string{"Time"}}, "[3 5]", ""},
		{"Arrived,Time\n2024-03-04 09:00,5\n2024-03-04 09:10,3", table.Options{Time: []string{"Arrived"}}, "[540 550]", ""},
		{"Arrived,Time\n2024-03-04 09:00,0\n2024-03-04 09:10,10", table.Options{}, "[0 10]", ""},
	})
}

func TestMidnightMovesOnlyOnEvidence(t *testing.T) {
	const day = "Date,Time\n2024-03-04,08:00\n2024-03-04,16:00\n2024-03-04,00:00\n"
	checkLogs(t, []logCase{
		{day + "2024-03-04,11:13\n2024-03-04,03:27", table.Options{}, "[0 207 480 673 960]", ""},
		{day + "2024-03-05,08:00\n2024-03-05,16:00\n2024-03-05,00:00\n2024-03-04,09:00", table.Options{}, "[480 540 960 1440 1920 2400 2880]", ""},
		{day, table.Options{}, "[0 480 960]", "24:00"},
		{day + "2024-03-05,08:00", table.Options{}, "[480 960 1440 1920]", ""},
		{day + "2024-03-04,00:00\n2024-03-05,08:00", table.Options{}, "[480 960 1440 1440 1920]", ""},
	})
}

func TestTheColumnMeantForTheTimeIsTheOneNamed(t *testing.T) {
	counted := table.Options{Count: []string{"r"}}
	checkLogs(t, []logCase{
		{"Customer,Interarrival time\n1,5\n2,3\n3,4", table.Options{}, "no table", "1:2…gaps…running total"},
		{"Customer,Time between arrivals\n1,5\n2,3", table.Options{Time: []string{"2"}}, "no table", "1:2…gaps"},
		{"period,r\n8-9,2\n9-10,2", counted, "[480 540]", ""},
		{"period,r\n11-1PM,2\n1-3PM,2", counted, "[660 780]", ""},
		{"period,r\n11-12,2\n12-1,2", counted, "no table", "3:1…13:00-14:00"},
		{"period,r\n11-12,2\n1-2,2", counted, "no table", "3:1…13:00-14:00"},
		{"r,when\n2,8-9\n2,9-10", counted, "no table", "time: when"},
		{"Customer,Paid\n1,5\n2,3\n3,4", table.Options{}, "no table", "time: COLUMN"},
		{"r,when\n2,early\n2,late", counted, "no table", "time: COLUMN"},
		{"timestamp\n2024-03-31 09:00 IST", table.Options{}, "no table", `zone "IST" in column timestamp…+05:30`},
		{"Date,Came\n2024-03-31,09:00 Asia/Kolkata", table.Options{}, "no table", "zone…column Came"},
	})
}
