package testkit

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/tandem-sim/tandem/internal/host/child"
	"github.com/tandem-sim/tandem/internal/observe/results"
)

// patience is how long a test waits for what must happen. It is far above any
// normal time, and only turns a hang into a message.
const patience = 4 * time.Minute

// Eventually waits until a condition holds. It asks ever less often, to leave the processors to what it waits for.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	deadline := time.Now().Add(patience)
	for pause := 2 * time.Millisecond; !holds(); pause = min(2*pause, 50*time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
		time.Sleep(pause)
	}
}

// Process is a program that a test has started. It is killed when the test ends.
type Process struct {
	*exec.Cmd
	t              testing.TB
	stdout, stderr lockedBuffer
	exited         chan struct{}
}

type lockedBuffer struct {
	sync.Mutex
	buffer bytes.Buffer
}

func (b *lockedBuffer) Write(p []byte) (int, error) {
	b.Lock()
	defer b.Unlock()
	return b.buffer.Write(p)
}

func (b *lockedBuffer) String() string {
	b.Lock()
	defer b.Unlock()
	return b.buffer.String()
}

// Start starts a program, with env added to an environment that has no NATS or OpenTelemetry settings.
func Start(t testing.TB, env []string, program string, args ...string) *Process {
	t.Helper()
	ctx, cancel := context.WithCancel(context.Background())
	p := &Process{Cmd: child.Command(ctx, program, args...), t: t, exited: make(chan struct{})}
	for _, entry := range os.Environ() {
		if !strings.HasPrefix(entry, "NATS_") && !strings.HasPrefix(entry, "OTEL_") {
			p.Env = append(p.Env, entry)
		}
	}
	p.Env, p.Cmd.Stdout, p.Cmd.Stderr = append(p.Env, env...), &p.stdout, &p.stderr
	if err := p.Start(); err != nil {
		cancel()
		t.Fatal(err)
	}
	go func() {
		_ = p.Cmd.Wait() // ProcessState has the outcome
		close(p.exited)
	}()
	t.Cleanup(func() {
		cancel()
		if <-p.exited; t.Failed() {
			t.Logf("%v said:\n%.4000s", args, p.Stderr())
		}
	})
	return p
}

// Tandem starts the tandem command.
func Tandem(t testing.TB, args ...string) *Process {
	t.Helper()
	return Start(t, nil, Build(t, "./cmd/tandem"), args...)
}

// Stdout returns what the process has printed so far.
func (p *Process) Stdout() string { return p.stdout.String() }

// Stderr returns its messages so far.
func (p *Process) Stderr() string { return p.stderr.String() }

// Exited reports whether the process has ended.
func (p *Process) Exited() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

// Await waits for a pattern in the process's output, and returns its last group.
func (p *Process) Await(pattern string) string {
	p.t.Helper()
	var match []string
	expression := regexp.MustCompile(pattern)
	Eventually(p.t, fmt.Sprintf("%v says %q", p.Args[1:], pattern), func() bool {
		exited := p.Exited()
		if match = expression.FindStringSubmatch(p.Stderr() + p.Stdout()); match == nil && exited {
			p.t.Fatalf("%v exited without saying %q", p.Args[1:], pattern)
		}
		return match != nil
	})
	return match[len(match)-1]
}

// Wait returns the exit status.
func (p *Process) Wait() int {
	p.t.Helper()
	select {
	case <-p.exited:
	case <-time.After(patience):
		p.t.Fatalf("gave up waiting until %v exits", p.Args[1:])
	}
	return p.ProcessState.ExitCode()
}

// Expect waits for an exit status, and checks that the process said each of the texts.
func (p *Process) Expect(status int, texts ...string) *Process {
	p.t.Helper()
	if got := p.Wait(); got != status {
		p.t.Fatalf("%v exited with %d, want %d", p.Args[1:], got, status)
	}
	for _, text := range texts {
		if output := p.Stderr() + p.Stdout(); !strings.Contains(output, text) {
			p.t.Errorf("%v did not say %q in:\n%s", p.Args[1:], text, output)
		}
	}
	return p
}

// Kill ends the process at once, as SIGKILL does.
func (p *Process) Kill() {
	_ = p.Process.Kill() // it may have exited
	p.Wait()
}

// Broker starts "tandem broker" on a free port, and returns it with its URL.
func Broker(t testing.TB, args ...string) (*Process, string) {
	t.Helper()
	p := Tandem(t, append([]string{"broker", "--listen", "127.0.0.1:0", "--store", t.TempDir()}, args...)...)
	return p, p.Await(`listening on (\S+)\n`)
}

// Run runs "tandem run" to its end, and returns what it wrote.
func Run(t testing.TB, args ...string) Outcome {
	t.Helper()
	out := t.TempDir()
	Tandem(t, append([]string{"run", "--out", out}, args...)...).Expect(0)
	return ReadOutcome(t, out)
}

// ReadOutcome reads an output folder.
func ReadOutcome(t testing.TB, dir string) Outcome {
	t.Helper()
	r, err := results.ReadJSON(strings.NewReader(ReadFile(t, filepath.Join(dir, results.ResultsFile))))
	if err != nil {
		t.Fatal(err)
	}
	return Outcome{r, ReadFile(t, filepath.Join(dir, results.EntitiesFile))}
}

// ReadFile returns a file's text.
func ReadFile(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// WriteFile writes a file into a new folder, and returns its path.
func WriteFile(t testing.TB, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}
