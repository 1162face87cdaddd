package e2e

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"net"
	"slices"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/tandem-sim/tandem/internal/testkit"
	wire "github.com/tandem-sim/tandem/internal/testkit/hlaclient"
)

const ringNodes, ringSecond = 4, 1_000_000

var externalRing = []string{example("ring"), "--set=federates.node={external: true, replicas: 4}"}

func ringName(index int) string { return fmt.Sprint("node-", (index+ringNodes)%ringNodes) }

// ringNode plays one node to the end, and returns the time of a lap in the second half of the run.
type ringNode func(address string, index int) time.Duration

// handOver runs the ring with every node behind a flag, "gateway" or "hla".
func handOver(b *testing.B, mode, flag string, hops int, play ringNode) float64 {
	args := append([]string{"run", "--mode", mode, fmt.Sprint("--end=", hops)}, externalRing...)
	for index := range ringNodes {
		args = append(args, fmt.Sprintf("--%s=%s=127.0.0.1:0", flag, ringName(index)))
	}
	run := testkit.Tandem(b, args...)
	var playing sync.WaitGroup
	var laps [ringNodes]time.Duration
	for index := range laps {
		address := run.Await(` of ` + ringName(index) + ` is listening on (\S+)\n`)
		playing.Go(func() { laps[index] = play(address, index) })
	}
	playing.Wait()
	run.Expect(0)
	return float64(laps[0].Nanoseconds()) / ringNodes / 1000
}

// compareOnRing takes turns, so that both see the same machine, and reports medians.
func compareOnRing(b *testing.B, hops int, gateway, hla ringNode) {
	for _, mode := range []string{"embedded", "processes"} {
		b.Run(mode, func(b *testing.B) {
			var plain, federated []float64
			for b.Loop() {
				plain, federated = append(plain, handOver(b, mode, "gateway", hops, gateway)), append(federated, handOver(b, mode, "hla", hops, hla))
			}
			median := func(all []float64) float64 { return slices.Sorted(slices.Values(all))[len(all)/2] }
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(median(plain), "gateway-µs")
			b.ReportMetric(median(federated), "hla-µs")
			b.ReportMetric(median(federated)/median(plain), "ratio")
		})
	}
}

func lapTime(ends []time.Time) time.Duration {
	ends = ends[len(ends)/2:]
	return ends[len(ends)-1].Sub(ends[0]) / time.Duration(len(ends)-1)
}

func hlaRingNode(b *testing.B) ringNode {
	return func(address string, index int) time.Duration {
		c, name, next := wire.Joined(b, address), ringName(index), ringName(index+1)
		c.Transfer(wire.Subscribe, "token", ringName(index-1), name)
		out := c.Transfer(wire.Publish, "token", name, next)
		now := c.ManageTime(wire.Ticks(ringSecond))
		var ends []time.Time
		for tokens := make([]wire.Delivery, max(1-index, 0)); now.Ticks() < math.MaxInt64; now, tokens = c.Advance(wire.NMR, wire.Ticks(math.MaxInt64)) {
			for _, token := range tokens {
				ends = append(ends, time.Now())
				c.Call(wire.Send, out.At(wire.Ticks(now.Ticks()+ringSecond), wire.Record("token", name, next), token.Tag))
			}
		}
		c.Leave()
		return lapTime(ends)
	}
}

// gatewayRingNode has no use for a window on the ring. In version 2 its send has no reply, and goes with its advance.
func gatewayRingNode(b *testing.B, version int) ringNode {
	return func(address string, index int) time.Duration {
		socket := orPanic(net.Dial("tcp", address))
		defer socket.Close()
		type arrival struct{ Entity json.RawMessage }
		var reply struct {
			Ended    bool
			Arrivals []arrival
			Error    string
		}
		replies, unsent := bufio.NewReader(socket), ""
		ask := func(request string) {
			_, _ = io.WriteString(socket, unsent+request+"\n")
			unsent, reply.Arrivals = "", nil
			if err := json.Unmarshal(orPanic(replies.ReadBytes('\n')), &reply); err != nil || reply.Error != "" {
				b.Fatal(err, reply.Error)
			}
		}
		ask(fmt.Sprintf(`{"op":"hello","version":%d}`, version))
		if index == 0 {
			reply.Arrivals = []arrival{{[]byte("{}")}}
		}
		var ends []time.Time
		for ; !reply.Ended; ask(`{"op":"advance"}`) {
			for _, token := range reply.Arrivals {
				ends = append(ends, time.Now())
				if send := `{"op":"send","exit":"Out","entity":` + string(token.Entity) + "}"; version == 1 {
					ask(send)
				} else {
					unsent += send + "\n"
				}
			}
		}
		ask(`{"op":"finish"}`)
		return lapTime(ends)
	}
}

// BenchmarkHLARing has clients in Go that wait for each reply, and do little else.
func BenchmarkHLARing(b *testing.B) {
	for _, version := range []int{1, 2} {
		b.Run(fmt.Sprint("gateway-v", version), func(b *testing.B) { compareOnRing(b, 10_000, gatewayRingNode(b, version), hlaRingNode(b)) })
	}
}

// BenchmarkHLARingOnFedProClient has a Java process for each node.
func BenchmarkHLARingOnFedProClient(b *testing.B) {
	java, fom := compileFederates(b, "hla4"), fomOf(b, externalRing...)
	node := func(class string) ringNode {
		return func(address string, index int) time.Duration {
			p := java.start(class, address, "unasked", fom, strconv.Itoa(index), strconv.Itoa(ringNodes)).Expect(0)
			return time.Duration(orPanic(strconv.ParseInt(p.Await(`(\d+) ns a lap`), 10, 64)))
		}
	}
	compareOnRing(b, 100_000, node("GatewayNode"), node("RingNode"))
}
