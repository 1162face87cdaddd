package e2e

import (
	"context"
	"log/slog"
	"slices"
	"testing"
	"time"

	"github.com/tandem-sim/tandem/internal/bus/journal"
	"github.com/tandem-sim/tandem/internal/bus/transport"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/testkit"
)

func BenchmarkJournalSize(b *testing.B) {
	for _, c := range []struct{ name, file, end string }{
		{"bicycle", testkit.Case("bicycle"), "1000000"}, {"ring", testkit.Case("bench-ring"), "20000"}, {"works", worksFile, "6000"},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				_, url := testkit.Broker(b)
				out := b.TempDir()
				testkit.Start(b, testkit.Python(b), testkit.Build(b, "./cmd/tandem"), "run", c.file, "--end", c.end, "--nats", url, "--run", "r", "--out", out).Expect(0)
				var transfers int64
				for _, link := range testkit.ReadOutcome(b, out).Links {
					transfers += link.Sent
				}
				conn := orPanic(transport.Broker{URL: url}.Connect(b.Context(), "test", slog.New(slog.DiscardHandler)))
				size := orPanic(journal.List(b.Context(), conn))[0]
				conn.Close()
				b.ReportMetric(float64(transfers), "transfers")
				b.ReportMetric(float64(size.Entries), "entries")
				b.ReportMetric(float64(size.Bytes)/float64(transfers), "B/transfer")
			}
		})
	}
}

// BenchmarkSync runs on a broker that syncs every write and on one that does not, by turns.
func BenchmarkSync(b *testing.B) {
	for name, end := range map[string]string{"bicycle": "1000000", "bench-ring": "20000"} {
		b.Run(name, func(b *testing.B) {
			seconds := map[string]float64{}
			for b.Loop() {
				for _, flag := range []string{"--sync=false", "--sync"} {
					_, url := testkit.Broker(b, flag)
					out := b.TempDir()
					testkit.Tandem(b, "run", testkit.Case(name), "--end", end, "--nats", url, "--run", "r", "--out", out).Expect(0)
					seconds[flag] += testkit.ReadOutcome(b, out).Execution.WallSeconds
				}
			}
			b.ReportMetric(seconds["--sync"]/seconds["--sync=false"], "ratio")
		})
	}
}

// BenchmarkRecovery kills the last of a run's parts after ten seconds at full
// speed, and times it from its new start until it is past where it had been.
func BenchmarkRecovery(b *testing.B) {
	for _, c := range []struct {
		name, file, granularity string
		parts                   []string
	}{
		{"ring", testkit.Case("bench-ring"), "0", []string{"node-0", "node-1", "node-2", "node-3"}},
		{"bicycle", testkit.Case("bicycle"), "0", []string{"WPL", "FPL", "BAL"}},
		{"bicycle-1ms", testkit.Case("bicycle"), "1ms", []string{"WPL", "FPL", "BAL"}},
		{"works", worksFile, "0", []string{"sharedstate", "Lathe", "Oven", "Paint"}},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				ran, recovered := timeRecovery(b, c.file, c.granularity, c.parts)
				b.ReportMetric(recovered.Seconds(), "s-to-recover")
				b.ReportMetric(100*recovered.Seconds()/ran.Seconds(), "%-of-run")
			}
		})
	}
}

func timeRecovery(b *testing.B, file, granularity string, parts []string) (ran, recovered time.Duration) {
	_, url := testkit.Broker(b)
	conn := orPanic(transport.Broker{URL: url}.Connect(b.Context(), "test", slog.New(slog.DiscardHandler)))
	defer conn.Close()
	var last *testkit.Process
	start := func(name string) {
		args := []string{"federate", "--name", name, "--granularity", granularity}
		if slices.Contains([]string{"timecoord", "monitor", "sharedstate"}, name) {
			args = []string{name}
		}
		last = testkit.Start(b, testkit.Python(b), testkit.Build(b, "./cmd/tandem"), append(args, file, "--end", "1e9", "--nats", url, "--run", "r")...)
	}
	victim := parts[len(parts)-1]
	await := func(holds func(protocol.NodeStatus) bool) (node protocol.NodeStatus) {
		testkit.Eventually(b, victim+" gets there", func() bool {
			status, err := host.AskStatus(context.Background(), conn, "r")
			if err == nil {
				node = status.Nodes[slices.IndexFunc(status.Nodes, func(n protocol.NodeStatus) bool { return n.Name == victim })]
			}
			return err == nil && holds(node)
		})
		return node
	}
	for _, name := range append([]string{"timecoord", "monitor"}, parts...) {
		start(name)
	}
	await(func(n protocol.NodeStatus) bool { return n.Time > 0 })
	began := time.Now()
	await(func(protocol.NodeStatus) bool { return time.Since(began) > 10*time.Second })
	ran = time.Since(began)
	last.Kill()
	reached := await(func(n protocol.NodeStatus) bool { return n.State == "silent" }).Time
	began = time.Now()
	start(victim)
	await(func(n protocol.NodeStatus) bool { return n.Time > reached && n.State != "replaying" })
	return ran, time.Since(began)
}
