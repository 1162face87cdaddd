package testkit

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestASkipIsAnnouncedOnceAndFailsInCI(t *testing.T) {
	if os.Getenv("LACKS_A_TOOL") != "" {
		for range 2 {
			t.Run("part", func(t *testing.T) { Missing(t, "there is no lathe") })
		}
		return
	}
	// The shell stands for "go test": it is the parent, and keeps the test's output from the user.
	run := func(ci string) *Process {
		return Start(t, []string{"LACKS_A_TOOL=1", "CI=" + ci}, "/bin/sh", "-c", `("$0" -test.run "$1" 2>&1); exit $?`, os.Args[0], t.Name())
	}
	if said, want := run("").Expect(0).Stderr(), "SKIP\t"+t.Name()+"/part and any like it: there is no lathe\n"; said != want {
		t.Errorf("the user saw %q, want %q", said, want)
	}
	run("true").Expect(1, "CI must run every test, but there is no lathe")
}

func TestEverySkipGoesThroughMissing(t *testing.T) {
	skip := regexp.MustCompile(`\b(t|b|f|tb)\.Skip(f|Now)?\(`)
	err := filepath.WalkDir(Path(), func(path string, _ fs.DirEntry, err error) error {
		if strings.HasSuffix(path, ".go") && path != Path("internal", "testkit", "skip.go") && skip.MatchString(ReadFile(t, path)) {
			t.Errorf("%s skips without testkit.Missing, so CI would not notice", path)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}
