package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/tandem-sim/tandem/internal/bus/journal"
	"github.com/tandem-sim/tandem/internal/bus/transport"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/testkit"
)

const often = "--checkpoint-every=20ms"

func fromCheckpoint(name string) string { return name + " goes on from its checkpoint" }

func awaitCheckpoints(figures probed, part string, count float64) {
	figures.t.Helper()
	testkit.Eventually(figures.t, part+" has stored its checkpoints", func() bool {
		return figures.figure(fmt.Sprintf("tandem_checkpoints_total{part=%q}", part)) >= count
	})
}

func streamOf(t *testing.T, conn *nats.Conn) jetstream.Stream {
	return orPanic(orPanic(jetstream.New(conn)).Stream(t.Context(), journal.StreamName("r")))
}

func entryAt(t *testing.T, stream jetstream.Stream, node string, from uint64) *jetstream.RawStreamMsg {
	message, _ := stream.GetMsg(t.Context(), from, jetstream.WithGetMsgSubject(transport.JournalSubject("r", node))) // nil for none
	return message
}

func awaitTrim(t *testing.T, stream jetstream.Stream, node string) {
	t.Helper()
	testkit.Eventually(t, "the journal of "+node+" starts with a checkpoint", func() bool {
		oldest := entryAt(t, stream, node, 1)
		return oldest != nil && protocol.PieceIn(oldest.Data) != nil
	})
}

func TestEachPartGoesOnFromItsCheckpointBesideOneThatHasNone(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	w := newWorks(t, url, often).start(worksParts...).advance()
	stream := streamOf(t, w.conn)
	for _, node := range []string{"Lathe", "Oven", "@arbiter-0", "@variable-stock"} {
		awaitTrim(t, stream, node)
	}
	w.kill(worksParts...).start(worksParts...).advance()
	w.parts["Oven"].Await(fromCheckpoint("Oven"))
	w.parts["sharedstate"].Await(fromCheckpoint("the arbiter of fitter"))
	w.parts["sharedstate"].Await(fromCheckpoint("variable stock"))
	w.finish()
	if said := w.parts["Paint"].Stderr(); !strings.Contains(said, "running again from its journal") || strings.Contains(said, "checkpoint") {
		t.Errorf("the SimPy model said: %s", said)
	}
	left := orPanic(journal.Writers(t.Context(), w.conn, "r"))
	if !slices.Equal(left, []string{"@monitor", "@timecoord"}) {
		t.Errorf("the complete run has the journals of %v", left)
	}
}

func TestAMonitorThatWentOnFromACheckpointHasEveryRow(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	file := parcels(t, 50_000, 1)
	c := newCast(t, url, file, often).start("timecoord", "B")
	paced, monitor := c.spawn("A", "--set=time.pace=500"), c.spawn("monitor", anyMetricsPort)
	awaitCheckpoints(probe(t, monitor), "@monitor", 2)
	monitor.Kill()
	c.start("monitor").parts["monitor"].Await(fromCheckpoint("the monitor"))
	paced.Kill()
	same(t, sequentialOutcome(t, file), c.start("A").finish())
}

// hoard keeps every parcel, so that its state is larger than a message.
func hoard(t *testing.T) string {
	return testkit.WriteFile(t, "hoard.yaml", `
time: {end: 3000}
entities: {parcel: {note: string}}
federates:
  A: {blocks: {Make: {type: source, entity: parcel, every: 1, set: {note: `+strings.Repeat("x", 5000)+`}, to: Out}, Out: {type: exit}}}
  B:
    blocks:
      In: {type: entry, to: Wait}
      Wait: {type: queue, to: Keep}
      Keep: {type: activity, time: {exponential: 9}, set: {note: seen}, to: Done}
      Done: {type: sink}
links: [{from: A.Out, to: B.In, entity: parcel, travel: 1}]`)
}

func TestALargeCheckpointThatIsDamagedIsPassedOverOrNamed(t *testing.T) {
	t.Parallel()
	file := hoard(t)
	for _, lost := range []int{1, 2} {
		_, url := testkit.Broker(t)
		conn := connect(t, url)
		c := newCast(t, url, file, "--checkpoint-every=1h").start("timecoord", "monitor")
		paced := c.spawn("A", "--set=time.pace=100")
		for reached := 0.0; reached < 2; reached++ { // each stop takes a checkpoint
			b := c.spawn("B")
			from := awaitStatus(t, conn, "the run is under way", func(s *host.Status) bool { return s.Time > 300 && s.Nodes[1].State == "waiting" }).Time
			awaitStatus(t, conn, "it moves on", func(s *host.Status) bool { return s.Nodes[1].Time > from+10 })
			interrupt(t, b)
			b.Expect(1, "interrupted; to go on from here, run:", " federate --name B ")
		}
		var starts []uint64
		stream := streamOf(t, conn)
		for entry := entryAt(t, stream, "B", 1); entry != nil; entry = entryAt(t, stream, "B", entry.Sequence+1) {
			if piece := protocol.PieceIn(entry.Data); piece != nil && piece.Index == 1 && piece.Count > 16 {
				starts = append(starts, entry.Sequence)
			}
		}
		if len(starts) != 2 {
			t.Fatalf("there are %d checkpoints of over a megabyte", len(starts))
		}
		orPanic(0, stream.DeleteMsg(t.Context(), starts[1]))
		paced.Kill()
		if lost == 2 {
			orPanic(0, stream.Purge(t.Context(), jetstream.WithPurgeSubject(transport.JournalSubject("r", "B")), jetstream.WithPurgeSequence(starts[0])))
			c.start("B").parts["B"].Expect(1, "the journal of B: its checkpoint is damaged, and there is no older one")
			continue
		}
		same(t, sequentialOutcome(t, file), c.start("A", "B").finish())
		c.parts["B"].Expect(0, "the last checkpoint of B is damaged, so it goes further back")
	}
}

func TestAnInterruptedRunSaysHowToGoOnAndLosesNothing(t *testing.T) {
	t.Parallel()
	file := parcels(t, 4000, 1)
	for _, mode := range modes[1:] {
		store := "--store=" + t.TempDir() + "/a store"
		p := testkit.Tandem(t, "run", file, "--mode", mode, store, anyMetricsPort, "--set=time.pace=20", "--checkpoint-every=1h")
		figures := probe(t, p)
		testkit.Eventually(t, "the run is under way", func() bool { return figures.figure(`tandem_simulation_time{part="B"}`) > 20 })
		reached := figures.figure(`tandem_simulation_time{part="B"}`)
		interrupt(t, p)
		p.Expect(1, "tandem: interrupted; to go on from here, run:\n  ", " --mode "+mode+" '"+store+"' ")

		p, out := startRun(t, nil, file, store)
		var from float64
		if _, err := fmt.Sscan(p.Expect(0).Await(fromCheckpoint("B")+` at (\d+)`), &from); err != nil || from < reached {
			t.Errorf("it had reached %v, and went on from %v (%v)", reached, from, err)
		}
		same(t, sequentialOutcome(t, file), testkit.ReadOutcome(t, out))
	}
}

func TestAClientIsRestoredAtItsOwnTimeAfterStepsThatItNeverToldOf(t *testing.T) {
	t.Parallel()
	file, env, store := joining("counter.yaml"), testkit.Python(t), "--store="+t.TempDir()
	p, _ := startRun(t, env, file, store, anyMetricsPort, "--set=time.pace=500", often)
	awaitCheckpoints(probe(t, p), "Counter", 10)
	interrupt(t, p)
	p.Expect(1)
	p, out := startRun(t, env, file, store)
	p.Expect(0, fromCheckpoint("Counter"))
	p, want := startRun(t, env, file, "--mode=sequential")
	p.Expect(0)
	same(t, testkit.ReadOutcome(t, want), testkit.ReadOutcome(t, out))
}

func TestAReaderOfVariablesThatOnlyWaitsIsTrimmedToo(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	startRun(t, nil, "testdata/idle-reader.yaml", "--nats", url, "--run=r", "--group=none", often)
	conn := connect(t, url)
	awaitStatus(t, conn, "the run is under way", func(s *host.Status) bool { return s.Time > 0 })
	awaitTrim(t, streamOf(t, conn), "Reader")
}

func TestUsersModelsGoOnFromTheirCheckpoints(t *testing.T) {
	t.Parallel()
	file, oven := joining("relay.yaml"), testkit.Build(t, "./e2e/testdata/joining/oven")
	for name, command := range map[string][]string{"Go": {oven}, "Python": {"python3", "oven.py"}, "Go on the broker": {oven}} {
		t.Run(name, func(t *testing.T) {
			var env []string
			if name == "Python" {
				env = testkit.Python(t)
			}
			p, out := startRun(t, env, file, "--end=2000", "--mode=sequential", byCommand("Relay", command...))
			p.Expect(0)
			_, url := testkit.Broker(t)
			c := newCast(t, url, file, "--end=2000", often)
			start := func() *testkit.Process {
				return testkit.Start(t, nil, oven, append([]string{file, "--name=Relay"}, c.flags...)...)
			}
			if c.env = env; name != "Go on the broker" {
				c.flags, start = append(c.flags, byCommand("Relay", command...)), func() *testkit.Process { return c.spawn("Relay") }
			}
			c.start("timecoord", "sharedstate", "monitor", "Store")
			paced, first, conn := c.spawn("Feed", "--set=time.pace=10"), start(), connect(t, url)
			awaitStatus(t, conn, "the run is under way", func(s *host.Status) bool { return s.Time > 10 })
			awaitTrim(t, streamOf(t, conn), "Relay")
			first.Kill()
			paced.Kill()
			c.parts["Relay"] = start()
			same(t, testkit.ReadOutcome(t, out), c.start("Feed").finish())
			c.parts["Relay"].Expect(0, fromCheckpoint("Relay"))
		})
	}
}

func TestAJournalThatCannotBeTrimmedGetsOneWarning(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	orPanic(orPanic(jetstream.New(connect(t, url))).CreateStream(t.Context(), jetstream.StreamConfig{
		Name: journal.StreamName("r"), Subjects: []string{transport.JournalSubject("r", "*")}, AllowDirect: true, DenyPurge: true,
	}))
	file := parcels(t, 50, 1)
	p, out := startRun(t, nil, file, "--nats", url, "--run=r", often, "--set=time.pace=50")
	if said := p.Expect(0).Stderr(); strings.Count(said, "the broker does not let it be trimmed") != 1 {
		t.Errorf("the run said: %s", said)
	}
	same(t, sequentialOutcome(t, file), testkit.ReadOutcome(t, out))
}

// The store was stopped in mid-run, and its journals trimmed, so nothing but the checkpoints can bring it on.
func TestTheStoredCheckpointsOfFormat2StillResume(t *testing.T) {
	t.Parallel()
	folder := testkit.Path("testdata", "format-2")
	env := []string{testkit.Python(t)[0] + string(os.PathListSeparator) + filepath.Dir(testkit.Build(t, "./testdata/format-2/kiln"))}
	var said []string
	for _, name := range []string{"Press", "Paint", "Pack", "Kiln", "Rack", "the arbiter of fitter", "variable stock", "the monitor"} {
		said = append(said, fromCheckpoint(name))
	}
	resume(t, env, folder+"/federation.yaml", folder+"/store", folder, said...)
}
