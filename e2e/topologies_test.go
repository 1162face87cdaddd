package e2e

import (
	"fmt"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/testkit"
)

func configuredBroker(t *testing.T, format string, args ...any) string {
	_, url := testkit.Broker(t, "--config", testkit.WriteFile(t, "server.conf", fmt.Sprintf(format, args...)))
	return url
}

func hubAndLeaf(t *testing.T, hubDomain string) (hub, leaf string) {
	address := unusedAddress(t)
	return configuredBroker(t, "server_name: hub\njetstream {%s}\nleafnodes {listen: %q}", hubDomain, address),
		configuredBroker(t, "server_name: site\njetstream {domain: site}\nleafnodes {remotes: [{url: %q}]}", "nats-leaf://"+address)
}

func TestAPartnerBehindALeafNodeTakesPartWithItsJournal(t *testing.T) {
	t.Parallel()
	hub, leaf := hubAndLeaf(t, "domain: hub")
	w := newWorks(t, hub)
	w.parts["Oven"] = w.spawn("Oven", "--nats", leaf)
	w.start(worksParts[:5]...).advance().awaitJournal("Oven")
	w.kill("Oven").parts["Oven"] = w.spawn("Oven", "--nats", leaf)
	w.advance().finish()
	w.parts["Oven"].Expect(0, "Oven is running again from its journal")
}

func TestALeafNodeThatCannotNameTheJournalsDomainSaysSo(t *testing.T) {
	t.Parallel()
	hub, leaf := hubAndLeaf(t, "")
	c := newCast(t, hub, parcels(t, 10, 1)).start("timecoord", "monitor", "A")
	c.spawn("B", "--nats", leaf).Expect(1, "this is a leaf node, and the JetStream that has the journal needs a domain")
}

func TestAWholeRunOnALeafNodeHasOneCopyOfItsJournal(t *testing.T) {
	t.Parallel()
	_, leaf := hubAndLeaf(t, "domain: hub")
	file := parcels(t, 50, 1)
	same(t, sequentialOutcome(t, file), testkit.Run(t, file, "--nats", leaf, "--run", "r"))
	testkit.Tandem(t, "runs", "--nats", leaf).Expect(0, "holds 1 journal")
}

func TestAClusterOfTwoHoldsTwoCopiesUnlessThreeAreDemanded(t *testing.T) {
	t.Parallel()
	first, second := unusedAddress(t), unusedAddress(t)
	const config = "server_name: %s\ncluster {name: c, listen: %q, routes: [%q, %q]}"
	url := configuredBroker(t, config, "a", first, "nats://"+first, "nats://"+second)
	configuredBroker(t, config, "b", second, "nats://"+first, "nats://"+second)
	file := parcels(t, 50, 1)
	demanding := testkit.Tandem(t, "timecoord", file, "--nats", url, "--run", "other", "--journal-copies", "3")
	p, out := startRun(t, nil, file, "--nats", url, "--run", "r")
	p.Expect(0, "cannot have 3 copies", "asks for 2")
	same(t, sequentialOutcome(t, file), testkit.ReadOutcome(t, out))
	demanding.Expect(1, "too few servers", "--journal-copies")
}

func TestACoordinatorThatFindsNoJetStreamEndsNobodyElse(t *testing.T) {
	t.Parallel()
	broker := newLastingBroker(t)
	c := newCast(t, broker.url, parcels(t, 10, 1)).start("timecoord", "A", "B")
	awaitStatus(t, connect(t, broker.url), "two have opened their journals", func(s *host.Status) bool { return s.Note == "waiting for the monitor to join" })
	c.parts["timecoord"].Kill()
	broker.Kill()
	plain := testkit.Start(t, nil, testkit.Tool(t, "nats-2.10"), "--config", testkit.WriteFile(t, "plain.conf", fmt.Sprintf("listen: %q", strings.TrimPrefix(broker.url, "nats://"))))
	c.spawn("timecoord").Expect(1, "the run has a journal, but JetStream does not answer")
	plain.Kill()
	broker.start()
	same(t, sequentialOutcome(t, c.file), c.start("timecoord", "monitor").finish())
}
