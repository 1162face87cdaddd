// Tandem runs discrete-event models that were built apart as one simulation.
// Run "tandem help" for its commands.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/run"
	"github.com/tandem-sim/tandem/internal/spec/config"
)

const (
	exitFailed    = 1
	exitUsage     = 2
	exitUndecided = 3
)

// app is what the commands share.
type app struct {
	console *console
	log     *slog.Logger
	// supervised is whether this is a child of "tandem run --mode processes".
	supervised bool
	// nats is the broker of the commands that look at one.
	nats string
}

func main() { os.Exit(execute()) }

func execute() int {
	a := &app{console: newConsole(os.Stderr), supervised: os.Getenv(run.Supervised) != ""}
	a.log = slog.New(a.console)
	accepted, err := dispatch(a.interruptible(), a.root())
	a.console.clearProgress()
	var failed *protocol.RunFailedError
	switch {
	case err == nil:
		return 0
	case a.supervised && errors.As(err, &failed):
		fmt.Println(failed.Reason)
	case a.supervised:
		fmt.Println(err)
	case errors.As(err, new(config.Problems)):
		a.console.print(err.Error())
	case errors.As(err, new(host.StoppedError)):
		a.console.print("tandem: " + err.Error() + "; " + host.ResumeAdvice(os.Args))
	default:
		a.console.print("tandem: " + err.Error())
	}
	if !accepted || errors.Is(err, config.ErrBadInput) {
		return exitUsage
	}
	if errors.As(err, new(undecided)) {
		return exitUndecided
	}
	return exitFailed
}

// dispatch runs the command line. An error in one that was not accepted is one of usage.
func dispatch(ctx context.Context, root *cobra.Command) (accepted bool, err error) {
	addCompletionCommand(root)
	var stray error
	checkHelpTopics(root, &stray)
	// Cobra would check the required flags after this hook.
	root.PersistentPreRun = func(command *cobra.Command, _ []string) { accepted = command.ValidateRequiredFlags() == nil }
	err = root.ExecuteContext(ctx)
	return accepted, cmp.Or(err, stray)
}

// interruptible returns a context that a signal ends. A second signal ends the process,
// unless it has a parent, which passes on a signal that the whole tree has had already.
func (a *app) interruptible() context.Context {
	ctx, cancel := context.WithCancelCause(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		<-signals
		if !a.supervised {
			signal.Stop(signals)
		}
		cancel(errors.New(run.Interrupted))
	}()
	if a.supervised {
		go func() {
			_, _ = io.Copy(io.Discard, os.Stdin)
			cancel(errors.New("its parent has gone"))
		}()
	}
	return ctx
}

func (a *app) root() *cobra.Command {
	root := &cobra.Command{
		Use:   "tandem",
		Short: "Run discrete-event models that were built apart as one simulation",
		Long: `Tandem runs discrete-event models that were built apart as one simulation, with
exactly the result of one sequential run.

Exit status: 0 done, 1 the run failed, 2 bad input or usage, 3 no outcome to report.`,
		Example: "  tandem init bicycle\n  tandem run bicycle --out results",
		Version: version(), SilenceUsage: true, SilenceErrors: true,
	}
	root.SetFlagErrorFunc(explainFlag)
	cobra.EnableCommandSorting = false
	group := func(id, title string, commands ...*cobra.Command) {
		root.AddGroup(&cobra.Group{ID: id, Title: title})
		for _, command := range commands {
			command.GroupID = id
			root.AddCommand(command)
		}
	}
	group("federation", "A whole federation:", initCommand(), a.runCommand(), a.checkCommand(), a.fomCommand(), jaamSimCommand())
	group("service", "One part of a run:", a.brokerCommand(), a.timecoordCommand(), a.sharedstateCommand(), a.monitorCommand(), a.federateCommand(), a.workerCommand())
	group("broker", "The runs on a broker:", a.watchCommand(), a.statusCommand(), a.startCommand(), a.waitCommand(), a.resultsCommand(), a.runsCommand(), a.deleteCommand())
	root.AddCommand(benchCommand(), relayCommand(), a.scalerCommand(), versionCommand())
	addCompletions(root)
	return root
}
