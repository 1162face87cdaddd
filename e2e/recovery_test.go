package e2e

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/testkit"
)

func TestEverythingKilledAtOnceResumes(t *testing.T) {
	t.Parallel()
	broker := newLastingBroker(t)
	w := newWorks(t, broker.url).start(worksParts...).advance()
	for range 2 {
		w.awaitJournal("Oven")
		_ = broker.Process.Process.Kill()
		w.kill(worksParts...).start(worksParts...)
		broker.start()
		w.advance().parts["Oven"].Await("Oven is running again from its journal")
	}
	w.finish()

	// With everyone gone, the journal alone gives the results again.
	again := newCast(t, broker.url, worksFile).start("monitor", "Oven")
	same(t, sequentialWorks(t), again.finish())
	again.parts["Oven"].Expect(0, "run r is already complete")
	again.spawn("monitor", "--seed", "2").Expect(1, "seed is 2 where the run has 1")
	again.spawn("timecoord").Expect(0, "run r is already complete")

	// A stray hides the outcome, until a coordinator has put it last again.
	orPanic(w.conn.RequestWithContext(t.Context(), "tandem.r.journal.@timecoord", []byte("stray")))
	again.spawn("timecoord").Expect(0, "run r is already complete")
	same(t, sequentialWorks(t), newCast(t, broker.url, worksFile).start("monitor").finish())
}

func bytesUnder(dir string) (total int64) {
	_ = filepath.WalkDir(dir, func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			if info, err := entry.Info(); err == nil {
				total += info.Size()
			}
		}
		return nil
	})
	return total
}

func TestARunWithAStoreIsKilledAndResumed(t *testing.T) {
	t.Parallel()
	for _, mode := range []string{"embedded", "processes"} {
		store, out := t.TempDir(), t.TempDir()
		args := []string{"run", worksFile, "--mode", mode, "--store", store, "--out", out}
		first := tandemWith(t, testkit.Python(t), append(args, worksPace)...)
		testkit.Eventually(t, "the journal has grown", func() bool { return first.Exited() || bytesUnder(store) > 15_000 })
		testkit.Tandem(t, "run", worksFile, "--store", store).Expect(1, "another broker is using the store")
		first.Kill()
		second := tandemWith(t, testkit.Python(t), args...).Expect(0)
		if same(t, sequentialWorks(t), testkit.ReadOutcome(t, out)); mode == "embedded" {
			second.Expect(0, "Paint is running again from its journal")
		}
	}
}

func TestAModelThatIsNotDeterministicIsCaught(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	w := newWorks(t, url)
	w.env = append(w.env, "PAINT_IS_FICKLE=1")
	w.start(worksParts...)
	awaitStatus(t, w.conn, "Oven has passed on three parts", func(s *host.Status) bool { return s.Sent[2] >= 3 })
	w.awaitJournal("Paint")
	w.awaitJournal("Paint") // the first may have been on its way already
	for _, part := range w.kill("Paint").start("Paint").parts {
		part.Expect(1, "Paint is not deterministic", "it now sends transfer 3 to Oven on link Paint.Out -> Oven.In", "serial 3")
	}
	checkNoResults(t, w.out)
}

func TestAFullStoreStopsTheRunAndLosesNothing(t *testing.T) {
	t.Parallel()
	broker := newLastingBroker(t, "--max-store", "30kB")
	w := newWorks(t, broker.url)
	for range 2 { // trying again with no more room does no harm
		for _, part := range w.cast.start(worksParts...).parts {
			part.Await("the broker's store is full; nothing is lost|is waiting for the time coordinator")
		}
		w.parts["timecoord"].Expect(1, "the broker's store is full; nothing is lost")
		w.kill(worksParts...)
		checkNoResults(t, w.out)
	}
	broker.Kill()
	broker.start("--max-store", "100MB")
	same(t, sequentialWorks(t), w.cast.start(worksParts...).finish())
	w.parts["Oven"].Expect(0, "running again from its journal")
}

func TestALostStoreStopsTheRun(t *testing.T) {
	t.Parallel()
	broker := newLastingBroker(t)
	w := newWorks(t, broker.url).start(worksParts...).advance()
	broker.Kill()
	broker.store = t.TempDir()
	broker.start()
	for _, part := range w.parts {
		part.Expect(1, "the broker has lost its store")
	}
}

func TestEntriesLostInAPowerCutAreNoticedAndARestartOfAllMendsThat(t *testing.T) {
	t.Parallel()
	broker, onDisk := newLastingBroker(t), t.TempDir()
	w := newWorks(t, broker.url).start(worksParts...).advance()
	broker.Kill()
	orPanic(0, os.CopyFS(onDisk, os.DirFS(broker.store)))
	broker.start()
	w.advance()
	// A sender that had lost nothing could go on storing, and note that others hold what they have lost.
	for _, sender := range []string{"Lathe", "Paint", "Oven", "@arbiter-0", "@variable-stock"} {
		w.awaitJournal(sender)
		w.awaitJournal(sender) // so the first has been confirmed
	}
	broker.Kill()
	broker.store = onDisk
	broker.start("--sync")
	for _, part := range w.parts {
		part.Expect(1, "has lost entries that", "start them all again")
	}
	same(t, sequentialWorks(t), w.cast.start(worksParts...).finish())
}

func TestRunsAreListedAndDeleted(t *testing.T) {
	t.Parallel()
	broker := newLastingBroker(t)
	bicycle := testkit.Case("bicycle")
	c := newCast(t, broker.url, bicycle).start("timecoord")
	awaitStatus(t, connect(t, broker.url), "the run is starting", func(*host.Status) bool { return true })
	remove := []string{"delete", "--nats", broker.url, "--run", "r"}
	testkit.Tandem(t, remove...).Expect(1, "run r is still starting")
	c.start("WPL", "FPL", "BAL", "monitor").finish()
	testkit.Tandem(t, "runs", "--nats", broker.url).Expect(0, "holds 1 journal\n", "\nr ")

	before := bytesUnder(broker.store)
	testkit.Tandem(t, remove...).Expect(0)
	testkit.Tandem(t, remove...).Expect(1, "no journal of that run")
	testkit.Tandem(t, "runs", "--nats", broker.url).Expect(0, "holds 0 journals")
	testkit.Eventually(t, "the room is given back", func() bool { return bytesUnder(broker.store) < before/10 })
	if got := testkit.Run(t, bicycle, "--nats", broker.url, "--run", "r", "--seed", "2"); got.Seed != 2 {
		t.Errorf("the ID was used again, and gave the results of seed %d", got.Seed)
	}
	c.spawn("timecoord", "--run", "other", "--journal-copies", "3").Expect(1, "the broker is not a cluster")
}

func TestAnEmbeddedRunMakesNoJournal(t *testing.T) {
	t.Parallel()
	broker := newLastingBroker(t)
	conn := connect(t, broker.url)
	heard, err := conn.SubscribeSync(">")
	if err != nil || conn.Flush() != nil {
		t.Fatal(err)
	}
	testkit.Run(t, testkit.Case("bicycle"), "--end", "3000", "--nats", broker.url)
	pending, _, _ := heard.Pending()
	for range pending {
		if message, _ := heard.NextMsgWithContext(t.Context()); strings.HasPrefix(message.Subject, "$JS.API.STREAM.") {
			t.Fatalf("the run used %s", message.Subject)
		}
	}
	if size := bytesUnder(broker.store); pending == 0 || size > 0 {
		t.Errorf("%d messages were heard, and the store has %d bytes", pending, size)
	}

	// Its own broker has no store at all, so it needs no folder for one.
	tandemWith(t, []string{"TMPDIR=" + filepath.Join(os.DevNull, "absent")}, "run", testkit.Case("bicycle"), "--end", "3000").Expect(0)
}

func TestALateJoinIsRepeatedFromItsRecordedTime(t *testing.T) {
	t.Parallel()
	file := testkit.WriteFile(t, "growing.yaml", `
time: {end: 6000}
entities: {p: {}}
federates:
  Gate: {blocks: {New: {type: source, entity: p, every: {exponential: 2}, to: Out}, Out: {type: exit}}}
  desk: {max_replicas: 3, blocks: {In: {type: entry, to: Done}, Done: {type: sink}}}
links: [{from: Gate.Out, to: desk.In, entity: p, travel: 1, pick: random}]`)
	_, url := testkit.Broker(t)
	conn := connect(t, url)
	c := newCast(t, url, file).start("timecoord", "monitor", "desk-0")
	paced := c.spawn("Gate", "--set", "time.pace=100")
	reached := awaitStatus(t, conn, "the run is under way", func(s *host.Status) bool { return s.Time > 20 }).Time
	c.start("desk-1")
	awaitStatus(t, conn, "desk-1 has joined", func(s *host.Status) bool {
		return len(s.Nodes) == 4 && s.Nodes[2].Time > 0
	})
	paced.Kill()
	c.parts["timecoord"].Kill()
	got := c.start("timecoord", "Gate").finish()
	joinedAt := got.Federates.Get("desk-1").JoinedAt
	if joinedAt < reached || got.Figure("desk-1.Done", "entered") == 0 {
		t.Fatalf("desk-1 joined at %v, and had %v entities", joinedAt, got.Figure("desk-1.Done", "entered"))
	}
	same(t, testkit.Run(t, file, "--mode", "sequential", "--set", fmt.Sprint("federates.desk.joins_at.1=", joinedAt)), got)
}
