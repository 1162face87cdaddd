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

// BenchmarkJournalSize runs the ring in processes, and then ten times as long, with a checkpoint every second.
func BenchmarkJournalSize(b *testing.B) {
	for _, end := range []string{"60000", "600000"} {
		b.Run(end, func(b *testing.B) {
			for b.Loop() {
				store := b.TempDir()
				_, url := testkit.Broker(b, "--store", store)
				conn := orPanic(transport.Broker{URL: url}.Connect(b.Context(), "test", slog.New(slog.DiscardHandler)))
				size := func() (bytes uint64) {
					for _, run := range orPanic(journal.List(b.Context(), conn)) {
						bytes += run.Bytes
					}
					return bytes
				}
				p := testkit.Tandem(b, "run", testkit.Case("bench-ring"), "--mode=processes", "--end", end, "--nats", url, "--run=r", "--checkpoint-every=1s")
				var most uint64
				var onDisk int64
				testkit.Eventually(b, "the run ends", func() bool {
					most, onDisk = max(most, size()), max(onDisk, bytesUnder(store))
					return p.Exited()
				})
				p.Expect(0)
				b.ReportMetric(float64(most)/1e3, "kB-at-most")
				b.ReportMetric(float64(size())/1e3, "kB-at-the-end")
				b.ReportMetric(float64(onDisk)/1e3, "kB-on-disk")
				conn.Close()
			}
		})
	}
}

// BenchmarkCheckpoints runs with checkpoints a hundred times as often as by default, and with none, by turns.
func BenchmarkCheckpoints(b *testing.B) {
	for name, end := range map[string]string{"bicycle": "10000000", "phold": "60000", "blood-supply": "70d"} {
		b.Run(name, func(b *testing.B) {
			seconds := map[string]float64{}
			for b.Loop() {
				for _, every := range []string{"0", "100ms"} {
					out := b.TempDir()
					testkit.Tandem(b, "run", testkit.Path("examples", name), "--end", end, "--store", b.TempDir(), "--checkpoint-every", every, "--out", out).Expect(0)
					seconds[every] += testkit.ReadOutcome(b, out).Execution.WallSeconds
				}
			}
			b.ReportMetric(seconds["100ms"]/seconds["0"], "ratio")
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

// BenchmarkRecovery kills the bicycle factory's BAL, at 1 ms an event, just before a
// checkpoint is due. It times it from its new start until it is past where it had been.
func BenchmarkRecovery(b *testing.B) {
	for _, after := range []time.Duration{9500 * time.Millisecond, 99500 * time.Millisecond} {
		b.Run(after.String(), func(b *testing.B) {
			for b.Loop() {
				b.ReportMetric(timeRecovery(b, after, "WPL", "FPL", "BAL").Seconds(), "s-to-recover")
			}
		})
	}
}

func timeRecovery(b *testing.B, after time.Duration, parts ...string) time.Duration {
	_, url := testkit.Broker(b)
	conn := orPanic(transport.Broker{URL: url}.Connect(b.Context(), "test", slog.New(slog.DiscardHandler)))
	defer conn.Close()
	var last *testkit.Process
	start := func(name string) {
		args := []string{"federate", "--name", name, "--granularity=1ms"}
		if slices.Contains([]string{"timecoord", "monitor"}, name) {
			args = []string{name}
		}
		last = testkit.Tandem(b, append(args, testkit.Case("bicycle"), "--end", "1e9", "--nats", url, "--run", "r")...)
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
	await(func(protocol.NodeStatus) bool { return time.Since(began) > after })
	last.Kill()
	reached := await(func(n protocol.NodeStatus) bool { return n.State == "silent" }).Time
	began = time.Now()
	start(victim)
	await(func(n protocol.NodeStatus) bool { return n.Time > reached && n.State != "replaying" })
	return time.Since(began)
}
