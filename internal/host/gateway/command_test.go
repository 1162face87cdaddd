//go:build unix

package gateway_test

import (
	"bytes"
	"context"
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/host/gateway"
	"github.com/tandem-sim/tandem/internal/host/gateway/program"
	"github.com/tandem-sim/tandem/internal/testkit"
)

type logText struct {
	sync.Mutex
	text bytes.Buffer
}

func (l *logText) Write(p []byte) (int, error) {
	l.Lock()
	defer l.Unlock()
	return l.text.Write(p)
}

func (l *logText) count(text string) int {
	l.Lock()
	defer l.Unlock()
	return strings.Count(l.text.String(), text)
}

func (l *logText) has(text string) bool { return l.count(text) > 0 }

// command starts a run, and checks at the end of the test that it has left no file.
func command(ctx context.Context, t *testing.T, args ...string) (*logText, func() (testkit.Outcome, error)) {
	scratch, log := t.TempDir(), new(logText)
	t.Setenv(program.ScratchVariable, scratch)
	t.Cleanup(func() {
		if left, _ := os.ReadDir(scratch); len(left) > 0 {
			t.Errorf("%v left %v behind", args, left)
		}
	})
	c := gateway.Command{Name: "X", Replica: 3, Seed: 7, Args: args, Dir: testkit.Path("docs"), Log: slog.New(slog.NewTextHandler(log, nil))}
	return log, start(t.Context(), t, c.Start(ctx))
}

func usePython(t *testing.T) {
	_, path, _ := strings.Cut(testkit.Python(t)[0], "=")
	t.Setenv("PATH", path)
}

func TestHowAChildEnds(t *testing.T) {
	usePython(t)
	const join, toEnd = "import os, sys, tandem; c = tandem.Client(); ", "assert c.advance() is None; "
	for _, c := range []struct {
		script, want string
		lost         bool
	}{
		{script: join + "c.finish()"},
		{script: join + toEnd},
		{script: join + toEnd + "c.finish()"},
		{script: "pass", want: "exited without connecting"},
		{script: "import sys; sys.stderr.write('no licence'); sys.exit(3)", want: "exit status 3\nits last error output:\n  no licence"},
		{script: join, want: "before the end of the run without saying finish"},
		{script: join + "1/0", want: "ZeroDivisionError"},
		{script: join + "c.fire('gong')", want: `File "<string>", line 1`},
		{script: join + "c.fail('out of paint')", want: "X failed at 0 min: out of paint"},
		{script: join + toEnd + "c.finish(); sys.exit('disk full')", want: "disk full"},
		{script: join + "os.kill(os.getpid(), 9)", want: "was killed", lost: true},
		{script: "import os; os.kill(os.getpid(), 9)", want: "was killed", lost: true},
	} {
		_, wait := command(t.Context(), t, "python3", "-c", c.script)
		_, err := wait()
		if c.want == "" && err != nil || errors.Is(err, port.ErrModelLost) != c.lost {
			t.Errorf("%s gave %v", c.script, err)
		} else if c.want != "" {
			checkError(t, err, c.want)
		}
	}
}

func TestAPythonModelsLastWordsAreShownOnce(t *testing.T) {
	usePython(t)
	gateway.NeverRemind(t)
	const simpy, division = "from tandem.simpy import *; e = Environment(); ", "ZeroDivisionError"
	for script, want := range map[string]string{
		"1/0":                                 division,
		"import tandem; tandem.Client(); 1/0": division,
		"import tandem\nwith tandem.Client(): 1/0":     division,
		simpy + "e.process(1/0 for _ in 'x'); e.run()": "in <genexpr>",
		simpy + "SharedEvent(e, 'bel').wait()":         "it waits for 'bel', but the federate is not among the receivers of that event; it receives bell",
		simpy:                                          "X failed at 0 min: its program ended without calling env.run()",
		"import sys; sys.modules['simpy'] = None; import tandem.simpy":                "python3 -m pip install simpy",
		"import sys; print('first', 'line', *range(99), sep='!\\n', file=sys.stderr)": "first!",
		"import os; os.write(2, b'going'); os.kill(os.getpid(), 9)":                   "going",
	} {
		log, wait := command(t.Context(), t, "python3", "-c", script)
		_, err := wait()
		if err == nil || strings.Count(err.Error(), want)+log.count(want) != 1 {
			t.Errorf("%s did not show %q once. It gave %v, and logged:\n%s", script, want, err, &log.text)
		}
	}
}

func TestAPythonModelReportsLevels(t *testing.T) {
	usePython(t)
	_, wait := command(t.Context(), t, "python3", "-c", "from tandem.simpy import *; e = Environment(); e.report('Rack', {}, levels=[1, 2.5]); e.run()")
	outcome, err := wait()
	if err != nil {
		t.Fatal(err)
	}
	if got := outcome.Shapes.Levels.Get("X.Rack"); !slices.Equal(got, []float64{1, 2.5}) {
		t.Errorf("got the levels %v", got)
	}
}

func TestAChildThatDoesNotConnectIsHeardInTheEnd(t *testing.T) {
	gateway.RemindAtOnce(t)
	ctx, cancel := context.WithCancel(t.Context())
	log, wait := command(ctx, t, "sh", "-c", "echo no licence yet >&2; exec sleep 600")
	testkit.Eventually(t, "the log has its words", func() bool { return log.has("X: no licence yet") })
	cancel()
	if _, err := wait(); !errors.Is(err, context.Canceled) || log.count("no licence yet") != 1 {
		t.Errorf("got %v, and the log:\n%s", err, &log.text)
	}
}

func TestAProgramThatCannotStartFailsItsFirstStep(t *testing.T) {
	_, wait := command(t.Context(), t, "./no-such-model")
	_, err := wait()
	checkError(t, err, "X failed at 0 min: its command could not be started", "no-such-model")
}

func TestAChildsEnvironment(t *testing.T) {
	for name, value := range map[string]string{"NATS_TOKEN": "secret", "TANDEM_SUPERVISED": "1", "PYTHONPATH": "/mine", "PYTHONHASHSEED": "5"} {
		t.Setenv(name, value)
	}
	log, wait := command(t.Context(), t, "sh", "-c", `env; pwd -P; ls "${PYTHONPATH#*:}/tandem/simpy"`)
	_, err := wait()
	checkError(t, err, "exited without connecting")
	folder, _ := filepath.EvalSymlinks(testkit.Path("docs"))
	for _, text := range []string{
		"TANDEM_GATEWAY=127.0.0.1:", "TANDEM_GATEWAY_TOKEN=", "TANDEM_FEDERATE=X", "TANDEM_REPLICA=3", "TANDEM_SEED=7",
		"PYTHONPATH=/mine:", "PYTHONHASHSEED=5", "PYTHONUNBUFFERED=", "__init__.py", folder,
	} {
		if !log.has("X: " + text) {
			t.Errorf("the child did not print %s", text)
		}
	}
	if log.has("X: NATS_") || log.has("TANDEM_SUPERVISED") {
		t.Error("the child was given what is the handler's alone")
	}
}

func TestASlowChildIsNamedAndEndsWithTheContext(t *testing.T) {
	gateway.RemindAtOnce(t)
	ctx, cancel := context.WithCancelCause(t.Context())
	log, wait := command(ctx, t, "sleep", "600")
	testkit.Eventually(t, "the log names the child", func() bool { return log.has("X is waiting for its command to connect") })
	cause := errors.New("time to go")
	cancel(cause)
	if _, err := wait(); !errors.Is(err, cause) || errors.Is(err, port.ErrModelLost) {
		t.Errorf("got %v, want the context's cause", err)
	}
}
