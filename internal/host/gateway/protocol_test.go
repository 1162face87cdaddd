package gateway_test

import (
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/host/gateway"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/testkit"
)

func TestAConversation(t *testing.T) {
	listener := listen(t, "")
	wait := start(t.Context(), t, listener.Model(t.Context()))
	c := dial(t, listener.Address())
	c.expect(hello+"\r", `"seed":7`, `"end":10.0,"end_ticks":10000`, `{"kind":"bytes","name":"data","type":"bytes"}`,
		`{"bounded":false,"entity":"part","lookahead":2.0,"lookahead_ticks":2000,"name":"Out"}`, `{"bounded":true,"name":"Room"}`,
		`"incoming_events":["bell"]`)
	c.expect(`{"op":"send","exit":"Out","entity":{"attributes":{"n":9007199254740993,"x":1,"data":"AP8="}},"arrival":2.0006}`)
	c.expect(`{"op":"fire","event":"bell"}`)
	c.expect(`{"op":"add","variable":"total","amount":2.0}`)
	c.expect(`{"op":"read","variable":"total"}`, `{"value":2}`)
	c.expect(`{"op":"set_room","entry":"Room","places":0}`)
	c.expect(`{"op":"offer","exit":"Door","entity":{}}`, `{"accepted":false,"ticket":1}`)
	c.expect(`{"op":"advance","time":5}`, `"microstep":1`, `"time":0.0`)
	c.expect(`{"op":"waiting","entry":"Room"}`, `"since":0.0`)
	c.expect(`{"op":"admit","entry":"Room"}`)
	c.expect(`{"op":"reserved","entry":"Room"}`, `{"count":1}`)
	c.expect(`{"op":"advance","time":5}`, `"accepted":[1]`)
	c.expect(`{"op":"depart","ticket":1,"entity":{"attributes":{"label":"stamped"}}}`)
	c.expect(`{"op":"advance","time":5}`, `"label":"stamped"`, `"entry":"Room","from":"X"`)
	c.expect(`{"op":"advance","ticks":5000}`, `"events":["bell"]`, `"time":1.0`)
	c.expect(`{"op":"advance"}`, `"ticks":2001`, `{"data":"AP8=","label":"","n":9007199254740993,"x":1.0}`)
	c.expect(`{"op":"sink","block":"Done","entity":{"type":"other","created":1.5,"created_ticks":1500}}`)
	c.expect(`{"op":"advance","time":null}`, `"ended":true`, `"time":10.0`)
	c.expect(`{"op":"advance"}`, `"ended":true`)
	c.expect(`{"op":"report","name":"Lathe","values":{"busy":0.5}}`)
	c.expect(`{"op":"finish"}`)
	outcome, err := wait()
	if err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(outcome.Entities, "X,Done,2.001,other,1.5") || outcome.Figure("X.Lathe", "busy") != 0.5 {
		t.Errorf("got:\n%s%s", outcome.Entities, outcome.Stable())
	}
}

var mistakes = [][2]string{
	{`hello there`, "a line is not JSON"},
	{``, "a line is not JSON"},
	{"{\"op\":\"\xff\"}", "not UTF-8"},
	{`[1]`, "must be one JSON object"},
	{`{"op":"finish"} {}`, "must be one JSON object"},
	{`{}`, `"op" is missing`},
	{hello, "only for the first line"},
	{`{"op":"advnace"}`, "did you mean advance?"},
	{`{"op":"advance","tiks":1}`, "did you mean ticks?"},
	{`{"op":"advance","time":"1"}`, `"time" must be a number, not "1"`},
	{`{"op":"advance","time":1e999}`, "too large"},
	{`{"op":"advance","ticks":1.5}`, "must be a whole number"},
	{`{"op":"advance","ticks":9223372036854775808}`, "to 9223372036854775807"},
	{`{"op":"advance","time":1,"ticks":1}`, "are different times"},
	{`{"op":"advance","time":-1}`, "its next event, at -1 min, is in the past"},
	{`{"op":"send","exit":"Otu","entity":{}}`, "did you mean Out?"},
	{`{"op":"send","exit":"Out"}`, `"entity" is missing`},
	{`{"op":"send","exit":"Out","entity":{"n":1}}`, `there is no key "n"`},
	{`{"op":"send","exit":"Out","entity":{"type":"prat"}}`, "did you mean part?"},
	{`{"op":"send","exit":"Out","entity":{"type":"other"}}`, "it carries part, not other"},
	{`{"op":"send","exit":"Out","entity":{"attributes":{"n":"1"}}}`, "attribute n of part"},
	{`{"op":"send","exit":"Out","entity":{"attributes":{"x":null}}}`, "attribute x is null"},
	{`{"op":"send","exit":"Out","entity":{"attributes":{"data":"!"}}}`, "base64"},
	{`{"op":"send","exit":"Out","entity":{},"arrival":1}`, "breaks its lookahead"},
	{`{"op":"blocked","exit":"In"}`, `it has no exit "In"`},
	{`{"op":"reserved","entry":"Out"}`, `it has no entry "Out"`},
	{`{"op":"depart","ticket":9,"entity":{}}`, "ticket 9 is not"},
	{`{"op":"request","units":{"tool":2}}`, "capacity allows 1 to 1"},
	{`{"op":"write","variable":"total","value":"x"}`, "holds a whole number"},
	{`{"op":"write","variable":"things","value":[{"$map":1}]}`, `"$map" must be an object`},
	{`{"op":"sink","block":"Done","entity":{}}`, `"type" is missing`},
	{`{"op":"report_blocked","block":"A","on":[1]}`, "a list of texts"},
}

func TestAMistakeIsNamedAndFailsTheRun(t *testing.T) {
	long := [2]string{strings.Repeat(" ", 4<<20+1), "longer than the limit of 4194304 bytes"}
	for _, mistake := range append(mistakes, long) {
		c, wait := converse(t)
		c.expect(mistake[0], `{"error":`, strings.ReplaceAll(mistake[1], `"`, `\"`))
		_ = c.Close()
		_, err := wait()
		if checkError(t, err, "X failed at 0 min", mistake[1]); errors.Is(err, port.ErrModelLost) {
			t.Errorf("%v would be tried again", err)
		}
	}
}

func TestTheClientsAccountOfAMistakeIsKept(t *testing.T) {
	c, wait := converse(t)
	c.expect(`{"op":"fire","event":"gong"}`, "error")
	c.say(`{"op":"fail","message":"at model.js:12"}`)
	_, err := wait()
	checkError(t, err, `"gong"; choose from bell`+"\nat model.js:12")
}

func TestFailStopsTheRun(t *testing.T) {
	c, wait := converse(t)
	c.expect(`{"op":"fail","message":"out of paint"}`)
	_, err := wait()
	checkError(t, err, "X failed at 0 min: out of paint")
}

func TestAClientMayFinishEarlyUnlessMoreArrives(t *testing.T) {
	c, wait := converse(t)
	c.expect(`{"op":"fire","event":"bell"}`)
	c.expect(`{"op":"finish"}`)
	if _, err := wait(); err != nil {
		t.Error(err)
	}
	c, wait = converse(t)
	c.expect(`{"op":"send","exit":"Out","entity":{}}`)
	c.expect(`{"op":"finish"}`)
	_, err := wait()
	checkError(t, err, "at 2 min: an entity arrived at In after the model had finished")
}

func TestADroppedClientIsLostAndTheNextTakesItsSeat(t *testing.T) {
	listener := listen(t, "")
	wait := start(t.Context(), t, listener.Model(t.Context()))
	first := dial(t, listener.Address())
	first.expect(hello, `"name":"X"`)
	second := dial(t, listener.Address())
	second.say(hello)
	_, _ = io.WriteString(first, `{"op":"adv`)
	_ = first.Close()
	if _, err := wait(); !errors.Is(err, port.ErrModelLost) {
		t.Fatalf("got %v, want a lost model", err)
	}
	wait = start(t.Context(), t, listener.Model(t.Context()))
	second.expect(`{"op":"finish"}`, `"name":"X"`)
	if _, err := wait(); err != nil {
		t.Error(err)
	}
}

func TestStrangersNeitherTakeNorBlockTheSeat(t *testing.T) {
	listener := listen(t, "secret")
	quitter := dial(t, listener.Address())
	quitter.say(`{"op":"hello","version":1,"token":"secret"}`)
	_ = quitter.CloseWrite()
	if said, _ := io.ReadAll(quitter); len(said) > 0 {
		t.Errorf("a client that left was told %s", said)
	}
	wait := start(t.Context(), t, listener.Model(t.Context()))
	for range gateway.MaxStrangers + 5 {
		dial(t, listener.Address())
	}
	for line, refusal := range map[string]string{
		hello: "the token is wrong or missing",
		`{"op":"hello","version":1,"token":"guess"}`:  "the token is wrong or missing",
		`{"op":"hello","version":3,"token":"secret"}`: "speaks versions 1 to 2 of the protocol, not 3",
		`{"op":"hello","version":1,"tokne":"secret"}`: "did you mean token?",
		`GET / HTTP/1.1`: "the first line must be",
	} {
		dial(t, listener.Address()).expect(line, refusal)
	}
	c := dial(t, listener.Address())
	c.expect(`{"op":"hello","version":1,"token":"secret"}`, `"name":"X"`)
	c.expect(`{"op":"finish"}`)
	if _, err := wait(); err != nil {
		t.Error(err)
	}
}

func TestEveryWaitEndsWithTheContext(t *testing.T) {
	for _, seated := range []bool{false, true} {
		ctx, cancel := context.WithCancelCause(t.Context())
		listener, cause := listen(t, ""), errors.New("time to go")
		wait := start(t.Context(), t, listener.Model(ctx))
		c := dial(t, listener.Address())
		if seated {
			c.expect(hello, `"name":"X"`)
		}
		cancel(cause)
		if _, err := wait(); !errors.Is(err, cause) {
			t.Errorf("got %v, want the context's cause", err)
		}
		if seated {
			c.expect(`{"op":"advance"}`, "the run has stopped")
		}
	}
}

func TestAnAddressOffLoopbackNeedsATokenOrConsent(t *testing.T) {
	t.Setenv(gateway.TokenVariable, "")
	for _, address := range []string{"127.0.0.1:0", "localhost:7400", "[::1]:7400"} {
		if err := gateway.CheckAddress(address, false); err != nil {
			t.Error(err)
		}
	}
	for _, address := range []string{"", "7400", "127.0.0.1", "127.0.0.1:70000"} {
		checkError(t, gateway.CheckAddress(address, true), "must be HOST:PORT")
	}
	for _, address := range []string{":7400", "0.0.0.0:7400", "[::]:7400"} {
		t.Setenv(gateway.TokenVariable, "")
		checkError(t, gateway.CheckAddress(address, false), gateway.TokenVariable, "--insecure")
		consented := gateway.CheckAddress(address, true)
		t.Setenv(gateway.TokenVariable, "secret")
		if err := errors.Join(consented, gateway.CheckAddress(address, false)); err != nil {
			t.Error(err)
		}
	}
}

func FuzzRequests(f *testing.F) {
	pieces := []string{
		`{"op":"offer","exit":"Door","entity":{"created":-1e300}}`, `{"op":"offer","exit":"Out","entity":{}}`,
		`{"op":"depart","ticket":1,"entity":{"type":"other"}}`, `{"op":"withdraw","ticket":1}`, `{"op":"receive"}`,
		`{"op":"request","units":{"tool":1}}`, `{"op":"release","ticket":1}`, `{"op":"advance"}`, `{"op":"advance","time":1e300}`,
		`{"op":"write","variable":"things","value":[1.0,{"$bytes":"AA=="},{"$map":{"$map":null}}]}`, `{"op":"read","variable":"things"}`,
		`{"op":"report","name":"R","type":"resource","values":{"a":null}}`, `{"op":"set_room","entry":"Room","places":-1}`,
	}
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 200 {
		var lines []byte
		for range random.IntN(6) {
			lines = append(lines, pieces[random.IntN(len(pieces))]+"\n"...)
		}
		if lines = append(lines, mistakes[i%len(mistakes)][0]...); i%2 == 0 && len(lines) > 0 {
			lines[random.IntN(len(lines))] = `{}[]",:0-e\`[random.IntN(11)]
		}
		f.Add(string(lines))
	}
	f.Fuzz(func(t *testing.T, lines string) {
		c, wait := converse(t)
		go io.Copy(io.Discard, c) //nolint:errcheck // it only keeps the replies flowing
		c.say(lines)
		_ = c.CloseWrite()
		// The kernel turns a panic into an error with the stack.
		if _, err := wait(); err != nil && strings.Contains(err.Error(), "runtime/debug.Stack") {
			t.Fatal(err)
		}
	})
}

func TestALateReplicasStatisticsStartWhenItJoins(t *testing.T) {
	p := testkit.Plan(t, `{time: {end: 10, warmup: 2}, federates: {X: {external: true, replicas: 1, max_replicas: 2, joins_at: {1: 4}}}}`)
	listeners, ended := []*gateway.Listener{listen(t, ""), listen(t, "")}, make(chan error, 1)
	go func() {
		_, err := run(t.Context(), p, func(node *plan.Node) port.Model { return listeners[node.Replica].Model(t.Context()) })
		ended <- err
	}()
	for replica, warmup := range []string{`"warmup":2.0`, `"warmup":4.0`} {
		c := dial(t, listeners[replica].Address())
		c.expect(hello, warmup, `"incoming_events":[]`)
		c.expect(`{"op":"finish"}`)
	}
	if err := <-ended; err != nil {
		t.Error(err)
	}
}

func TestOddJSONIsReadAsMostReadersDo(t *testing.T) {
	c, _ := converse(t)
	c.expect(`{"op":"write","variable":"things","value":[1],"value":["a\ud800b","\uD800\u0041","\ud83d\ude00","\\ud800"]}`)
	c.expect(`{"op":"read","variable":"things"}`, "[\"a\ufffdb\",\"\ufffdA\",\"😀\",\"\\\\ud800\"]")
}
