package integration

import (
	"encoding/json"
	"fmt"
	"math"
	"net"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/tandem-sim/tandem/internal/core/protocol"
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

// checkDepot compares a run with the sequential one whose replicas join at the same times.
func checkDepot(t *testing.T, got testkit.Outcome, lateReaders int, overrides ...string) {
	t.Helper()
	for index := 1; index <= lateReaders; index++ {
		name := fmt.Sprint("Late_Reader-", index)
		joinedAt := got.Federates.Get(name).JoinedAt
		overrides = append(overrides, fmt.Sprint("federates.Late_Reader.joins_at.", index, "=", joinedAt))
		checkReadings(t, testkit.RowsBySink(t, got.Entities)[name+".Seen"], joinedAt)
	}
	idle := func(l *handler.Loop) error {
		for l.Advance(ets.Never) {
			continue
		}
		return nil
	}
	models := testkit.Models{"Brake": func() handler.Model { return handler.MainLoop(idle) }}
	same(t, testkit.Sequential(t, testkit.Load(t, depotFile, overrides...), models), got)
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

// brake is the depot's external model, which sends nothing and only holds time back.
type brake struct {
	*namespace
	pod     string // its UID
	conn    net.Conn
	replies *json.Decoder
	calls   []string
}

// call first connects to a new pod, if there is one, and does again what it has done.
func (b *brake) call(request string) {
	b.t.Helper()
	b.calls = append(b.calls, request)
	calls := []string{request}
	if pod := b.awaitReady("Brake", 1)[0]; string(pod.UID) != b.pod {
		conn, err := net.Dial("tcp", b.forward(pod.Name, "7400"))
		check(b.t, err)
		b.t.Cleanup(func() { conn.Close() })
		b.pod, b.conn, b.replies = string(pod.UID), conn, json.NewDecoder(conn)
		calls = append([]string{fmt.Sprintf(`{"op": "hello", "version": 1, "token": %q}`, b.secret("TANDEM_GATEWAY_TOKEN"))}, b.calls...)
	}
	for _, call := range calls {
		check(b.t, b.conn.SetDeadline(time.Now().Add(4*time.Minute))) // only turns a hang into a message
		_, err := fmt.Fprintln(b.conn, call)
		check(b.t, err)
		var reply struct{ Error string }
		if check(b.t, b.replies.Decode(&reply)); reply.Error != "" {
			b.t.Fatal(reply.Error)
		}
	}
}

// runTo lets the run go on to a time, and waits until it is nearly there.
func (b *brake) runTo(minutes int) {
	b.t.Helper()
	b.call(fmt.Sprintf(`{"op": "advance", "ticks": %d}`, minutes*1_000_000))
	b.awaitStatus(fmt.Sprint("the run nears ", minutes), func(s *host.Status) bool { return s.Time > float64(minutes-20) })
}

func (b *brake) finish() {
	b.t.Helper()
	b.call(`{"op": "advance", "ticks": null}`)
	b.call(`{"op": "finish"}`)
}

func (n *namespace) scaleReaders(replicas int) {
	n.t.Helper()
	n.kubectl("scale", "statefulset", selector("Late_Reader"), fmt.Sprint("--replicas=", replicas)).Expect(0)
}

func (n *namespace) awaitJoined(replica string) {
	n.t.Helper()
	n.awaitStatus(replica+" has joined", func(s *host.Status) bool {
		return slices.ContainsFunc(s.Nodes, func(node protocol.NodeStatus) bool { return node.Name == replica && node.State != "absent" })
	})
}
