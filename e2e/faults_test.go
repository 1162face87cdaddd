package e2e

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/testkit"
)

// These are faults that users of other runtimes have met.

// sampler sends entities from A through an idle B to C, with no delay on the way.
func sampler(t *testing.T, time, source string) string {
	return testkit.WriteFile(t, "sampler.yaml", fmt.Sprintf(`
time: %s
entities: {p: {text: string}}
federates:
  A: {blocks: {New: {type: source, entity: p, %s, to: Out}, Out: {type: exit}}}
  B: {blocks: {In: {type: entry, to: Out}, Out: {type: exit}}}
  C: {blocks: {In: {type: entry, to: Done}, Done: {type: sink}}}
links: [{from: A.Out, to: B.In, entity: p}, {from: B.Out, to: C.In, entity: p}]`, time, source))
}

func checkArrivalTimes(t *testing.T, got testkit.Outcome, want ...float64) {
	t.Helper()
	var times []float64
	for _, row := range testkit.RowsBySink(t, got.Entities)["C.Done"] {
		times = append(times, orPanic(strconv.ParseFloat(row[2], 64)))
	}
	if !slices.Equal(times, want) {
		t.Errorf("entities arrived at %v, want %v", times, want)
	}
}

func Test128HertzIsExact(t *testing.T) {
	t.Parallel()
	var want []float64
	for i := 1; i < 256; i++ {
		want = append(want, float64(i)/128)
	}
	checkArrivalTimes(t, inEveryMode(t, sampler(t, "{unit: s, end: 2, ticks_per_unit: 128}", "every: 0.0078125")), want...)
}

func TestTheLargestTimeStallsNobody(t *testing.T) {
	t.Parallel()
	// The next entity would come at the very end, and the one after it beyond any clock.
	file := sampler(t, fmt.Sprintf("{end: %d, ticks_per_unit: 1}", int64(1)<<62), fmt.Sprint("every: ", int64(1)<<60))
	checkArrivalTimes(t, inEveryMode(t, file), 1<<60, 2<<60, 3<<60)
	checkArrivalTimes(t, inEveryMode(t, file, "--set", fmt.Sprint("links.0.travel=", int64(1)<<62)))
}

func TestJoinOrderBreaksNoTies(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	conn := connect(t, url)
	for _, order := range [][]string{{"North", "South"}, {"South", "North"}} {
		c := newCast(t, url, testkit.Case("b1-resource")).start("timecoord", "monitor", "sharedstate", order[0])
		awaitStatus(t, conn, order[0]+" has joined", func(s *host.Status) bool {
			return slices.ContainsFunc(s.Nodes, func(n protocol.NodeStatus) bool { return n.Name == order[0] && n.State != "absent" })
		})
		testkit.CheckRows(t, "b1-resource", c.start(order[1]).finish().Entities)
		testkit.Tandem(t, "delete", "--nats", url, "--run", "r").Expect(0)
	}
}

func TestALargeEntityArrivesWholeOrIsRefusedWithTheLimit(t *testing.T) {
	t.Parallel()
	source := func(size int) string { return "every: 1, set: {text: " + strings.Repeat("x", size) + "}" }
	if got := inEveryMode(t, sampler(t, "{end: 4}", source(400_000))); strings.Count(got.Entities, strings.Repeat("x", 400_000)) != 3 {
		t.Errorf("three entities made %d bytes of rows", len(got.Entities))
	}
	for _, mode := range modes {
		testkit.Tandem(t, "run", sampler(t, "{end: 4}", source(1<<20)), "--mode", mode).Expect(1, "and the limit is 524288")
	}
}
