// Package program runs the command of a federate: it lends it the Python
// package or the Java client, logs what it prints, and says why it ended.
package program

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/host/child"
	"github.com/tandem-sim/tandem/internal/host/gateway/program/jvm"
)

// ScratchVariable names a folder that a supervisor removes. Temporary files go
// there if it is set, so that not even a killed handler leaves them behind.
const ScratchVariable = "TANDEM_SCRATCH"

// Config is a program to start. Name heads the lines that it prints.
type Config struct {
	Name      string
	Args, Env []string
	Dir       string
	Log       *slog.Logger
}

// Program is one that has been started.
type Program struct {
	cmd            *exec.Cmd
	kill           context.CancelFunc
	stdout, stderr output
	gaveReason     bool // set before Exited ends
	// unlent is why it lacks the Java client. It may not need that, so this is told only if it fails to start.
	unlent error
	// Exited ends once the process and its descendants are gone, and its files removed.
	Exited context.Context
}

// Start starts a program, which is killed when the context ends.
func Start(ctx context.Context, c Config) (*Program, error) {
	ctx, kill := context.WithCancel(ctx)
	loan, unlent := jvm.Lend(ctx, c.Args, c.Dir, os.Getenv(ScratchVariable))
	if errors.Is(unlent, jvm.ErrNoJaamSim) {
		kill()
		return nil, unlent
	}
	p := &Program{cmd: child.Command(ctx, loan.Args[0], loan.Args[1:]...), kill: kill, unlent: unlent}
	p.stdout.name, p.stdout.log, p.stderr.name, p.stderr.log = c.Name, c.Log, c.Name, c.Log
	p.cmd.Dir, p.cmd.Stdout, p.cmd.Stderr = c.Dir, &p.stdout, &p.stderr
	p.stderr.held = true // until it connects, so that a crash at its start is shown once
	library, giveBack, err := lendPython()
	if err != nil {
		c.Log.Warn(fmt.Sprintf("%s will find the Python package only if it is installed: %v", c.Name, err))
	}
	p.cmd.Env = slices.Concat(environment(p.cmd.Environ(), library), loan.Env, c.Env)

	exited, markExited := context.WithCancel(context.Background())
	p.Exited = exited
	tidy := func() {
		giveBack()
		loan.GiveBack()
		kill()
		markExited()
	}
	if err := p.cmd.Start(); err != nil {
		tidy()
		return nil, err
	}
	go func() {
		defer tidy()
		_ = p.cmd.Wait() // ProcessState has the outcome
		p.gaveReason = p.stderr.hasLastWords(time.Now())
		// End whatever it has left running. On Windows its ID may be another's by now.
		if runtime.GOOS != "windows" {
			_ = child.Kill(p.cmd)
		}
		p.stdout.flush()
		p.stderr.flush()
	}()
	return p, nil
}

func environment(inherited []string, library string) []string {
	// Of two entries with one name the later counts, so the user's replace these.
	env := append([]string{"PYTHONHASHSEED=0", "PYTHONUNBUFFERED=1"}, inherited...)
	env = slices.DeleteFunc(env, func(entry string) bool {
		name, _, _ := strings.Cut(strings.ToUpper(entry), "=")
		return strings.HasPrefix(name, "NATS_") || name == "TANDEM_SUPERVISED" || name == ScratchVariable
	})
	// An empty item would put the working folder on the path.
	path := slices.DeleteFunc([]string{os.Getenv("PYTHONPATH"), library}, func(item string) bool { return item == "" })
	return append(env, "PYTHONPATH="+strings.Join(path, string(os.PathListSeparator)))
}

// ShowErrors logs the error output, which is at first held back.
func (p *Program) ShowErrors() { p.stderr.release() }

// Stop kills the program, and waits for it.
func (p *Program) Stop() {
	p.kill()
	<-p.Exited.Done()
	p.stderr.release()
}

// ExitsWithin reports whether the program has exited after so long.
func (p *Program) ExitsWithin(grace time.Duration) bool {
	select {
	case <-p.Exited.Done():
		return true
	case <-time.After(grace):
		return false
	}
}

// Fault returns what is wrong with the way in which the process has exited, if anything.
func (p *Program) Fault() error {
	switch state := p.cmd.ProcessState; {
	case state != nil && state.Success():
		return nil
	case state != nil && child.WasKilled(state, p.gaveReason):
		return fmt.Errorf("%w: its command was killed (%s)", port.ErrModelLost, state)
	default:
		return p.Explain(fmt.Errorf("its command ended with %s", state))
	}
}

// EarlyExit returns the error of a process that has exited before it connected.
func (p *Program) EarlyExit() error {
	err := cmp.Or(p.Fault(), p.Explain(errors.New("its command exited without connecting to the gateway; a SimPy model does that by using tandem.simpy.Environment in place of SimPy's")))
	if !errors.Is(err, port.ErrModelLost) {
		p.stderr.markQuoted()
	}
	if p.unlent != nil {
		return fmt.Errorf("it was not given Tandem's Java classes: %w\n%w", p.unlent, err)
	}
	return err
}

// Explain adds the last error output, unless that only repeats the error.
func (p *Program) Explain(err error) error {
	tail, words := p.stderr.tail(), err.Error()
	lastLine := words[strings.LastIndexByte(words, '\n')+1:]
	// A trace in the output is worth showing unless the error has its own.
	if tail == "" || strings.HasSuffix(tail, lastLine) && (lastLine != words || !strings.Contains(tail, "\n")) {
		return err
	}
	return fmt.Errorf("%w\nits last error output:\n%s", err, tail)
}
