package handler_test

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/sync/errgroup"

	"github.com/tandem-sim/tandem/internal/bus/broker"
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/host/gateway"
	"github.com/tandem-sim/tandem/internal/host/sequential"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/run"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/testkit"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
	"github.com/tandem-sim/tandem/pkg/handler/handlertest"
)

// line sends X a part at 1, 2, 3 and so on, and counts them in a variable.
const line = `
name: line
time: {unit: min, end: 30}
entities:
  part: {n: int}
federates:
  Feed:
    blocks:
      Make: {type: source, entity: part, every: 1, add: {made: 1}, to: Out}
      Out: {type: exit}
  X: {external: true}
  Store:
    blocks:
      In: {type: entry, to: Done}
      Door: {type: entry, to: Work}
      Work: {type: activity, time: 10, to: Done}
      Done: {type: sink}
links:
  - {from: Feed.Out, to: X.In, entity: part}
  - {from: X.Out, to: Store.In, entity: part, travel: 2}
  - {from: X.Door, to: Store.Door, entity: part, bounded: true}
shared:
  variables: {made: {initial: 0, writers: [Feed], readers: [X]}}
`

var silent = slog.New(slog.DiscardHandler)

func loop(main func(*handler.Loop) error) handlertest.Models {
	return handlertest.Models{"X": func() handler.Model { return handler.MainLoop(main) }}
}

func checkError(t *testing.T, err error, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if err == nil || !strings.Contains(err.Error(), text) {
			t.Errorf("got the error %v, which lacks %q", err, text)
		}
	}
}

// behindGateway returns the errors of the run and of the model's own program.
func behindGateway(t *testing.T, p *plan.Plan, model handler.Model) (ofRun, ofModel error) {
	listener, err := gateway.Listen("X", "127.0.0.1:0", "", silent)
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	joined := make(chan error)
	go func() { joined <- handler.Run(t.Context(), handler.Config{Gateway: listener.Address()}, model) }()
	_, ofRun = sequential.Run(t.Context(), sequential.Config{
		Plan: p, Collector: results.NewCollector(p, nil),
		Model: func(node *plan.Node) (port.Model, error) {
			if node.Name == "X" {
				return listener.Model(t.Context()), nil
			}
			return testkit.Models{}.New(p, node), nil
		},
	})
	return ofRun, <-joined
}

func TestEachMisuseIsNamed(t *testing.T) {
	type misuse = func(l *handler.Loop, part *ets.Entity) error
	for want, misuse := range map[string]misuse{
		"the arrival, at 0.5 min, is in the past":         func(l *handler.Loop, e *ets.Entity) error { return l.SendAt("Out", e, l.After(-0.5)) },
		"a travel of 1 min breaks its lookahead of 2 min": func(l *handler.Loop, e *ets.Entity) error { return l.SendAt("Out", e, l.After(1)) },
		"the federate's own lookahead of 5 min":           func(l *handler.Loop, e *ets.Entity) error { return l.Send("Out", e) },
		`no exit "Otu"; did you mean Out?`:                func(l *handler.Loop, e *ets.Entity) error { return l.Send("Otu", e) },
		`no entry "Inn"; did you mean In?`:                func(l *handler.Loop, _ *ets.Entity) error { l.Reserved("Inn"); return nil },
		`attribute n of part: the text "x" is not`:        func(_ *handler.Loop, e *ets.Entity) error { return e.Set("n", "x") },
		"panic: attribute n of part is not of type bool":  func(_ *handler.Loop, e *ets.Entity) error { e.Bool("n"); return nil },
		"its next event, at 0 min, is in the past":        func(l *handler.Loop, _ *ets.Entity) error { l.Advance(0); return nil },
		"must come from NewEntity":                        func(l *handler.Loop, _ *ets.Entity) error { return l.Sink("Done", nil) },
		`no entity type "prat"`:                           func(l *handler.Loop, _ *ets.Entity) error { _, _ = l.NewEntity("prat"); return nil },
	} {
		main := func(l *handler.Loop) error {
			l.Advance(ets.Never)
			for arrival := range l.Arrivals() {
				return misuse(l, arrival.Entity)
			}
			return errors.New("nothing arrived")
		}
		const ownLookahead = "federates.X.lookahead=5"
		_, err := handlertest.RunText(t.Context(), line, loop(main), ownLookahead)
		checkError(t, err, "X failed at 1 min", want)
		ofRun, ofModel := behindGateway(t, testkit.Plan(t, line, ownLookahead), handler.MainLoop(main))
		checkError(t, ofRun, "X failed at 1 min", want)
		checkError(t, ofModel, want)
	}
}

func TestAWithdrawnOfferGivesWayAndAnAcceptedOneLeavesAsItThenIs(t *testing.T) {
	result, err := handlertest.RunText(t.Context(), line, loop(func(l *handler.Loop) error {
		var errs []error
		var tickets []handler.Ticket
		parts := map[handler.Ticket]*ets.Entity{}
		for n := range 3 {
			part, _ := l.NewEntity("part")
			ticket, err := l.Offer("Door", part)
			errs, tickets, parts[ticket] = append(errs, err, part.Set("n", 100*(n+1))), append(tickets, ticket), part
		}
		errs = append(errs, l.Withdraw(tickets[1]))
		for l.Advance(ets.Never) {
			for ticket := range l.Accepted() {
				errs = append(errs, parts[ticket].Set("n", parts[ticket].Int("n")+int64(l.Clock().Units(l.Now()))))
			}
		}
		return errors.Join(errs...)
	}))
	if err != nil {
		t.Fatal(err)
	}
	const want = "federate,block,time,entity,created,n\nStore,Done,10,part,0,100\nStore,Done,20,part,0,310\n"
	if diff := cmp.Diff(want, result.CSV); diff != "" {
		t.Error(diff)
	}
}

// audit notes in each part how many have been made.
func audit(l *handler.Loop) error {
	for l.Advance(ets.Never) {
		for arrival := range l.Arrivals() {
			made, err := l.Read("made")
			if err = errors.Join(err, arrival.Entity.Set("n", made), l.Send("Out", arrival.Entity)); err != nil {
				return err
			}
		}
	}
	return nil
}

func TestAMainLoopReadsVariablesOverNATS(t *testing.T) {
	file := testkit.WriteFile(t, "line.yaml", line)
	want, err := handlertest.RunFile(t.Context(), file, loop(audit))
	if err != nil {
		t.Fatal(err)
	}
	if last := want.Rows[len(want.Rows)-1]; last.Time != 29 || last.Entity.Int("n") != 27 {
		t.Errorf("the last row is %+v", last)
	}
	server, err := broker.Start(t.Context(), broker.Config{Listen: "127.0.0.1:0", Store: t.TempDir(), Log: silent})
	if err != nil {
		t.Fatal(err)
	}
	defer server.Stop()
	for _, method := range []string{"PullTSO", "PullRO", "PushROTG"} {
		set := []string{"shared.variables.made.method=" + method}
		group, ctx := errgroup.WithContext(t.Context())
		group.Go(func() error {
			return handler.Run(ctx, handler.Config{File: file, Set: set, Name: "X", NATS: server.ClientURL(), Run: method, Log: silent}, handler.MainLoop(audit))
		})
		var got *results.Results
		group.Go(func() (err error) {
			got, err = run.Run(ctx, run.Config{File: file, Set: set, NATS: server.ClientURL(), Run: method, Log: silent})
			return err
		})
		if err := group.Wait(); err != nil {
			t.Fatal(err)
		}
		if got.Digest != want.Digest {
			t.Errorf("%s gives another digest over NATS", method)
		}
	}
}

type closeCounter struct {
	handler.Model
	closes int
}

func (c *closeCounter) Close() error {
	c.closes++
	return nil
}

func TestRunRefusesABadConfigAndClosesTheModel(t *testing.T) {
	file := testkit.WriteFile(t, "line.yaml", line)
	for want, config := range map[string]handler.Config{
		"needs a federation file":      {},
		"missing.yaml":                 {File: "missing.yaml", Name: "X"},
		"did you mean Store?":          {File: file, Name: "Stor"},
		"Feed has a model of its own":  {File: file, Name: "Feed"},
		"missing port in address":      {Gateway: "127.0.0.1"},
		`the run ID "a b" must be 1 t`: {File: file, Name: "X", Run: "a b"},
	} {
		model := new(closeCounter)
		err := handler.Run(t.Context(), config, model)
		if checkError(t, err, want); model.closes != 1 {
			t.Errorf("%s: the model was closed %d times", want, model.closes)
		}
		if !errors.Is(err, handler.ErrBadInput) {
			t.Errorf("%v is not ErrBadInput", err)
		}
	}
}

func TestHandlertestChecksItsModels(t *testing.T) {
	_, err := handlertest.RunText(context.Background(), line, nil)
	checkError(t, err, "X is external, and has been given no model")
	_, err = handlertest.RunText(context.Background(), line, handlertest.Models{"Feed": nil})
	checkError(t, err, `no external or command federate "Feed"; choose from X`)
}

func TestAStreamGoesOnFromStepToStep(t *testing.T) {
	var asked, kept []uint64
	_, err := handlertest.RunText(t.Context(), line, handlertest.Models{"X": func() handler.Model {
		return handler.StepFunc(func(f *handler.Federate) (ets.Time, error) {
			asked = append(asked, f.Stream("work").Uint64())
			return ets.Never, nil
		})
	}})
	if err != nil {
		t.Fatal(err)
	}
	_, err = handlertest.RunText(t.Context(), line, loop(func(l *handler.Loop) error {
		for stream, running := l.Stream("work"), true; running; running = l.Advance(ets.Never) {
			kept = append(kept, stream.Uint64())
		}
		return nil
	}))
	if err != nil || len(asked) < 30 || !slices.Equal(asked, kept) {
		t.Errorf("asking at each step gave %v, and keeping the stream gave %v, %v", asked, kept, err)
	}
}

func TestAModelsOwnErrorIsKeptAndIsNotBadInput(t *testing.T) {
	jam := errors.New("jammed")
	main := func(*handler.Loop) error { return jam }
	_, inTest := handlertest.RunText(t.Context(), line, loop(main))
	_, ofModel := behindGateway(t, testkit.Plan(t, line), handler.MainLoop(main))
	for _, err := range []error{inTest, ofModel} {
		if !errors.Is(err, jam) || errors.Is(err, handler.ErrBadInput) {
			t.Errorf("got %v", err)
		}
	}
}
