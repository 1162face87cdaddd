package e2e

import (
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/testkit"
)

func TestStatusWatchAndTheLivePageWorkAtTenThousandFederates(t *testing.T) {
	t.Parallel()
	name := "site-" + strings.Repeat("x", 110)
	_, url := testkit.Broker(t)
	c := newCast(t, url, parcels(t, 5, 1), "--set=federates."+name+"={external: true, replicas: 9998}")
	watcher := testkit.Tandem(t, "watch", "--nats", url, "--count=1")
	watcher.Await("subscribed")
	monitor := c.start("timecoord", "A", "B").spawn("monitor", "--listen=127.0.0.1:0")
	status := awaitStatus(t, connect(t, url), "the coordinator answers", func(*host.Status) bool { return true })
	if len(status.Nodes) != 10_001 {
		t.Errorf("the status has %d parts", len(status.Nodes))
	}
	testkit.Tandem(t, "status", "--nats", url, "--run", "r").Expect(0, "is starting", name+"-9997")
	testkit.Tandem(t, "status", "--nats", url, "--json").Expect(0, name+"-9997")
	testkit.Tandem(t, "delete", "--nats", url, "--run", "r").Expect(1, "still starting")
	page := pageOf(monitor)
	testkit.Eventually(t, "the page says whom the run waits for", func() bool { return strings.Contains(download(t, page), "more to join") })
	testkit.Run(t, c.file, "--nats", url)
	watcher.Expect(0, "parcel")
}

func TestABurstFromThreeHundredSendersOverflowsNoInbox(t *testing.T) {
	t.Parallel()
	file := testkit.WriteFile(t, "hub.yaml", `
time: {end: 6, pace: 1} # so that the burst comes once the hub has stopped reading
entities: {p: {}}
federates:
  S: {replicas: 300, blocks: {A: {type: source, entity: p, every: 0, first: 5, limit: 500, to: Out}, Out: {type: exit}}}
  Hub: {command: [sh, -c, "until [ -e go ]; do sleep 0.1; done; exec python3 hub.py"]}
links: [{from: S.Out, to: Hub.In, entity: p}]`)
	writeBeside(t, file, "hub.py", "import tandem\nwith tandem.Client() as c:\n  n = 0\n  while step := c.advance(): n += len(step.arrivals)\n  print('got', n)")
	_, url := testkit.Broker(t)
	conn := connect(t, url)
	p, _ := startRun(t, testkit.Python(t), file, "--nats", url, "--run", "r", "--no-journal")
	// The hub reads nothing while its model is starting, so all that is sent waits in its inbox.
	awaitStatus(t, conn, "the senders have sent what they may", func(s *host.Status) bool { return s.Sent[0] == 300*500 })
	writeBeside(t, file, "go", "")
	if p.Expect(0, "Hub: got 150000"); strings.Contains(p.Stderr(), "overflowed") {
		t.Error("an inbox overflowed")
	}
}
