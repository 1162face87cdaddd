package handler

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"syscall"

	"github.com/spf13/pflag"

	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/host/gateway"
	"github.com/tandem-sim/tandem/internal/spec/config"
)

// Main is the whole main function of a program that is one federate's model.
//
// Started as a federate's command, or with TANDEM_GATEWAY set, it joins that
// gateway and leaves the arguments to the program. Otherwise they are:
//
//	FILE --name F [--nats URL] [--run ID] [--set path=value] [--seed N] [--end T] [--checkpoint-every DURATION]
//	--gateway HOST:PORT
//
// It exits with 0 if the run is complete, 1 if it failed, and 2 for bad input or usage.
func Main(model Model) {
	program := filepath.Base(os.Args[0])
	err := runMain(program, model)
	if err == nil || errors.Is(err, pflag.ErrHelp) {
		os.Exit(0)
	}
	if errors.As(err, new(host.StoppedError)) {
		err = fmt.Errorf("%w; %s", err, host.ResumeAdvice(os.Args))
	}
	fmt.Fprintf(os.Stderr, "%s: %v\n", program, err)
	if errors.Is(err, ErrBadInput) {
		os.Exit(2)
	}
	os.Exit(1)
}

func runMain(program string, model Model) (err error) {
	var c Config
	if os.Getenv(gateway.AddressVariable) != "" {
		// A signal is left to kill the program, so that its handler knows to start another.
		return Run(context.Background(), c, model)
	}
	var changes config.Flags
	if c, err = parseArguments(program, os.Args[1:], &changes); err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal ends the process
	return changes.Blame(Run(ctx, c, model))
}

func parseArguments(program string, arguments []string, changes *config.Flags) (c Config, err error) {
	flags := pflag.NewFlagSet(program, pflag.ContinueOnError)
	flags.SortFlags = false
	flags.StringVar(&c.Name, "name", "", "run as external federate `F`, with its index if it is a replica: hospital-12")
	flags.StringVar(&c.NATS, "nats", "", "the broker's `URL` (default $NATS_URL, or nats://127.0.0.1:4222)")
	flags.StringVar(&c.Run, "run", "", "the run's `ID` (default: the federation's name)")
	changes.AddTo(flags)
	host.AddCheckpointFlag(flags, &c.CheckpointEvery)
	flags.StringVar(&c.Gateway, "gateway", "", "join through the gateway at `HOST:PORT`, with no file or broker")
	flags.Usage = func() {
		fmt.Printf("Usage:\n  %[1]s FILE --name F [flags]\n  %[1]s --gateway HOST:PORT\n\nFlags:\n%s", program, flags.FlagUsages())
	}
	switch err = flags.Parse(arguments); {
	case err != nil:
		return c, host.Usagef("%w; see --help", err)
	case c.Gateway != "" && (flags.NArg() > 0 || flags.NFlag() > 1):
		return c, host.Usagef("--gateway goes alone, as the gateway has the file and the broker")
	case c.Gateway == "" && (flags.NArg() != 1 || c.Name == ""):
		return c, host.Usagef("give one federation file and --name, or else --gateway; see --help")
	}
	c.File, c.Set = flags.Arg(0), changes.Overrides()
	return c, nil
}
