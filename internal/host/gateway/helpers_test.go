package gateway_test

import (
	"bufio"
	"context"
	"io"
	"log/slog"
	"net"
	"strings"
	"sync"
	"testing"

	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/host/gateway"
	"github.com/tandem-sim/tandem/internal/host/sequential"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/testkit"
)

// alone is a federation of one, which is coupled to itself in every way.
const alone = `
name: alone
seed: 7
time: {unit: min, end: 10, ticks_per_unit: 1000}
entities:
  part: {n: int, x: float, data: bytes, label: string}
  other: {}
federates:
  X: {external: true}
links:
  - {from: X.Out, to: X.In, entity: part, travel: 2}
  - {from: X.Door, to: X.Room, entity: part, bounded: true}
shared:
  resources: {tool: {capacity: 1, users: [X]}}
  events: {bell: {senders: [X], receivers: [X], notice: 1}}
  variables:
    total: {initial: 0, writers: [X], readers: [X]}
    things: {initial: [], writers: [X], readers: [X]}
`

const hello = `{"op":"hello","version":1}`

var silent = slog.New(slog.DiscardHandler)

func listen(t testing.TB, token string) *gateway.Listener {
	t.Helper()
	listener, err := gateway.Listen("X", "127.0.0.1:0", token, silent)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(listener.Close)
	return listener
}

func run(ctx context.Context, p *plan.Plan, model func(*plan.Node) port.Model) (testkit.Outcome, error) {
	collector := results.NewCollector(p, new(testkit.Spool))
	gathered, err := sequential.Run(ctx, sequential.Config{
		Plan: p, Collector: collector, Model: func(node *plan.Node) (port.Model, error) { return model(node), nil },
	})
	if err != nil {
		return testkit.Outcome{}, err
	}
	return testkit.Gather(gathered, collector)
}

// start runs the federation of one, and returns the function that waits for its end.
func start(ctx context.Context, t testing.TB, model port.Model) func() (testkit.Outcome, error) {
	p := testkit.Plan(t, alone)
	wait := sync.OnceValues(func() (testkit.Outcome, error) {
		return run(ctx, p, func(*plan.Node) port.Model { return model })
	})
	go wait() //nolint:errcheck // the caller gets the same
	return wait
}

type client struct {
	*net.TCPConn
	t       testing.TB
	replies *bufio.Reader
}

func dial(t testing.TB, address string) *client {
	t.Helper()
	socket, err := net.Dial("tcp", address)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = socket.Close() })
	return &client{socket.(*net.TCPConn), t, bufio.NewReader(socket)}
}

func (c *client) say(line string) { _, _ = io.WriteString(c, line+"\n") }

// expect sends a line, and checks that the reply has each of the texts.
func (c *client) expect(line string, texts ...string) {
	c.t.Helper()
	c.say(line)
	reply, err := c.replies.ReadString('\n')
	if err != nil || len(texts) == 0 && reply != "{}\n" {
		c.t.Fatalf("%.200s got %q, %v", line, reply, err)
	}
	for _, text := range texts {
		if !strings.Contains(reply, text) {
			c.t.Errorf("%.200s got %s, which lacks %s", line, reply, text)
		}
	}
}

// converse returns a client in its first step.
func converse(t testing.TB) (*client, func() (testkit.Outcome, error)) {
	t.Helper()
	listener := listen(t, "")
	wait := start(t.Context(), t, listener.Model(t.Context()))
	c := dial(t, listener.Address())
	c.expect(hello, `"name":"X"`)
	return c, wait
}

func checkError(t testing.TB, err error, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if err == nil || !strings.Contains(err.Error(), text) {
			t.Errorf("got the error %v, which lacks %q", err, text)
		}
	}
}
