package integration

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"net"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	tcexec "github.com/testcontainers/testcontainers-go/exec"

	"github.com/tandem-sim/tandem/internal/bus/journal"
	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/testkit"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

const depotFile = "testdata/depot/federation.yaml"

func depot(flags ...string) []string {
	return append([]string{
		"--set-file=federation=" + depotFile,
		"--set-file=files.tables/orders.csv=testdata/depot/tables/orders.csv",
		"--set-file=federates.No.privateFiles.models/private.yaml=testdata/depot/models/private.yaml",
	}, flags...)
}

func sequentialDepot(t *testing.T, overrides ...string) testkit.Outcome {
	t.Helper()
	idle := func(l *handler.Loop) error {
		for l.Advance(ets.Never) {
			continue
		}
		return nil
	}
	models := testkit.Models{"Brake": func() handler.Model { return handler.MainLoop(idle) }}
	return testkit.Sequential(t, testkit.Load(t, depotFile, overrides...), models)
}

// brake is the depot's external model, which sends nothing and only holds time back.
type brake struct {
	*cluster
	conn    net.Conn
	replies *json.Decoder
}

func attachBrake(c *cluster) brake {
	c.t.Helper()
	c.awaitLog("Brake-0", "the gateway of Brake is listening")
	conn, err := net.Dial("tcp", c.address("Brake-0", "gateway"))
	check(c.t, err)
	c.t.Cleanup(func() { conn.Close() })
	b := brake{c, conn, json.NewDecoder(conn)}
	b.call(fmt.Sprintf(`{"op": "hello", "version": 1, "token": %q}`, c.release.credential(c.t, "TANDEM_GATEWAY_TOKEN")))
	return b
}

func (b brake) call(request string) {
	b.t.Helper()
	b.send(request)
	b.awaitReply()
}

func (b brake) send(request string) {
	b.t.Helper()
	check(b.t, b.conn.SetDeadline(time.Now().Add(4*time.Minute))) // only turns a hang into a message
	_, err := fmt.Fprintln(b.conn, request)
	check(b.t, err)
}

func (b brake) awaitReply() {
	b.t.Helper()
	var reply struct{ Error string }
	if check(b.t, b.replies.Decode(&reply)); reply.Error != "" {
		b.t.Fatal(reply.Error)
	}
}

// runTo lets the run go on to a time, and waits until it is nearly there.
func (b brake) runTo(minutes int) {
	b.t.Helper()
	b.call(fmt.Sprintf(`{"op": "advance", "ticks": %d}`, minutes*1_000_000))
	b.awaitStatus(fmt.Sprint("the run nears ", minutes), func(s *host.Status) bool { return s.Time > float64(minutes-20) })
}

func (b brake) finish() testkit.Outcome {
	b.t.Helper()
	b.call(`{"op": "advance", "ticks": null}`)
	b.call(`{"op": "finish"}`)
	return b.outcome()
}

func (c *cluster) awaitNamed(federate string) {
	c.t.Helper()
	c.awaitStatus("the run says that it waits for "+federate, func(s *host.Status) bool {
		return s.State == "running" && strings.Contains(s.Note, "waiting to hear from") && strings.Contains(s.Note, federate)
	})
}

func TestTheDefaultPodsAsContainersGiveTheSequentialDigestAndStayReady(t *testing.T) {
	t.Parallel()
	c := install(t, render(t))
	want := sequential(t, example("bicycle"))
	same(t, want, c.outcome())
	c.awaitStatus("the run is complete", func(s *host.Status) bool { return s.State == "complete" })

	// Pods that are replaced after the end find it in the journal on the broker's volume.
	for _, part := range []string{"broker", "BAL", "timecoord", "monitor"} {
		c.scale(part, 0)
	}
	c.scale("broker", 1)
	for _, part := range []string{"BAL", "timecoord"} {
		c.scale(part, 1)
		c.awaitLog(part+"-0", "is already complete")
	}
	c.scale("monitor", 1)
	same(t, want, c.outcome())
	c.awaitProbes()

	c.awaitStatus("the coordinator is back", func(*host.Status) bool { return true })
	_, command, _ := strings.Cut(c.release.notes, "exec statefulset/"+c.pods["timecoord-0"].set.Name+" -- ")
	command, _, _ = strings.Cut(command, "\n")
	status, output, err := c.pods["timecoord-0"].Exec(t.Context(), strings.Fields(command), tcexec.Multiplexed())
	check(t, err)
	if text, _ := io.ReadAll(output); status != 0 || !strings.Contains(string(text), "complete") {
		t.Errorf("%q, from the notes, exited with %d and said: %s", command, status, text)
	}
}

func TestAContainerKilledAndOneCutOffLeaveTheDigestAlone(t *testing.T) {
	t.Parallel()
	const override = "federates.Late_Reader.blocks.In.set.customer=$(NATS_URL) costs $$5"
	values := testkit.WriteFile(t, "values.yaml", "overrides: ['"+override+"']")
	b := attachBrake(install(t, render(t, depot("--values", values)...)))
	b.runTo(200)
	b.remove("No-0")
	b.scale("No", 1)
	b.runTo(400)

	reconnect := b.cutOff("Late_Reader-0")
	b.send(`{"op": "advance", "ticks": 500000000}`) // so that there are messages to lose
	b.awaitNamed("Late_Reader-0")
	b.awaitLog("Late_Reader-0", "has lost the broker")
	reconnect()
	b.awaitReply()
	b.runTo(600)
	same(t, sequentialDepot(t, override), b.finish())
}

func TestContainersScaledUpJoinLateAndScaledDownAreWaitedFor(t *testing.T) {
	t.Parallel()
	b := attachBrake(install(t, render(t, depot("--set=broker.replicas=3")...)))
	b.runTo(120)
	b.awaitProbes()
	b.scale("Late_Reader", 3)
	b.awaitStatus("both have joined", func(s *host.Status) (joined bool) {
		for _, node := range s.Nodes {
			joined = joined || node.Name == "Late_Reader-2" && node.State != "absent"
		}
		return joined
	})
	b.runTo(600)

	conn := b.connect("broker-0")
	defer conn.Close()
	js, err := jetstream.New(conn)
	check(t, err)
	testkit.Eventually(t, "three brokers hold the journal", func() bool {
		stream, err := js.Stream(t.Context(), journal.StreamName(b.release.runID()))
		return err == nil && len(stream.CachedInfo().Cluster.Replicas) == 2
	})

	b.scale("Late_Reader", 2)
	b.awaitNamed("Late_Reader-2")
	b.scale("Late_Reader", 3)
	got := b.finish()

	var joins []string
	for _, index := range []string{"1", "2"} {
		joinedAt := got.Federates.Get("Late_Reader-" + index).JoinedAt
		joins = append(joins, fmt.Sprint("federates.Late_Reader.joins_at.", index, "=", joinedAt))
		checkReadings(t, testkit.RowsBySink(t, got.Entities)["Late_Reader-"+index+".Seen"], joinedAt)
	}
	same(t, sequentialDepot(t, joins...), got)
}

// checkReadings works out the right values for itself. The first was written before the reader joined.
func checkReadings(t *testing.T, rows [][]string, joinedAt float64) {
	t.Helper()
	if joinedAt <= 100 || len(rows) != int(math.Ceil((1000-joinedAt)/7)) || len(rows) < 50 {
		t.Fatalf("a reader that joined at %v made %d readings", joinedAt, len(rows))
	}
	for _, row := range rows {
		at, err := strconv.ParseFloat(row[2], 64)
		check(t, err)
		if got, want := strings.Join(row[len(row)-5:], " "), strings.Repeat(fmt.Sprint(" ", int(at/50)), 5)[1:]; got != want {
			t.Errorf("at %v the five methods read %s, want %s", at, got, want)
		}
	}
}
