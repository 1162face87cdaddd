package yamlfile

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func TestMalformedEscapesAreRefusedWhereTheyStand(t *testing.T) {
	for text, want := range map[string]string{
		`a: "C:\Users\alice"`:              `1:7: the escape \U needs 8 hexadecimal digits`,
		`a: "C:\users\alice"`:              `1:7: the escape \u needs 4 hexadecimal digits`,
		`a: "é\xml"`:                       `1:6: the escape \x needs 2 hexadecimal digits`,
		`a: ["\x", "b"]`:                   `1:6: the escape \x needs 2 hexadecimal digits`,
		`a: "\x+1"`:                        `1:5: the escape \x needs 2 hexadecimal digits`,
		`"\u12": 1`:                        `1:2: the escape \u needs 4 hexadecimal digits`,
		`a: "\\\é"`:                        `1:7: there is no escape \é in YAML`,
		`a: "\U00110000"`:                  `1:5: the escape \U00110000 is beyond the last Unicode character`,
		`a: "\UFFFFFFFF"`:                  `1:5: the escape \UFFFFFFFF is beyond the last Unicode character`,
		`a: "\ud83d"`:                      `1:5: the escape \ud83d is half of a surrogate pair`,
		`a: "\ud83d\u0041"`:                `1:5: the escape \ud83d is half of a surrogate pair`,
		`a: "\U0000d83d\ude00"`:            `1:5: the escape \U0000d83d is half of a surrogate pair`,
		`{"a": "\ude00"}`:                  `1:8: the escape \ude00 is half of a surrogate pair`,
		"# \"\na:\t!!str \"b\tc\n  \\xZ\"": `3:3: the escape \x needs 2 hexadecimal digits`,
	} {
		if got, want := check("f", text), "f:"+want+" | "+backslashHint+"\n"; got != want {
			t.Errorf("%s: got %swant %s", text, got, want)
		}
	}
}

// Each form is read among random others, as one that is misread can shift what follows it.
func TestQuotedTextArrivesWhole(t *testing.T) {
	forms := []struct{ written, meant string }{
		{"\"a\tb\"", "a\tb"}, {"\"\t \ta\t\"", "\t \ta\t"}, {"'a\tb'", "a\tb"}, {"\"a\\\tb\"", "a\tb"},
		{"\"a\tb\t\n   \tc\td\"", "a\tb c\td"}, {"\"a\\\n   b\tc\"", "ab\tc"},
		{"\t\"a\tb\"\t# \"\\x", "a\tb"}, {"!!str \"é\t\\\"\"", "é\t\""}, {"&n \"\t\"", "\t"},
		{`"\x41\u00e9\U0001F600\ud83d\ude00\ufffd"`, "Aé😀😀\ufffd"}, {`"C:\\Users\\"`, `C:\Users\`},
		{`"\0\a\b\t\n\v\f\r\e\ \/\N\_\L\P"`, "\x00\a\b\t\n\v\f\r\x1b /\u0085\u00a0\u2028\u2029"}, {`""`, ""},
		{`'C:\Users\"x'`, `C:\Users\"x`}, {`'it''s "\x"'`, `it's "\x"`}, {`C:\Users\x`, `C:\Users\x`},
		{`=f("\x") # "`, `=f("\x")`}, {`5" nail`, `5" nail`}, {"a\"\n    - \"\\x", `a" - "\x`},
		{"|\n    \"\\x\ty\n    \"", "\"\\x\ty\n\"\n"}, {">- # \"\n    \"a\n    \"\\u\"", `"a "\u"`}, {"|\n    a\n    \t\"b\tc\"", "a\n\t\"b\tc\"\n"},
	}
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		text, chosen := "# \"\\x\n", random.Perm(len(forms))[:4]
		for _, i := range chosen {
			text += fmt.Sprintf("k%d: %s\n", i, forms[i].written)
		}
		text += "list: [\"a\tb\",\"c\td\"]\n"
		r := NewReporter()
		root := r.ReadBytes("f", []byte(text))
		if root == nil {
			t.Fatalf("%q: %s", text, problems(r))
		}
		for _, i := range chosen {
			if got := root.Get(fmt.Sprint("k", i)).Text; got != forms[i].meant {
				t.Fatalf("%q: got %q, want %q", text, got, forms[i].meant)
			}
		}
		if items := root.Get("list").Items; len(items) != 2 || items[0].Text != "a\tb" || items[1].Text != "c\td" {
			t.Fatalf("%q: the list is %v", text, items)
		}
	}
}

func TestAPathThatEscapesHaveChangedIsExplained(t *testing.T) {
	folder := t.TempDir()
	locate := func(written string) string {
		r := NewReporter()
		r.Locate(folder, r.ReadBytes("f", []byte("table: "+written)).Get("table"), "table")
		return problems(r)
	}
	for written, escape := range map[string]string{`"C:\new\table.csv"`: `\n`, `"data\01.csv"`: `\0`, `"bin\x64.csv"`: `\x`, `"a\\b\_c.csv"`: `\_`} {
		if got := locate(written); !strings.Contains(got, "f:1:8: there is no file") || !strings.HasSuffix(got, escape+" is an escape | "+backslashHint+"\n") {
			t.Errorf("%s: got %s", written, got)
		}
	}
	for _, written := range []string{`'C:\new\table.csv'`, `"C:\\new\\table.csv"`} {
		if got := locate(written); !strings.Contains(got, "there is no file") || strings.Contains(got, "escape") {
			t.Errorf("%s: got %s", written, got)
		}
	}
	if runtime.GOOS != "windows" {
		if err := os.WriteFile(filepath.Join(folder, "a\tb.csv"), nil, 0o600); err != nil {
			t.Fatal(err)
		}
		if got := locate(`"a\tb.csv"`); got != "" {
			t.Errorf("a file that exists: %s", got)
		}
	}
}
