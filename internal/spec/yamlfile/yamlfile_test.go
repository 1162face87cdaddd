package yamlfile

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
)

// problems returns the mistakes that r has gathered, each on one line.
func problems(r *Reporter) string {
	var text strings.Builder
	for _, p := range r.errors.sorted() {
		p.Text = ""
		text.WriteString(strings.Replace(p.String(), "\n    ", " | ", 1) + "\n")
	}
	return text.String()
}

func check(name, text string) string {
	r := NewReporter()
	if root := r.ReadBytes(name, []byte(text)); root != nil {
		r.WithinLimits(root, root)
	}
	return problems(r)
}

func TestSyntax(t *testing.T) {
	archive, err := txtar.ParseFile("testdata/syntax.txtar")
	if err != nil {
		t.Fatal(err)
	}
	for files := range slices.Chunk(archive.Files, 2) {
		if got, want := check(files[0].Name, string(files[0].Data)), string(files[1].Data); got != want {
			t.Errorf("got\n%swant\n%s", got, want)
		}
	}
}

func TestTextOfSeveralLines(t *testing.T) {
	a := NewReporter().ReadBytes("f.yaml", []byte("a:\n  b: =now\n    - 1\n  c: |\n    x\n    y\n  d: 1\n")).Get("a")
	if got := []string{a.Get("b").Text, a.Get("c").Text, a.Get("d").Text}; !slices.Equal(got, []string{"=now - 1", "x\ny\n", "1"}) {
		t.Errorf("got %q", got)
	}
}

// numbered repeats a format that has one %d.
func numbered(format string, n int) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, format, i)
	}
	return text.String()
}

func TestLimits(t *testing.T) {
	for _, limit := range []struct {
		most int
		file func(n int) string
		want string
	}{
		{maxFileBytes, func(n int) string { return strings.Repeat("#", n) }, "larger than the limit of 4 MiB"},
		{maxNesting, func(n int) string { return "x-a: " + strings.Repeat("[", n) + strings.Repeat("]", n) }, "deeper than the limit of 64"},
		{maxNesting, func(n int) string { return "x-a:\n" + strings.Repeat("- ", n-1) + "a" }, "deeper than the limit of 64"},
		{maxNesting, func(n int) string { return "x-a: &a 1\n" + numbered("x-%d: &a [*a]\n", n-1) }, "deeper than the limit of 64"},
		{17, func(n int) string { return "x-a: &a 1\n" + numbered("x-%d: &a [*a, *a]\n", n) }, "more values than the limit of 1000000"},
		{31, func(n int) string {
			return "x-a: &a " + strings.Repeat("a", 1<<20) + "\n" + numbered("x-%d: *a\n", n-1)
		}, "more text than the limit of 32 MiB"},
		{maxRun, func(n int) string { return "x-a: |\n  a\n" + strings.Repeat("\n", n) }, "empty lines in a row than the limit of 100"},
		{maxRun, func(n int) string { return `x-a: "` + strings.Repeat("\ta", n) + `"` }, "tabs on one line than the limit of 100"},
		{maxRun, func(n int) string { return "x-a: " + strings.Repeat("<", n) }, `"<" in a row than the limit of 100`},
	} {
		if got := check("f.yaml", limit.file(limit.most)); got != "" {
			t.Errorf("at the limit: %.500s", got)
		}
		if got := check("f.yaml", limit.file(limit.most+1)); strings.Count(got, "\n") != 1 || !strings.Contains(got, limit.want) {
			t.Errorf("got %.500q, want %q", got, limit.want)
		}
	}
}

func TestProblemsAreCutShort(t *testing.T) {
	r := NewReporter()
	r.TopLevel(r.ReadBytes("f.yaml", []byte(numbered("key%d:\n", 10*maxProblems))), "a file", nil)
	if got := problems(r); strings.Count(got, "\n") != maxProblems+1 || !strings.HasSuffix(got, "f.yaml: there are more problems than the 200 shown\n") {
		t.Errorf("got %s", got)
	}
}

func TestProblemIsShortAndSafeOnATerminal(t *testing.T) {
	const hostile = "\x1b[2J\u202e"
	line := strings.Repeat("a", 5000) + hostile + "X" + strings.Repeat("b", 5000)
	text := Problem{File: hostile, Line: 1, Column: 5006, Text: line, Message: hostile, Hint: hostile}.String()
	lines := strings.Split(text, "\n")
	if len(text) > 500 || strings.ContainsAny(text, "\x1b\u202e") || strings.Index(lines[1], "X") != strings.Index(lines[2], "^") {
		t.Errorf("got\n%s", text)
	}
}

func TestWhatPastingBringsIsNamed(t *testing.T) {
	const noBreak = ": YAML does not take a no-break space for a space | " + noBreakHint
	for text, want := range map[string]string{
		"a:\u00a0 1\nb: 2\n":              "f:1:3" + noBreak,
		"a:\n  b: 1\n  c:\u00a02\n":       "f:3:5" + noBreak,
		"a:\n  -\u00a0b: 1\n    c: 2\n":   "f:2:4" + noBreak,
		"a:\n\u00a0 b: 1\n":               `f:2:1: unknown key "\u00a0 b" | ` + noBreakHint,
		"```yaml\na: 1\n```\n":            "f:1:1: this is a Markdown code fence",
		"a: [\"b\u00a0c\", 1\u00a0000,\n": `f:1:4: this "[" is never closed`,
	} {
		r := NewReporter()
		if root := r.ReadBytes("f", []byte(text)); root != nil {
			r.TopLevel(root, "a file", []string{"a"})
		}
		if got := problems(r); !strings.HasPrefix(got, want) {
			t.Errorf("%q: got %swant %s", text, got, want)
		}
	}
}
