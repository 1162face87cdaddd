package table_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/spec/table"
	"github.com/tandem-sim/tandem/internal/spec/table/sheet"
	"github.com/tandem-sim/tandem/internal/spec/table/tabletest"
)

func TestWarnings(t *testing.T) {
	for _, c := range []struct{ content, rows, want string }{
		{"time,colour\n1,red\n2,cr\xe8me", "1000|0|0|red|false 2000|0|0|crème|false", "3:0 [2,crème]…Windows-1252…encoding"},
		{"time,color\n1,red", "1000|0|0||false", "1:2 [color]…did you mean colour?"},
		{"time,Weight (kg)\n1,2", "1000|0|0||false", "1:2…did you mean weight?"},
		{"time;weight\n1.500;2,5\n1.600;1", "1500000|2.5|0||false 1600000|1|0||false", "2:1 [1.500]…thousands…decimal"},
		{"time\n1,5", "1500|0|0||false", "2:1…only one column…decimal"},
		{"time\n1.125", "1125|0|0||false", "2:1…read as a decimal mark"},
		{"1,2\ntime,weight\n3,4", "3000|4|0||false", "1:1…above the header in row 2"},
		{"time,weight\n1,2,\n3,4,", "1000|2|0||false 3000|4|0||false", "2:0…are ignored"},
		{"time,weight\n", "", "1:0…no rows"},
	} {
		read, problems := table.Read(tabletest.Save(t, c.content), tabletest.Part, tabletest.Minutes, table.Options{})
		if got := tabletest.Dump(t, read, tabletest.Part); got != c.rows || len(problems) != 1 || !problems[0].Warning || !tabletest.Says(problems[0], c.want) {
			t.Errorf("%q: got %s, %+v", c.content, got, problems)
		}
	}
}

func TestMistakes(t *testing.T) {
	for _, c := range []struct {
		content string
		options table.Options
		want    string
	}{
		{"", table.Options{}, "empty"},
		{"PK\x03\x04", table.Options{}, ".xlsx…CSV"},
		{"time,colour\n1,crème\n2,cr\xe8me", table.Options{}, "3:0…other parts…encoding"},
		{"time,colour\n1,cr\xe8me", table.Options{Encoding: "utf-8"}, "2:0…not UTF-8…encoding"},
		{"time\n1", table.Options{Encoding: "runes"}, "unknown encoding"},
		{"time\n1", table.Options{Delimiter: "x"}, "cannot be the delimiter"},
		{"time\n1", table.Options{Decimal: "x"}, "cannot be the decimal mark"},
		{"Title\nweight,Service time\n1,2", table.Options{}, "2:0…no column named time…time: COLUMN"},
		{"time;weight\n1;2", table.Options{Delimiter: ","}, "1:0…no column named time…delimiter"},
		{"time,weight,Weight\n1,2,3", table.Options{}, "1:3…columns 2 and 3 both give weight"},
		{"time,Time (h)\n1,2", table.Options{}, "both give time"},
		{"time (UTC),weight\n1,2", table.Options{}, `1:1…"UTC"`},
		{"time;weight\n1;1,234\n2;5.678", table.Options{}, "2:2 [1,234]…could be 1234 or 1.234…decimal"},
		{"time\tweight\n1.234\t1", table.Options{}, "2:1 [1.234]…could be 1.234 or 1234…decimal"},
		{"time,weight\n1,\"1,234\"", table.Options{}, "2:2…could be"},
		{"time;weight\n1,5;1\n2;2.5", table.Options{}, `3:2…"1,5" in row 2…decimal`},
		{"time;weight\n1;2.5", table.Options{Decimal: ","}, "2:2…that the source gives"},
		{"time,weight\n1,2,5", table.Options{}, "2:0…header has 2 cells, and this row 3…delimiter"},
		{"time,weight\n1,2\nTotal", table.Options{}, "3:0 [Total]…header has 2 cells, and this row 1"},
		{"time,colour\n1,\"red\n2,blue", table.Options{}, "2:2…never closed"},
		{"time,colour\n1,\"red\n2,\"blue\"", table.Options{}, "2:2…closing quote"},
		{"time,colour\n1,\"a\nb\"\n,red", table.Options{}, "4:1…no time"},
		{"time,weight\n-1,2", table.Options{}, "2:1…negative"},
		{"time,weight\n0.0001,2", table.Options{}, "zero ticks…ticks_per_unit"},
		{"time,weight\n1e17,2", table.Options{}, "beyond the limit"},
		{"time;weight\n01.02.2024;2", table.Options{}, "2:1…1 February 2024 or 2 January 2024…time_format: day_first"},
		{"time,weight\n1,NaN", table.Options{}, "2:2…weight…not a number"},
		{"time,weight\n1,1 2", table.Options{}, "not a number"},
		{"time,weight\n1,.", table.Options{}, "not a number"},
		{"time,batch_size\n1,2.5", table.Options{}, "not a whole number"},
		{"time,batch_size\n1,40000", table.Options{}, "outside the range"},
		{"time,urgent\n1,\x1b[2J", table.Options{}, `[\x1b[2J]…"\x1b[2J" is not true or false`},
		{"time,weight\n1" + strings.Repeat(",", sheet.MaxColumns), table.Options{}, "limit of 16384 cells"},
		{"time" + strings.Repeat("\n", sheet.MaxRows) + "1", table.Options{}, "limit of 10000000 rows"},
	} {
		read, problems := table.Read(tabletest.Save(t, c.content), tabletest.Part, tabletest.Minutes, c.options)
		if read != nil || len(problems) != 1 || problems[0].Warning || !tabletest.Says(problems[0], c.want) {
			t.Errorf("%.60q: got %+v, want %s", c.content, problems, c.want)
		}
	}
}

func TestAttributesThatDifferOnlyInCase(t *testing.T) {
	entity := tabletest.EntityType("id", "int", "ID", "bytes")
	read, problems := table.Read(tabletest.Save(t, "time,ID,id\n0,A,2"), entity, tabletest.Minutes, table.Options{})
	if got := tabletest.Dump(t, read, entity); got != "0|2|[65]" {
		t.Errorf("got %s, %+v", got, problems)
	}
	if _, problems := table.Read(tabletest.Save(t, "time,Id\n0,1"), entity, tabletest.Minutes, table.Options{}); len(problems) != 1 || !tabletest.Says(problems[0], "could be id or ID") {
		t.Errorf("got %+v", problems)
	}
}

func TestTooManyValuesAreRefusedBeforeTheyAreRead(t *testing.T) {
	header, attributes := "time", []string{}
	for i := range 100 {
		header, attributes = fmt.Sprint(header, ",a", i), append(attributes, fmt.Sprint("a", i), "int")
	}
	_, problems := table.Read(tabletest.Save(t, header+strings.Repeat("\n1", table.MaxValues/100)), tabletest.EntityType(attributes...), tabletest.Minutes, table.Options{})
	if len(problems) != 1 || !tabletest.Says(problems[0], "limit of 50000000 values") {
		t.Errorf("got %+v", problems)
	}
}

func BenchmarkRead(b *testing.B) {
	for _, rows := range []int{100_000, 1_000_000} {
		b.Run(strconv.Itoa(rows), func(b *testing.B) {
			random := rand.New(rand.NewPCG(1, 2))
			var content strings.Builder
			content.WriteString("time,weight,batch_size,colour,urgent\n")
			for range rows {
				fmt.Fprintf(&content, "%.2f,%.1f,%d,red,true\n", 1e5*random.Float64(), 100*random.Float64(), random.IntN(100))
			}
			path := tabletest.Save(b, content.String())
			b.ReportAllocs()
			for b.Loop() {
				if read, problems := table.Read(path, tabletest.Part, tabletest.Minutes, table.Options{}); read == nil || read.Len() != rows {
					b.Fatal(problems)
				}
			}
		})
	}
}

func FuzzRead(f *testing.F) {
	f.Add("Title\nTime (h);weight;batch size;colour;urgent\n1,5;1.234,5;1'200;\"a\"\"b\";no;\n")
	f.Add("time,weight,\n1 h,\"1,234\"\n0:01:30,-1e3,\xe9\n")
	path := tabletest.Save(f, "")
	f.Fuzz(func(t *testing.T, content string) {
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		read, problems := table.Read(path, tabletest.Part, tabletest.Minutes, table.Options{})
		if failed := slices.ContainsFunc(problems, func(p sheet.Problem) bool { return !p.Warning }); failed != (read == nil) {
			t.Fatalf("got %s with %+v", tabletest.Dump(t, read, tabletest.Part), problems)
		}
		if read != nil && !inOrder(read) {
			t.Fatalf("out of order: %s", tabletest.Dump(t, read, tabletest.Part))
		}
	})
}

func TestTablesThatNeedNoMessage(t *testing.T) {
	for _, c := range []struct {
		content string
		options table.Options
		want    string
	}{
		{"time,date_of_birth\n9:00:00,1980-01-01\n8:00:00,1975-06-01", table.Options{}, "[480 540]"},
		{"Date,Time\n01/02/2024,9:00:00\n01/02/2024,8:00:00", table.Options{}, "[480 540]"},
		{"Date,Time\n2024-03-13,9:00\n2024-03-14,8:00", table.Options{TimeFormat: "clock"}, "[480 540]"},
		{"time\n9:00 AM", table.Options{Start: tabletest.StartAt("2024-03-13 06:00")}, "[180]"},
		{"time,room,id,quantity\n0,2,1,4\n10,1,2,2\n25,2,3,7", table.Options{}, "[0 10 25]"},
		{"time,room,count\n0,2,1\n10,1,2\n20,2,3", table.Options{}, "[0 10 20]"},
		{"time,count\n0,5\n10,3", table.Options{Count: []string{"1"}}, "[0 10]"},
		{"came\n2024-03-13 00:10\n2024-03-13 00:00\n2024-03-13 00:20", table.Options{}, "[0 10 20]"},
		{"came\n2024-03-14 00:10\n2024-03-13 00:00\n2024-03-13 23:50", table.Options{}, "[1430 1440 1450]"},
	} {
		if got, problems := tabletest.ReadMinutes(t, c.content, c.options); got != c.want || problems != nil {
			t.Errorf("%q gives %s, %+v", c.content, got, problems)
		}
	}
}

func TestMessagesNameTheKey(t *testing.T) {
	const refused = "no table"
	count, rate := []string{"n"}, table.Options{Rate: "n", Spread: table.Poisson}
	for _, c := range []struct {
		content     string
		options     table.Options
		times, want string
	}{
		{"came\n01/01/2024 09:00\n01/02/2024 09:00", table.Options{}, refused, "3:1…1 February 2024 or 2 January 2024…time_format: month_first"},
		{"came\n24-03-13\n24-03-14", table.Options{}, refused, "2:1…time_format: year_first"},
		{"came\n13/01/2024\n01/14/2024", table.Options{}, refused, `3:1…"13/01/2024" in row 2…time_format`},
		{"came\n2024-02-28\n2024-02-30", table.Options{}, refused, "3:1…no such day"},
		{"came\n2024-02-28\n2024-02-29\nsoon", table.Options{}, refused, "4:1…not a date"},
		{"came\n2024-02-28 09:00Z\n2024-02-28 10:00", table.Options{}, refused, "3:1…zone"},
		{"in,out\n2024-02-28 09:00,2024-02-28 10:00", table.Options{}, refused, "several columns…time: in…time: out"},
		{"came\n2024-02-28", table.Options{Time: []string{"cane"}}, refused, `no column "cane"…did you mean came?`},
		{"sale_date,time\n2024-03-13,9:00:00\n2024-03-14,8:00:00", table.Options{}, refused, "1:1…time: [sale_date, time]…time_format: clock"},
		{"date,at\n2024-03-13,9:00:00\n2024-03-14,9:30:00", table.Options{Time: []string{"at"}}, refused, "time: [date, at]"},
		{"Day,Time\nSun,9:00:00\nMon,9:00:00", table.Options{}, refused, "3:1…another week"},
		{"Date,Time\n4-Mar,9:00:00\n5-Mar,9:30:00", table.Options{}, refused, "1:1…column Date…2024-03-01"},
		{"came,n\n2024-03-13,4\n2024-03-14,0\n2024-03-15,2", table.Options{}, refused, "1:2…count: n"},
		{"came,fee\n,$\n2024-03-13,4", table.Options{}, refused, "2:1…no time"},
		{"came\n45364.375", table.Options{}, refused, "time: came…time_format: spreadsheet"},
		{"time\n8:30", table.Options{}, refused, "time_format: clock"},
		{"time\n8:30:00", table.Options{Start: tabletest.StartAt("2024-03-13 06:00")}, refused, "time_format: clock…time_unit"},
		{"arrival\n45364.375", table.Options{}, refused, "time_format: spreadsheet"},
		{"time\n2024031309", table.Options{}, refused, "year_first or time_format: unix"},
		{"time,n\n0,-1", table.Options{Count: count}, refused, "2:2…from 0"},
		{"time,n\n0,1\n8,2\n12,3", rate, refused, "period: 4 min…period: gap"},
		{"time,n\n0,1\n60,2", rate, refused, "per: 1 min or per: 60 min"},
		{"time,n\n0,1", rate, refused, "only one time…period"},
		{"time\n0\n10", table.Options{Repeat: 10_000}, refused, "before the table repeats"},
		{"time,colour\n1,\xea\xf0\xe0\xf1\xed\xfb\xe9", table.Options{}, refused, "2:0…neither UTF-8 nor Windows-1252…set encoding"},

		{"time,count\n0,3\n7,2", table.Options{}, "[0 7]", "1:2…count: count…count: 1"},
		{"time,parts\n0,3\n7,2", table.Options{}, "[0 7]", "count: parts"},
		{"time,east\n0,3\n10,0\n20,4", table.Options{}, "[0 10 20]", "count: east"},
		{"day,time\n1,540\n2,480", table.Options{}, "[480 540]", "time: [day, time]"},
		{"time,n\n0,0.4\n1,0.4\n2,0.4", table.Options{Count: count}, "[1]", "2:2…carried…spread: poisson"},
		{"time,n\n0,\n1,2", table.Options{Count: count}, "[1]", "2:2…empty_count"},
		{"time,n\n60,1\n120,1\n180,1", table.Options{Count: count, Spread: table.Even}, "[60 120 180]", "marks: end"},
		{"hours,n\n8AM-9AM,1", table.Options{Count: count, Spread: table.Even}, "[480]", "repeat: 24h"},
		{"came\n2024-03-13 05:00\n2024-03-13 07:00", table.Options{Start: tabletest.StartAt("2024-03-13 06:00")}, "[60]", "before the start…1 of 2…time.start"},
	} {
		got, problems := tabletest.ReadMinutes(t, c.content, c.options)
		if got != c.times || len(problems) != 1 || !tabletest.Says(problems[0], c.want) {
			t.Errorf("%q gives %s, %+v; want %s", c.content, got, problems, c.want)
		}
	}
}

func inOrder(read *table.Table) bool {
	for row := 1; row < read.Len(); row++ {
		if read.Time(row) < read.Time(row-1) {
			return false
		}
	}
	return true
}
