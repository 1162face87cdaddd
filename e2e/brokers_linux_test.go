package e2e

import (
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/tandem-sim/tandem/internal/bus/broker"
	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/testkit"
)

// oldServer starts a plain nats-server that is pinned under tools.
func oldServer(t *testing.T, name, address, store string) *testkit.Process {
	config := testkit.WriteFile(t, "server.conf", fmt.Sprintf("listen: %q\njetstream {store_dir: %q}", address, store))
	p := testkit.Start(t, nil, testkit.Tool(t, name), "--config", config)
	p.Await("Server is ready")
	return p
}

func TestTheOldestNATSServesARunWithRestarts(t *testing.T) {
	t.Parallel()
	address, store := unusedAddress(t), t.TempDir()
	server := oldServer(t, "nats-2.9", address, store)
	w := newWorks(t, "nats://"+address).start(worksParts...).advance().kill("Oven", "timecoord")
	sendSignal(t, server.Process.Pid, syscall.SIGINT)
	server.Wait()
	oldServer(t, "nats-2.9", address, store)
	w.start("Oven", "timecoord").advance().finish()
	testkit.Tandem(t, "delete", "--nats", w.url, "--run", "r").Expect(0)
}

func TestALameDuckRestartIsWaitedOutAndMakesTheRunUnready(t *testing.T) {
	t.Parallel()
	address, store, file, out := unusedAddress(t), t.TempDir(), parcels(t, 400, 1), t.TempDir()
	server := oldServer(t, "nats-2.10", address, store)
	p, figures := underWay(t, file, 100, 100, "--nats", "nats://"+address, "--run", "r", "--out", out)
	sendSignal(t, server.Process.Pid, syscall.SIGUSR2) // JetStream stops, and clients stay for ten seconds more
	p.Await("still writing the journal of")
	figures.awaitReadiness(http.StatusServiceUnavailable)
	server.Wait()
	oldServer(t, "nats-2.10", address, store)
	p.Expect(0)
	same(t, sequentialOutcome(t, file), testkit.ReadOutcome(t, out))
}

func TestTheBrokerReadsItsConfigurationAgainOnSIGHUP(t *testing.T) {
	t.Parallel()
	const users = "authorization {users: [{user: old, password: p}%s]}"
	config := testkit.WriteFile(t, "users.conf", fmt.Sprintf(users, ""))
	server, url := testkit.Broker(t, "--config", config)
	as := func(user string) string { return strings.Replace(url, "//", "//"+user+":p@", 1) }
	file, out := parcels(t, 100, 1), t.TempDir()
	p, _ := underWay(t, file, 40, 100, "--nats", as("old"), "--run", "r", "--out", out)
	for _, change := range [][2]string{{"authorization {", "keeps its configuration"}, {fmt.Sprintf(users, ", {user: new, password: p}"), "read its configuration again"}} {
		writeBeside(t, config, "users.conf", change[0])
		sendSignal(t, server.Process.Pid, syscall.SIGHUP)
		server.Await(change[1])
	}
	testkit.Tandem(t, "runs", "--nats", as("new")).Expect(0, "holds 1 journal")
	p.Expect(0)
	same(t, sequentialOutcome(t, file), testkit.ReadOutcome(t, out))
}

// smallDisk returns a folder on a disk of its own, and the function that fills that or frees it.
func smallDisk(t *testing.T) (store string, fill func(bool)) {
	folder := t.TempDir()
	if err := syscall.Mount("tmpfs", folder, "tmpfs", 0, "size=16m"); err != nil {
		testkit.Missing(t, "a tmpfs cannot be mounted, which takes root: "+err.Error())
	}
	t.Cleanup(func() { _ = syscall.Unmount(folder, syscall.MNT_DETACH) })
	return folder + "/store", func(full bool) {
		var ballast []byte
		if full {
			ballast = make([]byte, 16<<20)
		}
		if err := os.WriteFile(folder+"/ballast", ballast, 0o600); errors.Is(err, syscall.ENOSPC) != full {
			t.Fatal(err)
		}
	}
}

func TestAFullDiskStopsARunWithAStoreAndLosesNothing(t *testing.T) {
	t.Parallel()
	store, fill := smallDisk(t)
	file := parcels(t, 600, 1000)
	p, _ := underWay(t, file, 40, 100, "--store", store)
	fill(true)
	p.Expect(1, "the broker's disk is full", "make room")
	fill(false)
	same(t, sequentialOutcome(t, file), testkit.Run(t, file, "--store", store))
}

func TestAFullDiskStopsTheBrokerAndTheRunGoesOnWhenItIsBack(t *testing.T) {
	t.Parallel()
	server := &lastingBroker{t: t, url: "nats://" + unusedAddress(t)}
	var fill func(bool)
	server.store, fill = smallDisk(t)
	server.start()
	file, out := parcels(t, 200, 1000), t.TempDir()
	p, figures := underWay(t, file, 40, 100, "--nats", server.url, "--run", "r", "--out", out)
	fill(true)
	server.Expect(1, "the broker's disk is full")
	figures.awaitReadiness(http.StatusServiceUnavailable)
	fill(false)
	server.start()
	p.Expect(0)
	same(t, sequentialOutcome(t, file), testkit.ReadOutcome(t, out))
}

// A plain nats-server stays up, and answers everything but writes.
func TestAServerThatStaysUpOnAFullDiskIsFoundOut(t *testing.T) {
	t.Parallel()
	store, fill := smallDisk(t)
	server := orPanic(broker.Start(t.Context(), broker.Config{Listen: "127.0.0.1:0", Store: store, Log: slog.New(slog.DiscardHandler)}))
	defer server.Stop()
	p, figures := underWay(t, parcels(t, 600, 1000), 40, 100, "--nats", server.ClientURL(), "--run", "r")
	fill(true)
	figures.awaitReadiness(http.StatusServiceUnavailable)
	p.Expect(1, "the broker does not confirm writes; its disk may be full")
}

func TestSilenceDoesNotLetARunBeDeleted(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	remove := []string{"delete", "--nats", url, "--run", "r"}
	c := newCast(t, url, parcels(t, 1000, 1), "--set=time.pace=1").start("timecoord", "monitor", "A", "B")
	conn := connect(t, url)
	awaitStatus(t, conn, "the run has started", func(s *host.Status) bool { return s.State == "running" })
	sendSignal(t, c.parts["timecoord"].Process.Pid, syscall.SIGSTOP)
	testkit.Tandem(t, remove...).Expect(1, "may still be going on", "suspended")
	c.parts["timecoord"].Kill()
	c.parts["A"].Kill()
	testkit.Tandem(t, remove...).Expect(1, "something listens for @monitor and B", "--force")
	if strings.Contains(c.parts["B"].Stderr(), "ignored") {
		t.Errorf("B minded the question: %s", c.parts["B"].Stderr())
	}
	c.parts["B"].Kill()
	c.parts["monitor"].Kill()

	// A run that wants no journal leaves the one that has its name.
	testkit.Run(t, c.file, "--nats", url, "--run", "r", "--no-journal", "--mode=processes", "--end=5")
	orPanic(conn.SubscribeSync(">"))
	orPanic(0, conn.Flush())
	testkit.Tandem(t, remove...).Expect(1, "--force")
	testkit.Tandem(t, append(remove, "--force")...).Expect(0, "Deleted")

	// Its journal says that this one is complete, whoever observes.
	testkit.Run(t, c.file, "--nats", url, "--run", "r", "--end=5")
	testkit.Tandem(t, remove...).Expect(0, "Deleted")
}
