package e2e

import (
	"fmt"
	"log/slog"
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/sync/errgroup"

	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/host/gateway"
	"github.com/tandem-sim/tandem/internal/host/sequential"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/testkit"
)

// These tests compare SimPy models in Tandem with the same under plain SimPy.

func simpyFile(elements ...string) string {
	return testkit.Path(append([]string{"e2e", "testdata", "simpy"}, elements...)...)
}

// python starts a program that can import SimPy and the package.
func python(t *testing.T, env []string, args ...string) *testkit.Process {
	t.Helper()
	env = append(append(testkit.Python(t), "PYTHONDONTWRITEBYTECODE=1", "PYTHONPATH="+testkit.Path("sdk", "python")), env...)
	return testkit.Start(t, env, "env", append([]string{"python3"}, args...)...)
}

func needNumPy(t *testing.T) {
	t.Helper()
	if python(t, nil, "-c", "import numpy").Wait() != 0 {
		testkit.Missing(t, "the python3 that has SimPy cannot import numpy")
	}
}

func TestRandomUncoupledModelsProcessTheEventsOfPlainSimPy(t *testing.T) {
	t.Parallel()
	const models = 120
	testkit.Python(t)
	p := testkit.Plan(t, `{time: {end: 40}, federates: {X: {external: true}}}`)
	args := []string{simpyFile("uncoupled.py")}
	var runs errgroup.Group
	for range models {
		listener := orPanic(gateway.Listen("X", "127.0.0.1:0", "", slog.New(slog.DiscardHandler)))
		t.Cleanup(listener.Close)
		args = append(args, listener.Address())
		runs.Go(func() error {
			_, err := sequential.Run(t.Context(), sequential.Config{
				Plan: p, Collector: results.NewCollector(p, nil),
				Model: func(*plan.Node) (port.Model, error) { return listener.Model(t.Context()), nil },
			})
			return err
		})
	}
	python(t, nil, args...).Expect(0, fmt.Sprint(models, " models agree"))
	if t.Failed() {
		return
	}
	if err := runs.Wait(); err != nil {
		t.Error(err)
	}
}

// Each case's plain.py prints the right answer, and its federates write theirs into a folder.
func TestSplitModelsGivePlainSimPysAnswer(t *testing.T) {
	t.Parallel()
	cases := orPanic(filepath.Glob(simpyFile("cases", "*")))
	if len(cases) == 0 {
		t.Fatal("there are no cases")
	}
	for i, folder := range cases {
		t.Run(filepath.Base(folder), func(t *testing.T) {
			if strings.Contains(folder, "numpy") {
				needNumPy(t)
			}
			plain := python(t, []string{"PYTHONPATH=" + simpyFile()}, filepath.Join(folder, "plain.py")) // for plain_link.py
			want, answers := byFirstWord(plain.Expect(0).Stdout()), t.TempDir()
			env := append(testkit.Python(t), "ANSWER_DIR="+answers, "PYTHONDONTWRITEBYTECODE=1")
			p, out := startRun(t, env, folder, "--mode", modes[i%len(modes)])
			p.Expect(0)
			var written strings.Builder
			for _, file := range orPanic(filepath.Glob(filepath.Join(answers, "*"))) {
				written.WriteString(testkit.ReadFile(t, file))
			}
			for _, words := range want["report"] {
				fmt.Fprintf(&written, "%s ~%v\n", strings.Join(words[:4], " "), testkit.ReadOutcome(t, out).Figure(words[1]+"."+words[2], words[3]))
			}
			if diff := cmp.Diff(want, byFirstWord(written.String()), cmp.Comparer(sameWord)); diff != "" || len(want) == 0 {
				t.Errorf("the answers differ (-plain +Tandem):\n%s", diff)
			}
		})
	}
}

func byFirstWord(text string) map[string][][]string {
	lines := map[string][][]string{}
	for line := range strings.Lines(text) {
		words := strings.Fields(line)
		lines[words[0]] = append(lines[words[0]], words)
	}
	return lines
}

// sameWord lets a number after "~" be out by the ticks to which crossings are rounded.
func sameWord(a, b string) bool {
	x, errX := strconv.ParseFloat(strings.TrimPrefix(a, "~"), 64)
	y, errY := strconv.ParseFloat(strings.TrimPrefix(b, "~"), 64)
	return a == b || a[0] == '~' && b[0] == '~' && errX == nil && errY == nil && math.Abs(x-y) <= 1e-5
}

func TestNothingDependsOnWhereASimPyModelsWindowsEnd(t *testing.T) {
	t.Parallel()
	run := func(mode string, env ...string) (*testkit.Process, testkit.Outcome) {
		p, out := startRun(t, append(testkit.Python(t), env...), simpyFile("network.yaml"), "--mode", mode)
		return p.Expect(0), testkit.ReadOutcome(t, out)
	}
	_, want := run("sequential")
	if want.Figure("D.Done", "entered") < 20 || want.Figure("B.Story", "length") < 100 {
		t.Fatalf("too little happened:\n%s", want.Stable())
	}
	for i, mode := range modes {
		_, got := run(mode, fmt.Sprint("CUT=", i))
		same(t, want, got)
	}
	p, got := run("processes", "CUT=kills", "DIE="+t.TempDir())
	if same(t, want, got); strings.Count(p.Stderr(), "starting it again") != 4 {
		t.Errorf("not every shop was killed:\n%s", p.Stderr())
	}
}
