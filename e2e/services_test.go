package e2e

import (
	"context"
	"log/slog"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/vmihailenco/msgpack/v5"

	"github.com/tandem-sim/tandem/internal/bus/transport"
	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/testkit"
)

// cast is the services of one run, each a process that a test can start and kill.
type cast struct {
	t     *testing.T
	file  string
	env   []string
	flags []string
	out   string
	parts map[string]*testkit.Process
}

func newCast(t *testing.T, url, file string, flags ...string) *cast {
	return &cast{t: t, file: file, flags: append([]string{"--nats", url, "--run", "r"}, flags...), out: t.TempDir(), parts: map[string]*testkit.Process{}}
}

// start starts services and federates by name.
func (c *cast) start(names ...string) *cast {
	c.t.Helper()
	for _, name := range names {
		c.parts[name] = c.spawn(name)
	}
	return c
}

func (c *cast) spawn(name string, extra ...string) *testkit.Process {
	c.t.Helper()
	args := []string{"federate", "--name", name}
	switch name {
	case "timecoord", "sharedstate":
		args = []string{name}
	case "monitor":
		args = []string{name, "--out", c.out}
	}
	return testkit.Start(c.t, c.env, testkit.Build(c.t, "./cmd/tandem"), slices.Concat(args, []string{c.file}, c.flags, extra)...)
}

func (c *cast) finish() testkit.Outcome {
	c.t.Helper()
	for _, name := range slices.Sorted(maps.Keys(c.parts)) {
		c.parts[name].Expect(0)
	}
	return testkit.ReadOutcome(c.t, c.out)
}

func connect(t *testing.T, url string) *nats.Conn {
	t.Helper()
	conn, err := transport.Broker{URL: url}.Connect(context.Background(), "test", slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(conn.Close)
	return conn
}

// awaitStatus waits until the status of run "r" meets a condition.
func awaitStatus(t *testing.T, conn *nats.Conn, what string, holds func(*host.Status) bool) (status *host.Status) {
	t.Helper()
	testkit.Eventually(t, what, func() bool {
		var err error
		status, err = host.AskStatus(context.Background(), conn, "r")
		return err == nil && holds(status)
	})
	return status
}

func TestServicesStartInAnyOrderAndTheWaitNamesWhoIsMissing(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	c := newCast(t, url, testkit.Case("b1-resource")).start("North", "monitor")
	c.parts["North"].Await("North is waiting for the time coordinator of run r")
	c.start("timecoord")
	c.parts["timecoord"].Await("waiting for South and the arbiter of fitter to join")
	c.parts["North"].Await("waiting for South and the arbiter of fitter to join")
	testkit.CheckRows(t, "b1-resource", c.start("South", "sharedstate").finish().Entities)
}

func TestLingeringServicesStayUntilStopped(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	c := newCast(t, url, testkit.Case("zero-cycle"), "--linger").start("Clerk", "Office", "monitor", "timecoord", "sharedstate")
	c.parts["monitor"].Await("Digest")
	awaitStatus(t, connect(t, url), "the run is complete", func(s *host.Status) bool { return s.State == "complete" })
	for name, part := range c.parts {
		if part.Exited() {
			t.Errorf("%s did not linger", name)
		}
	}
	for _, part := range c.parts {
		interrupt(t, part)
	}
	testkit.CheckRows(t, "zero-cycle", c.finish().Entities)
}

func TestAPartnersModelFileIsNotNeeded(t *testing.T) {
	t.Parallel()
	const model = "blocks: {In: {type: entry, to: Done}, Done: {type: sink}}"
	const text = `
name: partners
time: {end: 10}
entities: {p: {}}
federates:
  A: {blocks: {New: {type: source, entity: p, every: 1, to: Out}, Out: {type: exit}}}
  B: {model: private.yaml}
links: [{from: A.Out, to: B.In, entity: p}]`
	_, url := testkit.Broker(t)
	c := newCast(t, url, testkit.WriteFile(t, "federation.yaml", text)).start("A", "monitor", "timecoord")
	c.spawn("B").Expect(2, "private.yaml")
	c.file = testkit.WriteFile(t, "federation.yaml", text)
	writeBeside(t, c.file, "private.yaml", model)
	if got := c.start("B").finish().Figure("B.Done", "entered"); got != 9 {
		t.Errorf("%v entities arrived, want 9", got)
	}
}

func TestTwoRunsShareABrokerAndAStrangerReadsTheirTransfers(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	stranger := connect(t, url)
	heard, err := stranger.SubscribeSync("transferEntity.>")
	if err != nil || stranger.Flush() != nil {
		t.Fatal(err)
	}
	args := []string{testkit.Case("bicycle"), "--end", "3000", "--nats", url}
	otherOut := t.TempDir()
	other := testkit.Tandem(t, append([]string{"run", "--mode", "processes", "--out", otherOut}, args...)...)
	got := testkit.Run(t, args...)
	other.Expect(0)
	testkit.CheckRows(t, "bicycle", got.Entities)
	same(t, got, testkit.ReadOutcome(t, otherOut))

	counts := map[string]int64{}
	if err := stranger.Flush(); err != nil {
		t.Fatal(err)
	}
	for pending, _, _ := heard.Pending(); pending > 0; pending-- {
		message, _ := heard.NextMsgWithContext(t.Context())
		var transfer struct {
			Entity      string         `msgpack:"entity"`
			Source      string         `msgpack:"source"`
			Destination string         `msgpack:"destination"`
			Time        float64        `msgpack:"time"`
			Attributes  map[string]any `msgpack:"attributes"`
		}
		if err := msgpack.Unmarshal(message.Data, &transfer); err != nil {
			t.Fatal(err)
		}
		prefix := strings.Join([]string{"transferEntity", transfer.Destination, transfer.Source, transfer.Entity, "bicycle-"}, ".")
		if !strings.HasPrefix(message.Subject, prefix) || transfer.Time < 140 || transfer.Entity == "frame" && transfer.Attributes["frame_color"] != "red" {
			t.Fatalf("on %s: %+v", message.Subject, transfer)
		}
		counts[transfer.Source]++
	}
	for _, link := range got.Links {
		if source := link.From[:3]; counts[source] != 2*link.Sent {
			t.Errorf("%d messages came from %s, want one for each of 2 x %d transfers", counts[source], source, link.Sent)
		}
	}
	testkit.Tandem(t, "runs", "--nats", url).Expect(0, "holds 0 journals")
}

func TestAFailingFederateEndsEveryService(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	c := newCast(t, url, testkit.Case("bicycle"), "--set", "links.2.lookahead=101").start("WPL", "FPL", "BAL", "monitor", "timecoord")
	for _, part := range c.parts {
		part.Expect(1, "BAL failed at 210 min", "breaks its lookahead of 101 min")
	}
	checkNoResults(t, c.out)
}

func TestLingeringServicesShowAFailureUntilStopped(t *testing.T) {
	t.Parallel()
	const reason = "breaks its lookahead of 101 min"
	_, url := testkit.Broker(t)
	c := newCast(t, url, testkit.Case("bicycle"), "--set", "links.2.lookahead=101", "--linger", anyMetricsPort).start("WPL", "FPL", "BAL", "timecoord")
	c.parts["monitor"] = c.spawn("monitor", "--listen=127.0.0.1:0")
	c.parts["WPL"].Await(reason)
	c.parts["WPL"].Kill()
	c.start("WPL") // a replacement is told too
	for _, mode := range modes {
		c.parts[mode] = testkit.Tandem(t, "run", c.file, "--mode", mode, "--set", "links.2.lookahead=101", "--linger", "--listen=127.0.0.1:0", anyMetricsPort)
	}
	for name, part := range c.parts {
		part.Await("(?s)" + reason + ".*--linger keeps this process up")
		if status, body := probe(t, part).get("/readyz"); status != http.StatusServiceUnavailable || !strings.Contains(body, "failed") {
			t.Errorf("/readyz of %s gives %d, %s", name, status, body)
		}
	}
	for _, name := range append(slices.Clone(modes), "monitor") {
		checkHolds(t, download(t, pageOf(c.parts[name])), reason)
	}
	awaitStatus(t, connect(t, url), "the status gives the reason", func(s *host.Status) bool { return s.State == "failed" && strings.Contains(s.Note, reason) })
	c.spawn("timecoord", "--seed", "2").Expect(1, "was refused")
	for _, part := range c.parts {
		interrupt(t, part)
	}
	for _, part := range c.parts {
		part.Expect(1)
	}
	checkNoResults(t, c.out)
}
