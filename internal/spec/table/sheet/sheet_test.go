package sheet_test

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/tandem-sim/tandem/internal/spec/table"
	"github.com/tandem-sim/tandem/internal/spec/table/sheet"
	"github.com/tandem-sim/tandem/internal/spec/table/tabletest"
)

func TestEveryFormGivesTheCleanResult(t *testing.T) {
	const (
		header = "time,weight,batch_size,colour,urgent\n"
		first  = "1.5,1234.5,3,crème,true\n"
		second = "90,-0.25,1200,,false\n"
		clean  = header + first + second
		want   = "1500|1234.5|3|crème|true 90000|-0.25|1200||false"
	)
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(clean, ",", "\t"))
	european := strings.NewReplacer(",", ";", ".", ",").Replace(clean)
	for name, content := range map[string]string{
		"clean":              clean,
		"Windows":            "\ufeff" + strings.ReplaceAll(clean, "\n", "\r\n"),
		"Unicode text":       utf16,
		"semicolons":         strings.ReplaceAll(clean, ",", ";"),
		"decimal commas":     european,
		"a sep line":         "sep=;\n" + european,
		"a title":            "Arrivals,,,,\n\"Week\" 3\n\n" + clean,
		"a title about time": "Time, and what came then\n" + european,
		"empty rows":         "\n" + header + ",,,,\n \n" + first + "\n" + second + ",,,,",
		"a loose header":     " TIME , Weight,Batch Size,\" colour \",URGENT\n" + first + second,
		"out of order":       header + second + first,
		"unused columns":     ",note,urgent,colour,batch_size,weight,time,note\n0,5\" pipe,yes,crème,3,1234.5,1.5,\n1,\"a\nb\",no,,1200,-.25,90,x\n",
		"spaces and quotes":  header + " \"1.5\" , \"1,234.5\",3.0, crème ,1\n90,\u22120.25,1'200,\"\",\n",
		"quoted commas":      header + "\"1,5\",\"1.234,5\",3,crème,true\n90,\"-0,25\",1\u00a0200,,false\n",
		"units":              header + "90s,1234.5,3,crème,true\n\"1.5 h\",-0.25,12e2,,false\n",
		"a unit in the head": "Time (h);weight;batch_size;colour;urgent\n0:01:30;1234,5;3;crème;true;\n1,5;-0,25;1200;;false;\n",
	} {
		read, problems := table.Read(tabletest.Save(t, content), tabletest.Part, tabletest.Minutes, table.Options{})
		if got := tabletest.Dump(t, read, tabletest.Part); got != want || problems != nil {
			t.Errorf("%s: got %s, %+v", name, got, problems)
		}
	}
}

func TestWhatSettlesAnAmbiguousFile(t *testing.T) {
	entity := tabletest.EntityType("name", "string")
	for _, c := range []struct {
		content string
		options table.Options
		want    string
	}{
		{"time;name\n1,234;a", table.Options{Decimal: ","}, "1234|a"},
		{"time;name\n1,234;a", table.Options{Decimal: "."}, "1234000|a"},
		{"time;name\n1,234;a\n0,500;b", table.Options{}, "500|b 1234|a"},
		{"time,name\n1.234,a", table.Options{}, "1234|a"},
		{"time\n1,5", table.Options{Decimal: ","}, "1500|"},
		{"time\tname\n1\ta,b;c", table.Options{Delimiter: "tab"}, "1000|a,b;c"},
		{"time,name\n1,\xb3\xf3d\x9f", table.Options{Encoding: "windows-1250"}, "1000|łódź"},
	} {
		read, problems := table.Read(tabletest.Save(t, c.content), entity, tabletest.Minutes, c.options)
		if got := tabletest.Dump(t, read, entity); got != c.want || problems != nil {
			t.Errorf("%q with %+v: got %s, %+v", c.content, c.options, got, problems)
		}
	}
}

func TestAllMistakesAreReportedUpToTheCap(t *testing.T) {
	_, problems := table.Read(tabletest.Save(t, "urgent,time\n"+strings.Repeat("maybe,soon\n", 1000)), tabletest.Part, tabletest.Minutes, table.Options{})
	if len(problems) != sheet.MaxProblems+1 || !tabletest.Says(problems[0], "2:1") || !tabletest.Says(problems[3], "3:2") || !tabletest.Says(problems[sheet.MaxProblems], "more mistakes") {
		t.Errorf("got %d problems: %+v", len(problems), problems)
	}
}

func TestRandomTablesSurviveWritingAndSorting(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	entity := tabletest.EntityType("serial", "int", "text", "string")
	alphabet := []rune("ab,;\t\n\" é1.")
	for range 100 {
		var file bytes.Buffer
		w := csv.NewWriter(&file)
		w.Comma = rune(sheet.Delimiters[random.IntN(len(sheet.Delimiters))])
		records := [][]string{{"time", "text", "serial"}}
		var byTime [5][]string
		for serial := range 30 {
			// Spaces at the ends of a cell that is not in quotes are trimmed on purpose.
			text := "<"
			for range random.IntN(6) {
				text += string(alphabet[random.IntN(len(alphabet))])
			}
			time := random.IntN(len(byTime))
			records = append(records, []string{strconv.Itoa(time), text + ">", strconv.Itoa(serial)})
			byTime[time] = append(byTime[time], fmt.Sprintf("%d|%d|%s>", time*1000, serial, text))
		}
		if err := w.WriteAll(records); err != nil {
			t.Fatal(err)
		}
		read, problems := table.Read(tabletest.Save(t, file.String()), entity, tabletest.Minutes, table.Options{})
		if got, want := tabletest.Dump(t, read, entity), strings.Join(slices.Concat(byTime[:]...), " "); got != want {
			t.Fatalf("%q gave %q, %+v; want %q", file.String(), got, problems, want)
		}
	}
}
