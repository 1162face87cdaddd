package table

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/tandem-sim/tandem/pkg/ets"
)

var (
	minutes = ets.Clock{Unit: "min", TicksPerUnit: 1000}
	part    = entityType("weight", "float", "batch_size", "HLAinteger16BE", "colour", "string", "urgent", "bool")
)

func entityType(namesAndTypes ...string) *ets.EntityType {
	entity := &ets.EntityType{Name: "part"}
	for pair := range slices.Chunk(namesAndTypes, 2) {
		dataType, _ := ets.LookupDataType(pair[1])
		entity.Attributes = append(entity.Attributes, ets.Attribute{Name: pair[0], Type: dataType})
	}
	return entity
}

func save(t testing.TB, content string) string {
	path := filepath.Join(t.TempDir(), "table.csv")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// dump gives each row as its ticks and its attributes.
func dump(t *testing.T, table *Table, entity *ets.EntityType) string {
	if table == nil {
		return "no table"
	}
	var rows []string
	for i := range table.Len() {
		e := entity.New(0)
		if err := table.Fill(i, e); err != nil {
			t.Fatal(err)
		}
		text := fmt.Sprint(int64(table.Time(i)))
		for a := range entity.Attributes {
			text += fmt.Sprint("|", e.At(a))
		}
		rows = append(rows, text)
	}
	return strings.Join(rows, " ")
}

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
		table, problems := Read(save(t, content), part, minutes, Options{})
		if got := dump(t, table, part); got != want || problems != nil {
			t.Errorf("%s: got %s, %+v", name, got, problems)
		}
	}
}

func TestWhatSettlesAnAmbiguousFile(t *testing.T) {
	entity := entityType("name", "string")
	for _, c := range []struct {
		content string
		options Options
		want    string
	}{
		{"time;name\n1,234;a", Options{Decimal: ","}, "1234|a"},
		{"time;name\n1,234;a", Options{Decimal: "."}, "1234000|a"},
		{"time;name\n1,234;a\n0,500;b", Options{}, "500|b 1234|a"},
		{"time,name\n1.234,a", Options{}, "1234|a"},
		{"time\n1,5", Options{Decimal: ","}, "1500|"},
		{"time\tname\n1\ta,b;c", Options{Delimiter: "tab"}, "1000|a,b;c"},
		{"time,name\n1,\xb3\xf3d\x9f", Options{Encoding: "windows-1250"}, "1000|łódź"},
	} {
		table, problems := Read(save(t, c.content), entity, minutes, c.options)
		if got := dump(t, table, entity); got != c.want || problems != nil {
			t.Errorf("%q with %+v: got %s, %+v", c.content, c.options, got, problems)
		}
	}
}

func (p Problem) summary() string {
	return fmt.Sprintf("%d:%d [%s] %s / %s", p.Row, p.Column, p.Text, p.Message, p.Hint)
}

// says reports whether the summary has all the pieces, which "…" parts.
func (p Problem) says(pieces string) bool {
	return !slices.ContainsFunc(strings.Split(pieces, "…"), func(piece string) bool { return !strings.Contains(p.summary(), piece) })
}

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
		table, problems := Read(save(t, c.content), part, minutes, Options{})
		if got := dump(t, table, part); got != c.rows || len(problems) != 1 || !problems[0].Warning || !problems[0].says(c.want) {
			t.Errorf("%q: got %s, %+v", c.content, got, problems)
		}
	}
}

func TestMistakes(t *testing.T) {
	for _, c := range []struct {
		content string
		options Options
		want    string
	}{
		{"", Options{}, "empty"},
		{"PK\x03\x04", Options{}, ".xlsx…CSV"},
		{"time,colour\n1,crème\n2,cr\xe8me", Options{}, "3:0…other parts…encoding"},
		{"time,colour\n1,cr\xe8me", Options{Encoding: "utf-8"}, "2:0…not UTF-8…encoding"},
		{"time\n1", Options{Encoding: "runes"}, "unknown encoding"},
		{"time\n1", Options{Delimiter: "x"}, "cannot be the delimiter"},
		{"time\n1", Options{Decimal: "x"}, "cannot be the decimal mark"},
		{"Title\nweight,Service time\n1,2", Options{}, "2:0…no column named time…time: COLUMN"},
		{"time;weight\n1;2", Options{Delimiter: ","}, "1:0…no column named time…delimiter"},
		{"time,weight,Weight\n1,2,3", Options{}, "1:3…columns 2 and 3 both give weight"},
		{"time,Time (h)\n1,2", Options{}, "both give time"},
		{"time (UTC),weight\n1,2", Options{}, `1:1…"UTC"`},
		{"time;weight\n1;1,234\n2;5.678", Options{}, "2:2 [1,234]…could be 1234 or 1.234…decimal"},
		{"time\tweight\n1.234\t1", Options{}, "2:1 [1.234]…could be 1.234 or 1234…decimal"},
		{"time,weight\n1,\"1,234\"", Options{}, "2:2…could be"},
		{"time;weight\n1,5;1\n2;2.5", Options{}, `3:2…"1,5" in row 2…decimal`},
		{"time;weight\n1;2.5", Options{Decimal: ","}, "2:2…that the source gives"},
		{"time,weight\n1,2,5", Options{}, "2:0…header has 2 cells, and this row 3…delimiter"},
		{"time,weight\n1,2\nTotal", Options{}, "3:0 [Total]…header has 2 cells, and this row 1"},
		{"time,colour\n1,\"red\n2,blue", Options{}, "2:2…never closed"},
		{"time,colour\n1,\"red\n2,\"blue\"", Options{}, "2:2…closing quote"},
		{"time,colour\n1,\"a\nb\"\n,red", Options{}, "4:1…no time"},
		{"time,weight\n-1,2", Options{}, "2:1…negative"},
		{"time,weight\n0.0001,2", Options{}, "zero ticks…ticks_per_unit"},
		{"time,weight\n1e17,2", Options{}, "beyond the limit"},
		{"time;weight\n01.02.2024;2", Options{}, "2:1…1 February 2024 or 2 January 2024…time_format: day_first"},
		{"time,weight\n1,NaN", Options{}, "2:2…weight…not a number"},
		{"time,weight\n1,1 2", Options{}, "not a number"},
		{"time,weight\n1,.", Options{}, "not a number"},
		{"time,batch_size\n1,2.5", Options{}, "not a whole number"},
		{"time,batch_size\n1,40000", Options{}, "outside the range"},
		{"time,urgent\n1,\x1b[2J", Options{}, `[\x1b[2J]…"\x1b[2J" is not true or false`},
		{"time,weight\n1" + strings.Repeat(",", MaxColumns), Options{}, "limit of 16384 cells"},
		{"time" + strings.Repeat("\n", MaxRows) + "1", Options{}, "limit of 10000000 rows"},
	} {
		table, problems := Read(save(t, c.content), part, minutes, c.options)
		if table != nil || len(problems) != 1 || problems[0].Warning || !problems[0].says(c.want) {
			t.Errorf("%.60q: got %+v, want %s", c.content, problems, c.want)
		}
	}
}

func TestAttributesThatDifferOnlyInCase(t *testing.T) {
	entity := entityType("id", "int", "ID", "bytes")
	table, problems := Read(save(t, "time,ID,id\n0,A,2"), entity, minutes, Options{})
	if got := dump(t, table, entity); got != "0|2|[65]" {
		t.Errorf("got %s, %+v", got, problems)
	}
	if _, problems := Read(save(t, "time,Id\n0,1"), entity, minutes, Options{}); len(problems) != 1 || !problems[0].says("could be id or ID") {
		t.Errorf("got %+v", problems)
	}
}

func TestTooManyValuesAreRefusedBeforeTheyAreRead(t *testing.T) {
	header, attributes := "time", []string{}
	for i := range 100 {
		header, attributes = fmt.Sprint(header, ",a", i), append(attributes, fmt.Sprint("a", i), "int")
	}
	_, problems := Read(save(t, header+strings.Repeat("\n1", MaxValues/100)), entityType(attributes...), minutes, Options{})
	if len(problems) != 1 || !problems[0].says("limit of 50000000 values") {
		t.Errorf("got %+v", problems)
	}
}

func TestAllMistakesAreReportedUpToTheCap(t *testing.T) {
	_, problems := Read(save(t, "urgent,time\n"+strings.Repeat("maybe,soon\n", 1000)), part, minutes, Options{})
	if len(problems) != MaxProblems+1 || !problems[0].says("2:1") || !problems[3].says("3:2") || !problems[MaxProblems].says("more mistakes") {
		t.Errorf("got %d problems: %+v", len(problems), problems)
	}
}

func TestRandomTablesSurviveWritingAndSorting(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	entity := entityType("serial", "int", "text", "string")
	alphabet := []rune("ab,;\t\n\" é1.")
	for range 100 {
		var file bytes.Buffer
		w := csv.NewWriter(&file)
		w.Comma = rune(delimiters[random.IntN(len(delimiters))])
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
		table, problems := Read(save(t, file.String()), entity, minutes, Options{})
		if got, want := dump(t, table, entity), strings.Join(slices.Concat(byTime[:]...), " "); got != want {
			t.Fatalf("%q gave %q, %+v; want %q", file.String(), got, problems, want)
		}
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
			path := save(b, content.String())
			b.ReportAllocs()
			for b.Loop() {
				if table, problems := Read(path, part, minutes, Options{}); table == nil || table.Len() != rows {
					b.Fatal(problems)
				}
			}
		})
	}
}

func FuzzRead(f *testing.F) {
	f.Add("Title\nTime (h);weight;batch size;colour;urgent\n1,5;1.234,5;1'200;\"a\"\"b\";no;\n")
	f.Add("time,weight,\n1 h,\"1,234\"\n0:01:30,-1e3,\xe9\n")
	path := save(f, "")
	f.Fuzz(func(t *testing.T, content string) {
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		table, problems := Read(path, part, minutes, Options{})
		if failed := slices.ContainsFunc(problems, func(p Problem) bool { return !p.Warning }); failed != (table == nil) {
			t.Fatalf("got %s with %+v", dump(t, table, part), problems)
		}
		if table != nil && !slices.IsSorted(table.times) {
			t.Fatalf("out of order: %s", dump(t, table, part))
		}
	})
}
