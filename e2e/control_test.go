package e2e

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/testkit"
)

func isHeld(s *host.Status) bool { return s.State == "starting" && strings.Contains(s.Note, "is held") }

func TestAHeldRunBeginsForItsWatcherWhoMissesNothing(t *testing.T) {
	t.Parallel()
	for _, journal := range []string{"--no-journal=false", "--no-journal"} {
		_, url := testkit.Broker(t)
		c := newCast(t, url, parcels(t, 40, 1)).start("monitor", "A", "B")
		c.parts["timecoord"] = c.spawn("timecoord", "--hold", journal)
		for _, name := range []string{"A", "B"} {
			c.parts[name].Await("as the run is held")
		}
		testkit.Tandem(t, "watch", "--nats", url, "--run=r", "--start", "--count=39").Expect(0, "parcel #1 ", "parcel #39 ")
		same(t, sequentialOutcome(t, c.file), c.finish())
	}
}

func TestARestartHoldsARunOnlyIfItHasNotBegun(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	conn, c := connect(t, url), newCast(t, url, parcels(t, 40, 1)).start("monitor", "A")
	for range 2 {
		held := c.spawn("timecoord", "--hold")
		awaitStatus(t, conn, "the run is held", isHeld)
		held.Kill()
	}
	start := testkit.Tandem(t, "start", "--nats", url, "--run=r")
	start.Await("no time coordinator answers")
	released := c.spawn("timecoord", "--hold")
	start.Expect(0)
	released.Await("waiting for B to join")
	released.Kill()
	c.start("B").parts["timecoord"] = c.spawn("timecoord", "--hold")
	same(t, sequentialOutcome(t, c.file), c.finish())
}

func TestScriptsCanTellCompleteFromFailedFromNotYet(t *testing.T) {
	t.Parallel()
	for _, ending := range []struct {
		keep         string
		status, http int
		said         string
	}{{"1", 0, http.StatusOK, "is complete"}, {"=5 - count", 1, http.StatusInternalServerError, "block Keep"}} {
		t.Run(fmt.Sprint(ending.status), func(t *testing.T) {
			t.Parallel()
			_, url := testkit.Broker(t)
			ask := func(args ...string) *testkit.Process {
				return testkit.Tandem(t, append(args, "--nats", url, "--run=r")...)
			}
			ask("wait", "--timeout=100ms").Expect(3, "gave up waiting")
			ask("status", "--exit-code").Expect(3, "no time coordinator")
			c := newCast(t, url, parcels(t, 40, 1), "--set=federates.B.blocks.Keep.time="+ending.keep).start("timecoord", "A")
			page, out := pageOf(c.spawn("monitor", "--listen=127.0.0.1:0", "--linger")), t.TempDir()
			answer := func() int {
				response, err := http.Get(page + "results.json")
				if err != nil {
					t.Fatal(err)
				}
				defer response.Body.Close()
				return response.StatusCode
			}
			wait, fetch := ask("wait"), testkit.Tandem(t, "results", page, "--out", out)
			wait.Await("waiting for B to join")
			fetch.Await("the run is not complete")
			ask("status", "--exit-code").Expect(3, "is still starting")
			testkit.Tandem(t, "results", page+"elsewhere", "--out=-").Expect(3, "404 Not Found")
			before := answer()

			c.start("B")
			wait.Expect(ending.status, ending.said)
			if fetch.Expect(ending.status); before != http.StatusNotFound || answer() != ending.http {
				t.Errorf("results.json answered %d, and then %d", before, answer())
			}
			c.parts["timecoord"].Expect(ending.status)
			if ending.status == 0 {
				same(t, sequentialOutcome(t, c.file), testkit.ReadOutcome(t, out))
				ask("wait").Expect(0) // from the journal
			} else {
				c.start("B", "A").spawn("monitor", "--out", t.TempDir())
				c.spawn("timecoord", "--linger").Await("the run is over")
			}
			ask("status", "--exit-code").Expect(ending.status)
		})
	}
}

func TestAStoreIsNotOpenedInAWayThatLosesItsJournals(t *testing.T) {
	t.Parallel()
	routes := []string{unusedAddress(t), unusedAddress(t)}
	member := func(i int) []string {
		config := fmt.Sprintf("server_name: s%d\ncluster {name: c, listen: %q, routes: [%q, %q]}", i, routes[i], "nats://"+routes[0], "nats://"+routes[1])
		return []string{"--config", testkit.WriteFile(t, "cluster.conf", config)}
	}
	file := parcels(t, 10, 1)
	refuses := func(b *lastingBroker, copies, said string, flags ...string) {
		c := newCast(t, b.url, file).start("monitor", "A", "B")
		c.parts["timecoord"] = c.spawn("timecoord", "--journal-copies", copies)
		c.finish()
		b.Kill()
		testkit.Tandem(t, append([]string{"broker", "--listen=127.0.0.1:0", "--store", b.store}, flags...)...).Expect(1, said)
	}
	lone := newLastingBroker(t)
	refuses(lone, "1", "which a cluster would delete", member(0)...)
	lone.start()
	testkit.Tandem(t, "runs", "--nats", lone.url).Expect(0, "holds 1 journal")

	newLastingBroker(t, member(1)...)
	refuses(newLastingBroker(t, member(0)...), "2", "which a lone broker cannot open")
}

func TestPartsThatLingerOnAFailureLeaveWhenTheRunGoesOnAgain(t *testing.T) {
	t.Parallel()
	broker := newLastingBroker(t, "--max-store=1MB")
	c := newCast(t, broker.url, parcels(t, 300, 10_000), "--linger").start("timecoord", "monitor", "A", "B")
	for _, part := range c.parts {
		part.Await("--linger keeps this process up")
	}
	c.parts["timecoord"].Kill()
	broker.Kill()
	broker.start()
	c.start("timecoord")
	for _, name := range []string{"monitor", "A", "B"} {
		c.parts[name].Expect(1, "the run is going on again")
		c.start(name)
	}
	testkit.Tandem(t, "wait", "--nats", broker.url, "--run=r").Expect(0)
	same(t, sequentialOutcome(t, c.file), testkit.ReadOutcome(t, c.out))
}

func TestResultsSaysThatItWaitsForAPageThatIsSilent(t *testing.T) {
	t.Parallel()
	testkit.Tandem(t, "results", listenOnLoopback(t).Addr().String(), "--out=-").Await("waiting for the results: .*timeout")
}

func TestAReplicaBeyondTheLastIsToldOfMaxReplicas(t *testing.T) {
	t.Parallel()
	testkit.Tandem(t, "check", parcels(t, 5, 1), "--set=federates.A.max_replicas=3", "--federate=A-2").Expect(0)
	testkit.Tandem(t, "federate", parcels(t, 5, 1), "--set=federates.A.max_replicas=3", "--name=A-3").Expect(2, "the last replica is A-2; max_replicas")
}
