package config

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"
)

var update = flag.Bool("update", false, "rewrite the answers in testdata/problems.txtar")

// report returns a load's errors, or else its warnings, each on one line.
func report(t *testing.T, f *Federation, err error) string {
	t.Helper()
	var problems Problems
	prefix := ""
	if err == nil {
		problems, prefix = f.Warnings, "warning: "
	} else if !errors.As(err, &problems) || f != nil {
		t.Fatalf("got %v and an error of type %T", f, err)
	}
	var text strings.Builder
	for _, p := range problems {
		p.Text = ""
		text.WriteString(prefix + strings.Replace(p.String(), "\n    ", " | ", 1) + "\n")
	}
	return text.String()
}

func TestProblems(t *testing.T) {
	path, err := filepath.Abs("testdata/problems.txtar")
	if err != nil {
		t.Fatal(err)
	}
	archive, err := txtar.ParseFile(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	if err := txtar.Write(archive, "."); err != nil {
		t.Fatal(err)
	}
	rewritten := &txtar.Archive{Comment: archive.Comment}
	for _, file := range archive.Files {
		name, isYAML := strings.CutSuffix(file.Name, ".yaml")
		if !strings.HasSuffix(file.Name, ".want") {
			rewritten.Files = append(rewritten.Files, file)
		}
		if !isYAML || strings.Contains(name, "/") {
			continue
		}
		t.Run(name, func(t *testing.T) {
			var options Options
			for line := range strings.Lines(string(file.Data)) {
				if setting, ok := strings.CutPrefix(line, "# --set "); ok {
					options.Set = append(options.Set, strings.TrimSpace(setting))
				}
			}
			f, err := Load(file.Name, options)
			got := report(t, f, err)
			rewritten.Files = append(rewritten.Files, txtar.File{Name: name + ".want", Data: []byte(got)})
			want, _ := os.ReadFile(name + ".want")
			if diff := cmp.Diff(string(want), got); got == "" || diff != "" && !*update {
				t.Errorf("problems (-want +got):\n%s", diff)
			}
		})
	}
	if *update {
		if err := os.WriteFile(path, txtar.Format(rewritten), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

func TestProblemShowsTheLineWithACaret(t *testing.T) {
	_, err := Parse("f.yaml", []byte("federates: {A: {external: true}}\ntime:\n  {unit:\té, ned: 5}\nseed: x   \n"), Options{})
	want := `f.yaml:3:13: unknown key "ned"
    {unit: é, ned: 5}
              ^
    did you mean end?
f.yaml:4:7: seed must be a whole number, not "x"
    seed: x   
          ^`
	if err == nil || err.Error() != want {
		t.Errorf("got\n%v\nwant\n%s", err, want)
	}
}

func TestFileThatCannotBeRead(t *testing.T) {
	_, missing := Load(filepath.Join(t.TempDir(), "absent.yaml"), Options{})
	_, mixed := Parse("f.yaml", []byte("seed: 1 # é\nname: caf\xe9\n"), Options{})
	got := []string{report(t, nil, missing), report(t, nil, mixed)}
	if !slices.EqualFunc(got, []string{"absent.yaml: ", "f.yaml:2:1: this line is not UTF-8 text | save the file as UTF-8\n"}, strings.Contains) {
		t.Errorf("got %q", got)
	}
}

func TestAPathInACommandThatEscapesHaveChangedIsWarnedOf(t *testing.T) {
	for command, warnings := range map[string]int{
		`["bin\run"]`: 1, `[python, "models\new.py"]`: 1, `[shop, "C:\temp", "--out=.\results"]`: 2,
		`[python, 'models\new.py', "models\\new.py"]`: 0, `[python, -c, "import shop\nshop.run()", "\t"]`: 0,
	} {
		f, err := Parse("f.yaml", []byte("time: {end: 1}\nfederates: {A: {command: "+command+"}}"), Options{})
		if err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprint(f.Warnings); strings.Count(got, "is an escape") != warnings {
			t.Errorf("%s: got %s, want %d warnings", command, got, warnings)
		}
	}
}

func TestWindows1252IsReadWithAWarning(t *testing.T) {
	load := func(name string) *Federation {
		folder := t.TempDir()
		for file, text := range map[string]string{
			FileInFolder: "time: {end: 1, unit: " + name + "}\r\nfederates: {A: {model: a.yaml}}\r\n",
			"a.yaml":     "blocks:\r\n  " + name + ": {type: sink}\r\n",
		} {
			if err := os.WriteFile(filepath.Join(folder, file), []byte(text), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		f, err := Load(folder, Options{})
		if err != nil {
			t.Fatal(err)
		}
		return f
	}
	legacy, plain := load("M\xfcller\x80"), load("Müller€")
	if legacy.Clock.Unit != "Müller€" || !slices.Equal(legacy.Fingerprint, plain.Fingerprint) {
		t.Errorf("got %v, want %v", legacy.Fingerprint, plain.Fingerprint)
	}
	const warning = ": this line is not UTF-8, so the file is read as Windows-1252"
	got := fmt.Sprint(legacy.Warnings)
	if !strings.Contains(got, FileInFolder+":1:23"+warning) || !strings.Contains(got, "a.yaml:2:4"+warning+"\n    Müller€:") || len(legacy.Warnings) != len(plain.Warnings)+2 {
		t.Errorf("got %s", got)
	}
}
