package gateway

import (
	"cmp"
	"context"
	"crypto/rand"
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
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Command is a program that a handler starts as its federate's model.
type Command struct {
	Name    string
	Replica int
	Seed    int64
	Args    []string
	Dir     string
	Log     *slog.Logger
}

// Start starts the program, which is killed when the context ends or the model
// is closed. If it cannot start, the first step says why, which fails the run.
func (c Command) Start(ctx context.Context) port.Model {
	listener, err := Listen(c.Name, "127.0.0.1:0", rand.Text(), c.Log)
	if err != nil {
		return unstarted{err: err}
	}
	p, err := c.start(ctx, listener)
	if err != nil {
		listener.Close()
		return unstarted{err: fmt.Errorf("its command could not be started: %w", err)}
	}
	return &model{ctx: ctx, listener: listener, child: p}
}

type unstarted struct {
	port.NoForecasts
	err error
}

func (u unstarted) Step(*port.Handle) (ets.Time, error) { return 0, u.err }
func (u unstarted) Finish(*port.Handle) error           { return u.err }
func (unstarted) Close()                                {}

// process is a running command.
type process struct {
	cmd            *exec.Cmd
	kill           context.CancelFunc
	stdout, stderr output
	// exited ends once the process and its descendants are gone, and its files removed.
	exited context.Context
}

func (c Command) start(ctx context.Context, listener *Listener) (*process, error) {
	ctx, kill := context.WithCancel(ctx)
	p := &process{cmd: child.Command(ctx, c.Args[0], c.Args[1:]...), kill: kill}
	p.stdout.name, p.stdout.log, p.stderr.name, p.stderr.log = c.Name, c.Log, c.Name, c.Log
	p.cmd.Dir, p.cmd.Stdout, p.cmd.Stderr = c.Dir, &p.stdout, &p.stderr
	p.stderr.held = true // until it connects, so that a crash at its start is shown once
	library, giveBack, err := lendPython()
	if err != nil {
		c.Log.Warn(fmt.Sprintf("%s will find the Python package only if it is installed: %v", c.Name, err))
	}
	p.cmd.Env = c.environment(p.cmd.Environ(), listener, library)

	exited, markExited := context.WithCancel(context.Background())
	p.exited = exited
	tidy := func() {
		giveBack()
		kill()
		markExited()
	}
	if err := p.cmd.Start(); err != nil {
		tidy()
		return nil, err
	}
	time.AfterFunc(firstReminder, p.stderr.release)
	go func() {
		defer tidy()
		_ = p.cmd.Wait() // ProcessState has the outcome
		// End whatever it has left running. On Windows its ID may be another's by now.
		if runtime.GOOS != "windows" {
			_ = child.Kill(p.cmd)
		}
		p.stdout.flush()
		p.stderr.flush()
	}()
	return p, nil
}

func (c Command) environment(inherited []string, listener *Listener, library string) []string {
	// Of two entries with one name the later counts, so the user's replace these.
	env := append([]string{"PYTHONHASHSEED=0", "PYTHONUNBUFFERED=1"}, inherited...)
	env = slices.DeleteFunc(env, func(entry string) bool {
		name, _, _ := strings.Cut(strings.ToUpper(entry), "=")
		return strings.HasPrefix(name, "NATS_") || name == "TANDEM_SUPERVISED" || name == ScratchVariable
	})
	// An empty item would put the working folder on the path.
	path := slices.DeleteFunc([]string{os.Getenv("PYTHONPATH"), library}, func(item string) bool { return item == "" })
	return append(env,
		AddressVariable+"="+listener.Address(), TokenVariable+"="+listener.token, federateVariable+"="+c.Name,
		fmt.Sprint("TANDEM_REPLICA=", c.Replica), fmt.Sprint("TANDEM_SEED=", c.Seed),
		"PYTHONPATH="+strings.Join(path, string(os.PathListSeparator)),
	)
}

func (p *process) stop() {
	p.kill()
	<-p.exited.Done()
	p.stderr.release()
}

func (p *process) exitsInTime() bool {
	select {
	case <-p.exited.Done():
		return true
	case <-time.After(grace):
		return false
	}
}

// fault returns what is wrong with the way in which the process has exited, if anything.
func (p *process) fault() error {
	switch state := p.cmd.ProcessState; {
	case state != nil && state.Success():
		return nil
	case state != nil && child.WasKilled(state):
		return fmt.Errorf("%w: its command was killed (%s)", port.ErrModelLost, state)
	default:
		return p.explain(fmt.Errorf("its command ended with %s", state))
	}
}

// earlyExit returns the error of a process that has exited before it connected.
func (p *process) earlyExit() error {
	err := cmp.Or(p.fault(), p.explain(errors.New("its command exited without connecting to the gateway")))
	if !errors.Is(err, port.ErrModelLost) {
		p.stderr.markQuoted()
	}
	return err
}

// explain adds the last error output, unless that only repeats the error.
func (p *process) explain(err error) error {
	tail, words := p.stderr.tail(), err.Error()
	lastLine := words[strings.LastIndexByte(words, '\n')+1:]
	// A trace in the output is worth showing unless the error has its own.
	if tail == "" || strings.HasSuffix(tail, lastLine) && (lastLine != words || !strings.Contains(tail, "\n")) {
		return err
	}
	return fmt.Errorf("%w\nits last error output:\n%s", err, tail)
}
