package testkit

import (
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
)

var built struct {
	dir  string
	once sync.Map
}

// Main runs the tests of a package that uses Build, and then removes the programs.
func Main(m *testing.M) {
	// These tests mostly wait for other processes. A -parallel on the command line is read later, and wins.
	err := flag.Set("test.parallel", fmt.Sprint(runtime.GOMAXPROCS(0)+3))
	if err == nil {
		built.dir, err = os.MkdirTemp("", "tandem-test-")
	}
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(built.dir)
	m.Run()
}

// Build returns the program of a package such as "./cmd/tandem", built once.
func Build(t testing.TB, pkg string) string {
	t.Helper()
	if built.dir == "" {
		t.Fatal("this package's TestMain must call testkit.Main")
	}
	build, _ := built.once.LoadOrStore(pkg, sync.OnceValues(func() (string, error) {
		dependOnSources()
		path := filepath.Join(built.dir, filepath.Base(pkg))
		// Go keeps the program that it links for "go run", where "go build" links it every time.
		cmd := exec.Command("go", "run", "-exec", "cp", pkg, path)
		if runtime.GOOS == "windows" {
			path += ".exe"
			cmd = exec.Command("go", "build", "-o", path, pkg)
		}
		cmd.Dir = Path()
		if output, err := cmd.CombinedOutput(); err != nil {
			return "", fmt.Errorf("building %s: %w\n%s", pkg, err, output)
		}
		return path, nil
	}))
	path, err := build.(func() (string, error))()
	if err != nil {
		t.Fatal(err)
	}
	return path
}

// dependOnSources reads every folder, since "go test" repeats a cached pass
// unless something has changed that the test itself has looked at.
var dependOnSources = sync.OnceFunc(func() {
	_ = filepath.WalkDir(Path(), func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && path != Path() && strings.HasPrefix(entry.Name(), ".") {
			return fs.SkipDir
		}
		return nil
	})
})

// Tool returns a pinned program that "tools/build name" has made.
func Tool(t testing.TB, name string) string {
	t.Helper()
	program, err := exec.LookPath(Path(".tools", name))
	if err != nil {
		Missing(t, name+" is not built; run tools/build "+name)
	}
	return program
}
