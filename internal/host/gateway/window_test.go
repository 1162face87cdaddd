package gateway_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/host/gateway"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/testkit"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

// fed is a client between two block models. By time 3, parts are on their way for 10, 11 and 12.
const fed = `
time: {unit: min, end: 30, ticks_per_unit: 10}
entities: {part: {n: int}}
shared: {resources: {tool: {capacity: 2, users: [X]}}}
federates:
  Feed: {blocks: {New: {type: source, entity: part, every: 1, first: 0, limit: 3, set: {n: =count}, to: Out}, Out: {type: exit}}}
  X: {external: true}
  Store: {blocks: {In: {type: entry, to: Done}, Done: {type: sink}}}
links:
  - {from: Feed.Out, to: X.In, entity: part, travel: 10}
  - {from: X.Out, to: Store.In, entity: part, travel: 1}
`

// inWindow returns a client at time 3, whose window has the three arrivals.
func inWindow(t *testing.T, set ...string) (*client, func() (testkit.Outcome, error)) {
	t.Helper()
	p, listener := testkit.Plan(t, fed, set...), listen(t, "")
	wait := sync.OnceValues(func() (testkit.Outcome, error) {
		return run(t.Context(), p, func(node *plan.Node) port.Model {
			if node.Name == "X" {
				return listener.Model(t.Context())
			}
			return testkit.Models{}.New(p, node)
		})
	})
	go wait() //nolint:errcheck // the caller gets the same
	c := dial(t, listener.Address())
	c.expect(`{"op":"hello","version":2}`, `"version":2`, `"journal_format":0`, `"resources":[{"capacity":2,"name":"tool"}]`)
	c.expect(`{"op":"advance","time":3}`, `"horizon":30.0,"horizon_ticks":300`, `"ahead":[{"arrivals":[{"entity":{"attributes":{"n":1}`, `"ticks":120,"time":12.0}]`)
	return c, wait
}

func TestAClientRunsThroughItsWindowWithNoReplies(t *testing.T) {
	c, wait := inWindow(t)
	for _, line := range []string{
		`{"op":"move","time":5}`, `{"op":"send","exit":"Out","entity":{"attributes":{"n":5}}}`,
		`{"op":"move"}`, `{"op":"send","exit":"Out","entity":{"attributes":{"n":10}}}`,
		`{"op":"move","time":10.5}`, `{"op":"move","time":20}`, `{"op":"sink","block":"Seen","entity":{"type":"part"}}`,
	} {
		c.say(line)
	}
	c.expect(`{"op":"advance","time":20}`, `"ticks":120`, `"arrivals":[{"entity":{"attributes":{"n":3}`, `"ahead":[]`)
	c.expect(`{"op":"advance"}`, `"ended":true`)
	c.expect(`{"op":"finish"}`)
	outcome, err := wait()
	if want := "X,Seen,11,part,11,0\nStore,Done,6,part,5,5\nStore,Done,11,part,10,10\n"; err != nil || !strings.HasSuffix(outcome.Entities, want) {
		t.Errorf("got %v and:\n%s", err, outcome.Entities)
	}
}

func TestMistakesInAWindow(t *testing.T) {
	const send = `{"op":"send","exit":"Out","entity":{}}`
	for lines, want := range map[string]string{
		`{"op":"move","time":3}`:          "at 3 min: move: a step at 3 min is not in its window",
		`{"op":"move","time":2}`:          "its next event, at 2 min, is in the past",
		`{"op":"finish","unreceived":-1}`: "cannot be negative",
		`{"op":"move"} {"op":"move"} {"op":"move"} {"op":"move","time":30}`:             "at 12 min: move: a step at 30 min is not in its window",
		`{"op":"request","units":{"tool":1}} {"op":"move","time":4}`:                    "at 3 min: move: a step at 4 min is not in its window",
		`{"op":"move","time":4} {"op":"fire","event":"bell","source":"a.js:7"} ` + send: "at 4 min: it has no place among the senders of event \"bell\", nor any other\n  a.js:7",

		`{"op":"forecast","exit":"Out","quiet":8} {"op":"move","time":7} ` + send:                                                                 "at 7 min: it uses exit Out, where it had forecast nothing before 8 min",
		`{"op":"forecast","exit":"Out","reaction":4} {"op":"move"} {"op":"move"} {"op":"move"} {"op":"move","time":13} ` + send:                   "at 13 min: it uses exit Out, where it had forecast nothing before 14 min",
		`{"op":"forecast","exit":"Out","quiet":8} {"op":"move","time":4} {"op":"forecast","exit":"Out","quiet":5} {"op":"move","time":6} ` + send: "forecast nothing before 8 min",
	} {
		c, wait := inWindow(t)
		c.say(strings.ReplaceAll(lines, " ", "\n"))
		if strings.Contains(lines, "request") {
			_, _ = c.replies.ReadString('\n')
		}
		c.expect(`{"op":"advance"}`, `{"error":`)
		c.say(`{"op":"fail","message":"a trace that leads elsewhere"}`)
		_ = c.Close()
		_, err := wait()
		if checkError(t, err, want); err != nil && strings.Contains(err.Error(), "elsewhere") {
			t.Errorf("%v has the client's account of a later moment", err)
		}
	}
}

func TestAFederatesOwnLookaheadBindsItInsideAWindow(t *testing.T) {
	p := testkit.Plan(t, fed, "federates.X.lookahead=2")
	hasty := testkit.Models{"X": func() handler.Model {
		return handler.MainLoop(func(l *handler.Loop) error {
			l.Advance(l.After(3))
			l.Advance(ets.Never)
			l.Advance(l.After(0.5))
			part, _ := l.NewEntity("part")
			return l.Send("Out", part)
		})
	}}
	_, err := run(t.Context(), p, func(node *plan.Node) port.Model { return new(testkit.Windows).Behind(p, node, hasty.New(p, node)) })
	checkError(t, err, "X failed at 10.5 min", "breaks the federate's own lookahead of 2 min")
}

func TestWhatComesAfterAnEarlyFinishIsCounted(t *testing.T) {
	c, wait := inWindow(t)
	c.say(`{"op":"move"}`)
	c.expect(`{"op":"finish","unreceived":1}`)
	if outcome, err := wait(); err != nil || outcome.Federates.Get("X").Unreceived != 3 {
		t.Errorf("got %v and %+v", err, outcome.Results)
	}
}

func TestAGoClientHearsOfItsMistakes(t *testing.T) {
	for want, mistake := range map[string]func(*handler.Loop) error{
		"must be a finite number, not NaN": func(l *handler.Loop) error {
			_, err := l.RequestWithPriority(map[string]int{"tool": 1}, math.NaN())
			return err
		},
		`senders of event "gong"`: func(l *handler.Loop) error { return errors.Join(l.Fire("gong"), errors.New("and then worse")) },
	} {
		p, listener := testkit.Plan(t, alone), listen(t, "")
		wait := start(t.Context(), t, listener.Model(t.Context()))
		model := testkit.Models{"X": func() handler.Model { return handler.MainLoop(mistake) }}.New(p, p.Node("X"))
		checkError(t, gateway.Join(t.Context(), listener.Address(), "", model, silent), want)
		model.Close()
		_, err := wait()
		checkError(t, err, want)
	}
}

func TestTimeCannotRunBackwardsInsideAWindow(t *testing.T) {
	p := testkit.Plan(t, "{time: {end: 20}, federates: {X: {external: true}}}")
	model := testkit.Models{"X": func() handler.Model {
		return handler.MainLoop(func(l *handler.Loop) error {
			for _, next := range []ets.Time{1, 10, 5} {
				l.Advance(next)
			}
			return nil
		})
	}}
	_, err := run(t.Context(), p, func(node *plan.Node) port.Model { return new(testkit.Windows).Behind(p, node, model.New(p, node)) })
	checkError(t, err, "is in the past")
}

func TestMoreArrivalsThanAReplyCanHoldComeInOrder(t *testing.T) {
	p := testkit.Plan(t, `
time: {end: 20}
entities: {part: {n: int, data: bytes}}
federates: {Feed: {external: true}, X: {external: true}}
links: [{from: Feed.Out, to: X.In, entity: part, travel: 3}]`)
	const burst = 110
	var got []int64
	models := testkit.Models{
		"Feed": func() handler.Model {
			return handler.MainLoop(func(l *handler.Loop) (err error) {
				for n := range burst + 2 {
					part, _ := l.NewEntity("part")
					err = errors.Join(err, part.Set("n", n), part.Set("data", make([]byte, 500_000)), l.Send("Out", part))
					if n >= burst-1 {
						l.Advance(l.After(1))
					}
				}
				return err
			})
		},
		"X": func() handler.Model {
			return handler.MainLoop(func(l *handler.Loop) error {
				for l.Advance(1); l.Advance(ets.Never); {
					for arrival := range l.Arrivals() {
						got = append(got, arrival.Entity.Int("n"))
					}
				}
				return nil
			})
		},
	}
	_, err := run(t.Context(), p, func(node *plan.Node) port.Model { return new(testkit.Windows).Behind(p, node, models.New(p, node)) })
	if err != nil || len(got) != burst+2 || !slices.IsSorted(got) {
		t.Errorf("got %v and %v", err, got)
	}
}
