package gateway_test

import (
	"sync"
	"testing"

	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/host/sequential"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/testkit"
)

// askedToSave returns a client whose first step is over, and a way to bring in its successor.
func askedToSave(t *testing.T) (first *client, connect func() *client, wait func() (testkit.Outcome, error)) {
	t.Helper()
	p, listener, isFirst := testkit.Plan(t, fed), listen(t, ""), true
	collector := results.NewCollector(p, new(testkit.Spool))
	wait = sync.OnceValues(func() (testkit.Outcome, error) {
		r, err := sequential.Run(t.Context(), sequential.Config{
			Plan: p, Collector: collector,
			Renews: func(node *plan.Node) (renews bool) {
				if node.Name == "X" {
					renews, isFirst = isFirst, false
				}
				return renews
			},
			Model: func(node *plan.Node) (port.Model, error) {
				if node.Name == "X" {
					return listener.Model(t.Context()), nil
				}
				return testkit.Models{}.New(p, node), nil
			},
		})
		return testkit.Outcome{Results: r}, err
	})
	go wait() //nolint:errcheck // the caller gets the same
	connect = func() *client { return dial(t, listener.Address()) }
	first = connect()
	first.expect(`{"op":"hello","version":1,"saves":true}`, `"version":1`)
	first.expect(`{"op":"advance","time":4}`, `{"save":true}`)
	return first, connect, wait
}

func TestANewClientGoesOnFromWhatTheLastOneSaved(t *testing.T) {
	first, connect, wait := askedToSave(t)
	first.say(`{"op":"save","state":"{\"held\": \u00e9}"}`)
	second := connect()
	second.expect(`{"op":"hello","version":1,"saves":true}`, `"state":"{\"held\": é}"`, `"ticks":0,`)
	second.expect(`{"op":"set_room","entry":"In","places":0}`, `{}`)
	second.expect(`{"op":"advance","time":4}`, `"time":4.0`)
	second.expect(`{"op":"send","exit":"Out","entity":{}}`, `{}`)
	for _, time := range []string{"10", "11", "12", "30"} {
		second.expect(`{"op":"advance"}`, `"time":`+time)
	}
	second.expect(`{"op":"finish"}`, `{}`)
	if got, err := wait(); err != nil || got.Figure("Store.Done", "entered") != 1 {
		t.Errorf("got %+v and %v", got, err)
	}
}

func TestAClientGoesOnFromAStepThatItNeverToldOf(t *testing.T) {
	first, connect, wait := askedToSave(t)
	first.say(`{"op":"save","state":"","time":3}`)
	second := connect()
	second.expect(`{"op":"hello","version":1,"saves":true}`, `"time":3.0`)
	second.expect(`{"op":"advance","time":4}`, `"time":4.0`)
	second.say(`{"op":"fail","message":"enough"}`)
	if _, err := wait(); err == nil {
		t.Error("the run did not fail")
	}
}

func TestMistakesInSavingAndRestoring(t *testing.T) {
	const hello = `{"op":"hello","version":1,"saves":true}`
	for want, lines := range map[string][]string{
		"it was asked for its state, so it must say save": {`{"op":"advance"}`},
		"its last step cannot have been at 5 min":         {`{"op":"save","state":"","time":5}`},
		`"state" must be text`:                            {`{"op":"save","state":{}}`},
		"this model cannot restore one":                   {`{"op":"save","state":""}`, `{"op":"hello","version":1}`},
		"and must say advance":                            {`{"op":"save","state":""}`, hello, `{"op":"send","exit":"Out","entity":{}}`},
		"was at 4 min when it saved its state":            {`{"op":"save","state":""}`, hello, `{"op":"advance","time":5}`},
		"it is only for answering":                        {`{"op":"save","state":""}`, hello, `{"op":"advance","time":4}`, `{"op":"save","state":""}`},
	} {
		c, connect, wait := askedToSave(t)
		for i, line := range lines {
			if i == 1 {
				c = connect()
			}
			c.say(line)
		}
		c.say(`{"op":"fail","message":"it was told of a mistake"}`)
		_, err := wait()
		checkError(t, err, want)
	}
}
