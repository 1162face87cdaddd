package gateway

import (
	"context"
	"crypto/rand"
	"fmt"
	"log/slog"
	"time"

	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/host/gateway/program"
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
	p, err := program.Start(ctx, program.Config{Name: c.Name, Args: c.Args, Dir: c.Dir, Log: c.Log, Env: []string{
		AddressVariable + "=" + listener.Address(), TokenVariable + "=" + listener.token, federateVariable + "=" + c.Name,
		fmt.Sprint("TANDEM_REPLICA=", c.Replica), fmt.Sprint("TANDEM_SEED=", c.Seed),
	}})
	if err != nil {
		listener.Close()
		return unstarted{err: fmt.Errorf("its command could not be started: %w", err)}
	}
	time.AfterFunc(firstReminder, p.ShowErrors)
	return &model{ctx: ctx, listener: listener, child: p}
}

type unstarted struct {
	port.NoForecasts
	port.NoSaving
	err error
}

func (u unstarted) Step(*port.Handle) (ets.Time, error) { return 0, u.err }
func (u unstarted) Finish(*port.Handle) error           { return u.err }
func (unstarted) Close()                                {}
