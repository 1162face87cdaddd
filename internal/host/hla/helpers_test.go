package hla_test

import (
	"context"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/host/hla"
	"github.com/tandem-sim/tandem/internal/host/sequential"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/testkit"
	wire "github.com/tandem-sim/tandem/internal/testkit/hlaclient"
)

// shop makes a part every 10 ticks, which reaches X 5 later. A unit is a tick, unless a test says otherwise.
const shop = `
time: {unit: min, end: 50, ticks_per_unit: 1}
entities: {part: {n: int}}
federates:
  Shop:
    blocks:
      New: {type: source, entity: part, every: 10, set: {n: =count}, to: Out}
      Out: {type: exit}
      In: {type: entry, to: Done}
      Done: {type: sink}
  X: {external: true}
links:
  - {from: Shop.Out, to: X.In, entity: part, travel: 5}
  - {from: X.Out, to: Shop.In, entity: part, travel: 3}
`

// rig is a sequential run whose federate X is an HLA federate.
type rig struct {
	*hla.Listener
	t     testing.TB
	plan  *plan.Plan
	stop  context.CancelCauseFunc
	wait  func() (testkit.Outcome, error)
	mutex sync.Mutex
	log   strings.Builder
}

func (r *rig) Write(line []byte) (int, error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return r.log.Write(line)
}

func (r *rig) awaitLog(text string) {
	r.t.Helper()
	testkit.Eventually(r.t, "the log says "+text, func() bool {
		r.mutex.Lock()
		defer r.mutex.Unlock()
		return strings.Contains(r.log.String(), text)
	})
}

// listen opens the port, and leaves the run to begin.
func listen(t testing.TB, p *plan.Plan, config hla.Config, patience time.Duration) *rig {
	t.Helper()
	r := &rig{t: t, plan: p}
	config.Plan, config.Node, config.Address, config.Log = p, p.Node("X"), "127.0.0.1:0", slog.New(slog.NewTextHandler(r, nil))
	var err error
	if r.Listener, err = hla.ListenWithPatience(config, patience); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(r.Close)
	return r
}

func (r *rig) begin(others testkit.Models) *rig {
	var ctx context.Context
	ctx, r.stop = context.WithCancelCause(r.t.Context())
	r.wait = sync.OnceValues(func() (testkit.Outcome, error) {
		collector := results.NewCollector(r.plan, new(testkit.Spool))
		gathered, err := sequential.Run(ctx, sequential.Config{Plan: r.plan, Collector: collector, Model: func(node *plan.Node) (port.Model, error) {
			if node.Name == "X" {
				return r.Model(ctx), nil
			}
			return others.New(r.plan, node), nil
		}})
		if err != nil {
			return testkit.Outcome{}, err
		}
		return testkit.Gather(gathered, collector)
	})
	go r.wait() //nolint:errcheck // the test gets the same
	return r
}

func start(t testing.TB, set ...string) *rig {
	t.Helper()
	return listen(t, testkit.Plan(t, shop, set...), hla.Config{}, time.Hour).begin(nil)
}

func (r *rig) outcome() testkit.Outcome {
	r.t.Helper()
	outcome, err := r.wait()
	if err != nil {
		r.t.Fatal(err)
	}
	return outcome
}

// station is X, ready to advance.
type station struct {
	*wire.Client
	in, out wire.Class
}

func ready(c *wire.Client, lookahead wire.Message) station {
	s := station{c, c.Transfer(wire.Subscribe, "part", "Shop", "X"), c.Transfer(wire.Publish, "part", "X", "Shop")}
	c.ManageTime(lookahead)
	return s
}

func (r *rig) station(lookahead int64) station {
	r.t.Helper()
	return ready(wire.Joined(r.t, r.Address()), wire.Ticks(lookahead))
}

func (s station) part(at int64, n int64) []byte {
	return s.out.At(wire.Ticks(at), wire.Record("part", "X", "Shop", n), nil)
}

// story returns the stamps of what comes with a grant, and then its time.
func story(granted wire.Message, all []wire.Delivery) (text string) {
	for _, delivery := range all {
		text += fmt.Sprint(delivery.Time.Ticks(), " ")
	}
	return fmt.Sprint(text, "grant ", granted.Ticks())
}

func equal[T comparable](t testing.TB, what string, want, got T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %#v, want %#v", what, got, want)
	}
}

func rows(o testkit.Outcome) string {
	_, body, _ := strings.Cut(o.Entities, "\n")
	return body
}

func checkError(t testing.TB, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got the error %v, which lacks %q", err, text)
	}
}
