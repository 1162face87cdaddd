package e2e

import (
	"context"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"net"
	"strings"
	"sync"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/tandem-sim/tandem/internal/bus/journal"
	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/testkit"
)

var (
	worksFile  = testkit.Path("e2e", "testdata", "works", "federation.yaml")
	worksParts = []string{"timecoord", "sharedstate", "monitor", "Lathe", "Paint", "Oven"}
)

const worksPace = "--set=time.pace=6"

// works is a run of the federation that has every IRM. Lathe alone is paced,
// which holds the rest back for over a minute, and finish lets it go.
type works struct {
	*cast
	url  string
	conn *nats.Conn
}

func newWorks(t *testing.T, url string, flags ...string) *works {
	w := &works{cast: newCast(t, url, worksFile, flags...), url: url, conn: connect(t, url)}
	w.env = testkit.Python(t)
	return w
}

func (w *works) start(names ...string) *works {
	w.t.Helper()
	for _, name := range names {
		if name == "Lathe" {
			w.parts[name] = w.spawn(name, worksPace)
		} else {
			w.cast.start(name)
		}
	}
	return w
}

func (w *works) kill(names ...string) *works {
	for _, name := range names {
		_ = w.parts[name].Process.Kill() // all of them, before waiting for any
	}
	for _, name := range names {
		w.parts[name].Wait()
	}
	return w
}

// advance waits until the whole run has moved on from wherever it is.
func (w *works) advance() *works {
	w.t.Helper()
	from := -1.0
	awaitStatus(w.t, w.conn, "the run moves on", func(s *host.Status) bool {
		for name, part := range w.parts {
			if part.Exited() {
				w.t.Fatalf("%s left the run at %v", name, s.Time)
			}
		}
		for _, node := range s.Nodes {
			if node.State == "replaying" || node.State == "absent" {
				from = -1
				return false
			}
		}
		if from < 0 {
			from = s.Time
		}
		return s.Time > from+8
	})
	return w
}

// awaitJournal waits until a node has stored something more.
func (w *works) awaitJournal(node string) {
	w.t.Helper()
	log := journal.NewLog(w.conn, "r", node, "", 1, journal.Waiter{Log: slog.New(slog.DiscardHandler)})
	before, _ := log.Tail(w.t.Context())
	testkit.Eventually(w.t, node+" stores an entry", func() bool {
		tail, _ := log.Peek(context.Background(), node)
		return tail.Sequence > before.Sequence
	})
}

// finish runs to the end at full speed, and checks the results.
func (w *works) finish() {
	w.t.Helper()
	w.kill("Lathe").cast.start("Lathe")
	same(w.t, sequentialWorks(w.t), w.cast.finish())
}

var worksAnswer struct {
	sync.Mutex
	testkit.Outcome
}

func sequentialWorks(t *testing.T) testkit.Outcome {
	t.Helper()
	worksAnswer.Lock()
	defer worksAnswer.Unlock()
	if worksAnswer.Results == nil {
		out := t.TempDir()
		tandemWith(t, testkit.Python(t), "run", worksFile, "--mode", "sequential", "--out", out).Expect(0)
		worksAnswer.Outcome = testkit.ReadOutcome(t, out)
	}
	return worksAnswer.Outcome
}

func tandemWith(t *testing.T, env []string, args ...string) *testkit.Process {
	t.Helper()
	return testkit.Start(t, env, testkit.Build(t, "./cmd/tandem"), args...)
}

// lastingBroker can be started again at the same address, on the same store.
type lastingBroker struct {
	*testkit.Process
	t          *testing.T
	url, store string
}

func newLastingBroker(t *testing.T, flags ...string) *lastingBroker {
	b := &lastingBroker{t: t, url: "nats://" + unusedAddress(t), store: t.TempDir()}
	b.start(flags...)
	return b
}

func (b *lastingBroker) start(flags ...string) {
	b.t.Helper()
	b.Process, b.url = testkit.Broker(b.t, append(flags, "--listen", strings.TrimPrefix(b.url, "nats://"), "--store", b.store)...)
}

func listenOnLoopback(t *testing.T) net.Listener {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	return listener
}

// unusedAddress returns a port that stays free until it is wanted. Where the system allows,
// it is on a loopback address of its own, as on 127.0.0.1 any other test could be given it.
func unusedAddress(t testing.TB) string {
	t.Helper()
	listener, err := net.Listen("tcp", fmt.Sprintf("127.%d.%d.%d:0", 1+rand.N(250), rand.N(250), 1+rand.N(250)))
	if err != nil {
		listener, err = net.Listen("tcp", "127.0.0.1:0")
	}
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	return listener.Addr().String()
}

func TestTheWorksHaveEveryIRM(t *testing.T) {
	t.Parallel()
	testkit.Tandem(t, "check", worksFile).Expect(0, "A.1", "A.2", "A.3", "B.1", "C.1", "D.1")
	for _, sink := range []string{"Lathe.Done", "Lathe.Heard", "Paint.Heard"} {
		if rows := testkit.RowsBySink(t, sequentialWorks(t).Entities)[sink]; len(rows) < 50 {
			t.Errorf("only %d entities reached %s", len(rows), sink)
		}
	}
}
