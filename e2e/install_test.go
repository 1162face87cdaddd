package e2e

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/examples"
	"github.com/tandem-sim/tandem/internal/testkit"
)

const module = "github.com/tandem-sim/tandem"

// releaseTag is no version that a build from the checkout could report.
const releaseTag = "v0.99.0"

// runIn runs a program in a folder, and requires it to succeed and say each of the texts.
func runIn(t *testing.T, dir string, env []string, command []string, texts ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), command[0], command[1:]...)
	cmd.Dir = dir
	// Under a git hook, these would lead git to the user's own repository.
	inherited := slices.DeleteFunc(cmd.Environ(), func(entry string) bool { return strings.HasPrefix(entry, "GIT_") })
	cmd.Env = slices.Concat(inherited, env)
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %v\n%s", command, err, output)
	}
	for _, text := range texts {
		if !strings.Contains(string(output), text) {
			t.Errorf("%v did not say %q in:\n%s", command, text, output)
		}
	}
	return strings.TrimSpace(string(output))
}

// publish commits the tree to a new repository. It returns the environment in which
// the go command gets Tandem from there, and other modules from those that it has already.
func publish(t *testing.T) []string {
	if _, err := exec.LookPath("git"); err != nil {
		testkit.Missing(t, "git is not on PATH")
	}
	repository, root := t.TempDir(), testkit.Path()
	env := []string{"GIT_CONFIG_NOSYSTEM=1", "GIT_ALLOW_PROTOCOL=file", "GIT_CONFIG_GLOBAL=" + testkit.WriteFile(t, "gitconfig", `
[user]
name = Test
email = test@example.com
[url "`+fileURL(repository)+`"]
insteadOf = https://`+module+"\n")}
	runIn(t, repository, env, []string{"git", "init", "--bare"})
	for _, arguments := range [][]string{{"add", "--all"}, {"commit", "--message", "Release"}, {"tag", releaseTag}} {
		runIn(t, root, env, append([]string{"git", "--git-dir", repository, "--work-tree", root}, arguments...))
	}
	downloads := filepath.Join(runIn(t, root, nil, []string{"go", "env", "GOMODCACHE"}), "cache", "download")
	// A module cache of its own keeps the tag out of the user's. That means compiling everything
	// again, so it is done quickly, and with -trimpath so that a later run can reuse it.
	return append(env, "GOMODCACHE="+t.TempDir(), "GOGC=400",
		"GOFLAGS=-modcacherw -trimpath -buildvcs=false '-gcflags=all=-N -l -dwarf=false' '-ldflags=-s -w'",
		"GOPROXY="+fileURL(downloads), "GONOPROXY="+module, "GOSUMDB=off", "GOTOOLCHAIN=local", "GOWORK=off")
}

func fileURL(path string) string { return "file:///" + strings.TrimPrefix(filepath.ToSlash(path), "/") }

func TestTheModuleInstallsFromItsRepository(t *testing.T) {
	t.Parallel()
	bin, work := t.TempDir(), t.TempDir()
	env, tandem := append(publish(t), "GOBIN="+bin), filepath.Join(bin, "tandem")
	runIn(t, work, env, []string{"go", "install", module + "/cmd/tandem@" + releaseTag})

	t.Run("the command runs outside the checkout", func(t *testing.T) {
		runIn(t, work, nil, []string{tandem, "version"}, "tandem "+releaseTag+" ")
		runIn(t, work, nil, []string{tandem, "init", "bicycle"})
		runIn(t, work, nil, []string{tandem, "run", "bicycle/federation.yaml", "--out", "results"})
		same(t, testkit.Sequential(t, testkit.Load(t, example("bicycle")), nil), testkit.ReadOutcome(t, filepath.Join(work, "results")))
	})
	t.Run("the command lends its Python package", func(t *testing.T) {
		runIn(t, work, nil, []string{tandem, "init", "simpy"})
		runIn(t, work, append(testkit.Python(t), "PYTHONPATH="), []string{tandem, "run", "simpy/federation.yaml"}, "Paint.Done")
	})
	t.Run("a model in another module joins a run", func(t *testing.T) {
		main := testkit.WriteFile(t, "main.go", testkit.ReadFile(t, joining("relay/main.go")))
		dir := filepath.Dir(main)
		// "go get" would list the same requirements, but only after reading go.mod files that no build fetches.
		writeBeside(t, main, "go.mod", testkit.ReadFile(t, testkit.Path("go.mod")))
		runIn(t, dir, env, []string{"go", "mod", "edit", "-module", "example.com/relay", "-require", module + "@" + releaseTag})
		runIn(t, dir, env, []string{"go", "install", "-mod=mod"})
		runIn(t, dir, nil, []string{tandem, "run", joining("relay.yaml"), byCommand("Relay", filepath.Join(bin, "relay")), "--out", "results"})
		same(t, testkit.Run(t, joining("relay.yaml"), byCommand("Relay", goRelay(t))), testkit.ReadOutcome(t, filepath.Join(dir, "results")))
	})
}

// release returns the version that the command's source names, without its "v".
func release(t *testing.T) string {
	return regexp.MustCompile(`release = "v(.+)"`).FindStringSubmatch(testkit.ReadFile(t, testkit.Path("cmd", "tandem", "version.go")))[1]
}

func TestThePythonPackageInstallsFromItsWheel(t *testing.T) {
	t.Parallel()
	env, work := append(testkit.Python(t), "PYTHONPATH="), t.TempDir()
	if testkit.Start(t, env, "env", "python3", "-c", "import setuptools, pip, venv, wheel").Wait() != 0 {
		testkit.Missing(t, "the python3 that has SimPy lacks pip, setuptools, venv or wheel")
	}
	// A build leaves files beside its source.
	if err := os.CopyFS(filepath.Join(work, "source"), os.DirFS(testkit.Path("sdk", "python"))); err != nil {
		t.Fatal(err)
	}
	runIn(t, work, env, []string{"env", "python3", "-m", "venv", "--system-site-packages", "--without-pip", "fresh"})
	python := filepath.Join(work, "fresh", "bin", "python")
	pip := func(arguments ...string) {
		runIn(t, work, env, append([]string{python, "-m", "pip", "--isolated", "--disable-pip-version-check", "--no-cache-dir"}, arguments...))
	}
	pip("wheel", "--no-index", "--no-build-isolation", "--wheel-dir", "wheels", "./source")
	runIn(t, work, env, []string{python, "-c", "import glob, zipfile; print(zipfile.ZipFile(*glob.glob('wheels/tandem_sim-" + release(t) + "-*')).namelist())"}, "LICENSE")
	pip("install", "--no-index", "--find-links", "wheels", "tandem-sim[simpy]")
	runIn(t, work, env, []string{python, "-I", "-c", "import pathlib, tandem; print(*pathlib.Path(tandem.__file__).parent.glob('py.typed'))"}, "/fresh/lib/")

	// With -I, Python does not see the copy that a command is lent.
	installed, got := startRun(t, env, example("simpy"), byCommand("Paint", python, "-I", "paint.py"))
	lent, want := startRun(t, env, example("simpy"))
	installed.Expect(0, "Paint.Done")
	lent.Expect(0)
	same(t, testkit.ReadOutcome(t, want), testkit.ReadOutcome(t, got))
}

func TestEveryExampleThatInitWritesRuns(t *testing.T) {
	t.Parallel()
	folders, err := fs.ReadDir(examples.Files(), ".")
	if err != nil || len(folders) == 0 {
		t.Fatal(folders, err)
	}
	for _, folder := range folders {
		if slices.Contains([]string{"node", "java", "jaamsim"}, folder.Name()) {
			continue // each needs a tool, and has a test of its own
		}
		t.Run(folder.Name(), func(t *testing.T) {
			var env []string
			if strings.HasPrefix(folder.Name(), "simpy") {
				env = testkit.Python(t)
			}
			dir := filepath.Join(t.TempDir(), "new")
			file := filepath.Join(dir, "federation.yaml")
			testkit.Tandem(t, "init", folder.Name(), dir).Expect(0, "tandem run "+file)
			run := testkit.Start(t, env, testkit.Build(t, "./cmd/tandem"), "run", file, "--mode", "sequential").Expect(0, "Digest")
			if run.Stderr() != "" {
				t.Errorf("it warns: %s", run.Stderr())
			}
			testkit.Tandem(t, "init", folder.Name(), dir).Expect(2, "is there already", "tandem init "+folder.Name()+" my-"+folder.Name())
		})
	}
	testkit.Tandem(t, "init", "bicycel").Expect(2, "did you mean bicycle")
	testkit.Tandem(t, "init", "ef-pel").Expect(2, "init cannot write \"ef-pel\"\n", "run from the folder examples")
}

func TestVersionAndCompletion(t *testing.T) {
	t.Parallel()
	testkit.Tandem(t, "version").Expect(0, "tandem v", "protocol 2, gateway 2, journal 2, results 1")
	testkit.Tandem(t, "completion", "bash").Expect(0, "complete ")
	testkit.Tandem(t, "__complete", "run", "--mode", "").Expect(0, "embedded\nprocesses\nsequential")
	testkit.Tandem(t, "completion", "bsah").Expect(2, "did you mean bash")

	// The last line is cobra's directive: 0 for files, 4 for none and 16 for folders.
	for _, c := range []struct {
		want string
		args []string
	}{
		{"WPL\nFPL\nBAL\n:4\n", []string{"federate", example("bicycle"), "--name"}},
		{"WPL\nFPL\nBAL\n:4\n", []string{"check", example("bicycle"), "--federate"}},
		{":4\n", []string{"check", "absent.yaml", "--federate"}},
		{":4\n", []string{"watch", "--to"}},
		{":4\n", []string{"run", "--seed"}},
		{":4\n", []string{"status"}},
		{":16\n", []string{"run", "--out"}},
		{":16\n", []string{"init", "bicycle"}},
		{":0\n", []string{"broker", "--config"}},
	} {
		if got := testkit.Tandem(t, slices.Concat([]string{"__complete"}, c.args, []string{""})...).Expect(0).Stdout(); got != c.want {
			t.Errorf("%v completes as %q, want %q", c.args, got, c.want)
		}
	}
}

// The figures are not checked, only that each suite runs and keeps to one digest.
func TestTheBenchmarksRun(t *testing.T) {
	t.Parallel()
	testkit.Tandem(t, "bench", "baseline", "workloads", "groups", "overhead", "--repeat", "1", "--scale", "0.005").
		Expect(0, "between processes, over TCP", "PHOLD, 16 federates", "blood-supply", "JOURNAL")
	testkit.Tandem(t, "bench", "grwth").Expect(2, "did you mean growth")
}
