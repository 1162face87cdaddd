package e2e

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"net"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tandem-sim/tandem/internal/testkit"
)

// link is each way of each connection to a broker.
type link struct {
	bytesPerSecond int
	delay, jitter  time.Duration
	// edit, if set, changes what the broker sends.
	edit func([]byte) []byte
}

// to returns the URL that leads to a broker over the link.
func (l link) to(t *testing.T, broker string) string {
	listener := listenOnLoopback(t)
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			server, err := net.Dial("tcp", strings.TrimPrefix(broker, "nats://"))
			if err != nil {
				client.Close()
				continue
			}
			go l.carry(client, server, nil)
			go l.carry(server, client, l.edit)
		}
	}()
	return "nats://" + listener.Addr().String()
}

func (l link) carry(from, to net.Conn, edit func([]byte) []byte) {
	type chunk struct {
		data []byte
		due  time.Time
	}
	line := make(chan chunk, 4096)
	defer close(line)
	go func() {
		defer to.Close()
		for c := range line {
			time.Sleep(time.Until(c.due))
			_, _ = to.Write(c.data) // the other way sees the end too
		}
	}()
	for {
		data := make([]byte, 4096)
		n, err := from.Read(data)
		if err != nil {
			return
		}
		if data = data[:n]; edit != nil {
			data = edit(data)
		}
		if l.bytesPerSecond > 0 {
			time.Sleep(time.Duration(n) * time.Second / time.Duration(l.bytesPerSecond))
		}
		line <- chunk{data, time.Now().Add(l.delay + rand.N(l.jitter+1))}
	}
}

func TestSlowLinksMakeProgressWithNoFalseAlarm(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		link
		count, size int
	}{
		"256 kbit a second":               {link{bytesPerSecond: 32_000}, 150, 1000},
		"entities that take four seconds": {link{bytesPerSecond: 32_000}, 2, 128_000},
		"300 ms with jitter":              {link{delay: 200 * time.Millisecond, jitter: 200 * time.Millisecond}, 150, 1000},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			_, url := testkit.Broker(t)
			file, slow := parcels(t, c.count, c.size), c.to(t, url)
			p, out := startRun(t, nil, file, "--nats", slow, "--run", "r", "--end=200", fmt.Sprint("--set=federates.A.blocks.Make.limit=", c.count))
			if p.Expect(0); strings.Contains(p.Stderr(), "lost the broker") {
				t.Errorf("it said:\n%s", p.Stderr())
			}
			same(t, testkit.Sequential(t, testkit.Load(t, file, "time.end=200", fmt.Sprint("federates.A.blocks.Make.limit=", c.count)), nil), testkit.ReadOutcome(t, out))
		})
	}
}

func TestAJournalIsReadOverASlowLink(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	file := parcels(t, 4, 100_000)
	first, _ := underWay(t, file, 1, 100_000, "--nats", url, "--run", "r")
	first.Kill()
	same(t, sequentialOutcome(t, file), testkit.Run(t, file, "--nats", link{bytesPerSecond: 40_000}.to(t, url), "--run", "r"))
}

func TestASlowHandshakeIsNoRefusal(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	var pinged atomic.Int32
	early := link{edit: func(data []byte) []byte {
		if bytes.HasPrefix(data, []byte("PONG")) && pinged.Add(1) <= 2 {
			return append([]byte("PING\r\n"), data...)
		}
		return data
	}}
	file := parcels(t, 20, 1)
	same(t, sequentialOutcome(t, file), testkit.Run(t, file, "--nats", early.to(t, url)))
	if pinged.Load() <= 2 {
		t.Error("no handshake was disturbed")
	}
}

func TestABrokerThatFallsSilentIsGivenUp(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	proxy, file, out := newFaultyProxy(t, url), parcels(t, 100, 1), t.TempDir()
	p, figures := underWay(t, file, 40, 100, "--nats", proxy.url, "--run", "r", "--out", out)
	proxy.stall.Lock()
	figures.awaitReadiness(http.StatusServiceUnavailable)
	p.Await("the group A,B has lost the broker")
	proxy.stall.Unlock()
	p.Expect(0)
	same(t, sequentialOutcome(t, file), testkit.ReadOutcome(t, out))
}
