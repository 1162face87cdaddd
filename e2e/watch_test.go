package e2e

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/run/watch"
	"github.com/tandem-sim/tandem/internal/testkit"
	"github.com/tandem-sim/tandem/pkg/ets"
)

func startWatch(t *testing.T, url string, args ...string) *testkit.Process {
	t.Helper()
	p := testkit.Tandem(t, append([]string{"watch", "--nats", url}, args...)...)
	p.Await("subscribed to")
	return p
}

func TestWatchPrintsTheTransfersOfAnyLevel(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	rework := startWatch(t, url, "transferEntity.WPL.>", "--count", "2")
	frames := startWatch(t, url, "BAL", "--entity", "frame", "--run", "r", "--json", "--count", "1")
	other := startWatch(t, url, "--run", "other")
	if err := connect(t, url).Publish("transferEntity.WPL.BAL.wheel.r", []byte("\x1b[2Jgarbage")); err != nil {
		t.Fatal(err)
	}
	rework.Await("skipped a message")
	testkit.CheckRows(t, "bicycle", testkit.Run(t, testkit.Case("bicycle"), "--end", "3000", "--nats", url, "--run", "r").Entities)

	want := "r  BAL -> WPL  wheel #1  leaves 210  arrives 310  wheel_size=26\nr  BAL -> WPL  wheel #2  leaves 290  arrives 390  wheel_size=26\n"
	if got := rework.Expect(0).Stdout(); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	want = `{"run":"r","source":"FPL","destination":"BAL","entity":"frame","link":1,"sequence":1,"created":40,"departure":80,"time":180,` +
		`"attributes":{"frame_size":54,"frame_color":"red"}}` + "\n"
	if got := frames.Expect(0).Stdout(); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	if interrupt(t, other); other.Expect(0).Stdout() != "" {
		t.Errorf("a watcher of another run printed %s", other.Stdout())
	}
	testkit.Tandem(t, "watch", "--nats", url, "a.b.c.d.e").Expect(2, "too many levels")
	testkit.Tandem(t, "watch", "--nats", url, "--count", "0").Expect(2, "at least 1")
}

func TestWatchNoticesWhatTheBrokerDropped(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	watcher, conn := startWatch(t, url, "--count", "5"), connect(t, url)
	for _, sequence := range []int64{10, 11, 10, 11, 15} { // it joined late, and the sender was started again
		transfer := ets.Transfer{Entity: "p", Source: "A", Destination: "B", Sequence: sequence, TicksPerUnit: 1}
		if err := conn.Publish("transferEntity.B.A.p.r", transfer.Append(nil)); err != nil {
			t.Fatal(err)
		}
	}
	watcher.Expect(0, "dropped at least 3 messages")
}

// The run ends while nothing reads the watcher's output, and the watcher has by
// then taken all that the broker had for it: so nobody can have waited for it.
func TestAWatcherThatStopsReadingHoldsUpNothing(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	watcher := exec.CommandContext(t.Context(), testkit.Build(t, "./cmd/tandem"), "watch", "--nats", url)
	lines, _ := watcher.StdoutPipe()
	notes, _ := watcher.StderrPipe()
	if err := watcher.Start(); err != nil {
		t.Fatal(err)
	}
	said := bufio.NewScanner(notes)
	if !said.Scan() || !strings.Contains(said.Text(), "subscribed") {
		t.Fatalf("the watcher said %q", said.Text())
	}
	args := []string{testkit.Case("bicycle"), "--end", "300000"}
	same(t, testkit.Run(t, append(args, "--mode", "sequential")...), testkit.Run(t, append(args, "--nats", url)...))

	go func() { _, _ = io.Copy(io.Discard, lines) }()
	if !said.Scan() || !strings.Contains(said.Text(), "dropped at least") {
		t.Errorf("the watcher said %q", said.Text())
	}
	if err := watcher.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	rest, _ := io.ReadAll(notes)
	if err := watcher.Wait(); err != nil || bytes.Contains(rest, []byte("broker")) {
		t.Errorf("the watcher ended with %v, and said %s", err, rest)
	}
}

func TestStatusNamesWhoIsHoldingWhomBack(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	testkit.Tandem(t, "status", "--nats", url).Expect(0, "has 0 runs")
	testkit.Tandem(t, "status", "--nats", "nats://"+unusedAddress(t)).Expect(1, `start one with "tandem broker"`)
	testkit.Tandem(t, "status", "--nats", url, "--run", "r").Expect(1, "no time coordinator answers for run r")
	testkit.Tandem(t, "status", "--nats", url, "--run", "a.b").Expect(2, "the run ID")

	file := testkit.Case("bicycle")
	newCast(t, url, file, "--run", "early").start("timecoord").parts["timecoord"].Await("to join")
	c := newCast(t, url, file, "--set", "time.pace=200").start("timecoord", "monitor", "WPL", "FPL", "BAL")
	conn := connect(t, url)
	awaitStatus(t, conn, "the run moves", func(s *host.Status) bool { return s.State == "running" && s.Time > 100 })
	c.parts["FPL"].Kill()
	awaitStatus(t, conn, "all wait for FPL", func(s *host.Status) bool {
		return s.Nodes[0].WaitsFor == "BAL" && s.Nodes[1].State == "silent" && s.Nodes[2].WaitsFor == "FPL"
	})
	testkit.Tandem(t, "status", "--nats", url, "--run", "r").Expect(0, "Run r of bicycle is running", "HORIZON", "WPL waits for BAL, which waits for FPL")

	testkit.Tandem(t, "status", "--nats", url, "--run", "r", "--json").Expect(0, `"parts": [`, `"waits_for": "FPL"`, `"holdups": [`, `"part": "FPL"`, `"chain": [`)

	var all []watch.Status
	testkit.Eventually(t, "both runs answer", func() bool {
		if err := json.Unmarshal([]byte(testkit.Tandem(t, "status", "--nats", url, "--json").Expect(0).Stdout()), &all); err != nil {
			t.Fatal(err)
		}
		return len(all) == 2
	})
	if all[0].Run != "early" || all[0].State != "starting" || !slices.Equal(all[1].Holdups[0].Chain, []string{"WPL", "BAL", "FPL"}) {
		t.Errorf("got %+v and %+v", all[0].Status, all[1].Holdups)
	}
}
