package e2e

import (
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/tandem-sim/tandem/internal/bus/journal"
	"github.com/tandem-sim/tandem/internal/bus/transport"
	"github.com/tandem-sim/tandem/internal/testkit"
)

// faultyProxy stands between clients and a broker.
type faultyProxy struct {
	url   string
	stall sync.RWMutex // while it is locked, nothing reaches the clients
	held  atomic.Int64 // how many connections have data waiting

	mutex sync.Mutex
	conns []net.Conn
}

func newFaultyProxy(t *testing.T, broker string) *faultyProxy {
	listener := listenOnLoopback(t)
	p := &faultyProxy{url: "nats://" + listener.Addr().String()}
	t.Cleanup(func() { p.cut() })
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			go p.serve(client, strings.TrimPrefix(broker, "nats://"))
		}
	}()
	return p
}

func (p *faultyProxy) serve(client net.Conn, address string) {
	defer client.Close()
	broker, err := net.Dial("tcp", address)
	if err != nil {
		return
	}
	p.mutex.Lock()
	p.conns = append(p.conns, client)
	p.mutex.Unlock()
	go func() {
		_, _ = io.Copy(broker, client)
		broker.Close()
	}()
	_, _ = io.Copy(stallingWriter{client, p}, broker)
}

type stallingWriter struct {
	io.Writer
	*faultyProxy
}

func (w stallingWriter) Write(data []byte) (int, error) {
	w.held.Add(1)
	defer w.held.Add(-1)
	w.stall.RLock()
	defer w.stall.RUnlock()
	return w.Writer.Write(data)
}

// cut closes every connection, and returns how many there were.
func (p *faultyProxy) cut() int {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	conns := p.conns
	p.conns = nil
	for _, conn := range conns {
		conn.Close()
	}
	return len(conns)
}

func TestCutConnectionsAndASlowConsumerChangeNothing(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t, "--config", testkit.WriteFile(t, "impatient.conf", "max_pending: 2MB"))
	proxy, slow := newFaultyProxy(t, url), newFaultyProxy(t, url)
	w := newWorks(t, url, "--nats", proxy.url)
	w.parts["Oven"] = w.spawn("Oven", "--nats", slow.url)
	w.start(worksParts[:5]...).advance()

	for range 3 {
		// What the broker sends during the stall is lost.
		proxy.stall.Lock()
		testkit.Eventually(t, "something is held up", func() bool { return proxy.held.Load() > 0 })
		cut := proxy.cut()
		if proxy.stall.Unlock(); cut < 5 {
			t.Fatalf("only %d connections were cut", cut)
		}
		w.advance()
	}

	slow.stall.Lock()
	w.parts["Lathe"].Await("waiting (to hear from|for) Oven")
	for range 64 { // more than the sockets and the broker will hold
		if w.conn.Publish(transport.PacketSubject("r", "Oven", "Nobody"), make([]byte, 512<<10)) != nil || w.conn.Flush() != nil {
			t.Fatal("the ballast could not be sent")
		}
	}
	slow.stall.Unlock()
	w.parts["Oven"].Await("Oven has lost the broker")
	w.advance().finish()
}

func TestAClusterLosesTheLeaderOfTheJournal(t *testing.T) {
	t.Parallel()
	var addresses, routes, urls []string
	for range 3 {
		address := unusedAddress(t)
		addresses, routes = append(addresses, address), append(routes, `"nats://`+address+`"`)
	}
	var servers []*testkit.Process
	for i, address := range addresses {
		config := fmt.Sprintf("server_name: s%d\ncluster {name: c, listen: %q, routes: [%s]}", i, address, strings.Join(routes, ","))
		server, url := testkit.Broker(t, "--config", testkit.WriteFile(t, "server.conf", config)) // before its peers are there
		servers, urls = append(servers, server), append(urls, url)
	}

	w := newWorks(t, strings.Join(urls, ",")).start("timecoord")
	js, _ := jetstream.New(w.conn)
	leader := -1
	testkit.Eventually(t, "the journal has three copies and a leader", func() bool {
		stream, err := js.Stream(t.Context(), journal.StreamName("r"))
		if err != nil {
			return false
		}
		cluster := stream.CachedInfo().Cluster
		leader = slices.Index([]string{"s0", "s1", "s2"}, cluster.Leader)
		return leader >= 0 && len(cluster.Replicas) == 2
	})
	attached := []string{"Paint", "Oven", "sharedstate"}
	for _, name := range attached {
		w.parts[name] = w.spawn(name, "--nats", urls[leader])
	}
	w.start("Lathe", "monitor").advance()

	servers[leader].Kill()
	for _, name := range attached {
		w.parts[name].Await("has lost the broker")
	}
	w.awaitJournal("Oven")
	w.advance().kill("Oven", "timecoord").start("Oven", "timecoord").advance().finish()
}
