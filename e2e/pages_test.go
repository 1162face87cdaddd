package e2e

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
)

const markup = `"><img src=x onerror=injected=1><script>injected=1</script>`

// hostileFile has markup wherever a federation file allows text.
func hostileFile(t *testing.T) string {
	return testkit.WriteFile(t, "hostile.yaml", strings.ReplaceAll(`
name: '</title></style>MARKUP`+strings.Repeat("W", 300)+`'
time: {end: 100, warmup: 10, unit: '</svg>MARKUP'}
entities: {p: {text: string}}
shared:
  resources: {'tool MARKUP': {capacity: 1, users: [A]}}
  events: {'bell MARKUP': {senders: [A], receivers: [B], notice: 1}}
  variables: {v: {initial: 'MARKUP', writers: [A], readers: [B]}}
federates:
  A:
    blocks:
      New: {type: source, entity: p, every: {exponential: 1}, set: {text: 'MARKUP'}, fire: 'bell MARKUP', to: 'queue MARKUP'}
      'queue MARKUP': {type: queue, to: 'MARKUP'}
      'MARKUP': {type: activity, time: 0.9, uses: {'tool MARKUP': 1}, write: {v: '=entity.text + string(count)'}, to: 'exit MARKUP'}
      'exit MARKUP': {type: exit}
  B:
    blocks:
      In: {type: entry, to: 'sink MARKUP'}
      'sink MARKUP': {type: sink}
links: [{from: 'A.exit MARKUP', to: B.In, entity: p, travel: '=len("<img src=x>") - 10'}]`, "MARKUP", markup))
}

func pageOf(p *testkit.Process) string { return p.Await(`the live page is at (\S+)\n`) }

func download(t *testing.T, address string) string {
	t.Helper()
	response, err := http.Get(address)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != http.StatusOK {
		t.Fatalf("%s: %s, %v", address, response.Status, err)
	}
	return string(body)
}

func checkHolds(t *testing.T, page string, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if !strings.Contains(page, text) {
			t.Errorf("the page lacks %q", text)
		}
	}
}

func reportOf(t *testing.T, args ...string) string {
	t.Helper()
	out := t.TempDir()
	testkit.Tandem(t, append([]string{"run", "--out", out}, args...)...).Expect(0)
	page := testkit.ReadFile(t, filepath.Join(out, "report.html"))
	for _, fault := range []string{"NaN", "Inf", "ZgotmplZ", "%!"} {
		if strings.Contains(page, fault) {
			t.Errorf("the report of %v holds %s", args, fault)
		}
	}
	return page
}

func TestEveryModeWritesAReport(t *testing.T) {
	t.Parallel()
	for _, mode := range modes {
		page := reportOf(t, testkit.Case("bicycle"), "--mode", mode, "--set", "links.2.lookahead=10")
		checkHolds(t, page, "2,493", "349.6", "74.8%", "6,659 sent", `class="line"`, `class="columns"`, "Travel is never below 100 min", mode+" mode")
		if measured := strings.Contains(page, "Share of wall-clock time"); measured == (mode == "sequential") {
			t.Errorf("in %s mode, waiting is shown: %v", mode, measured)
		}
	}
}

func TestTheReportOfEachCaseAndOfRunsInWhichLittleHappens(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"a2-bounded", "b1-resource", "c1-events", "d1-variables", "zero-cycle", "bench-phold", "bench-ring"} {
		checkHolds(t, reportOf(t, testkit.Case(name), "--mode", "sequential", "--end", "100"), `id="topology"`)
	}
	checkHolds(t, reportOf(t, testkit.Case("bicycle"), "--end", "0.000001"), "3 federates")
	checkHolds(t, reportOf(t, testkit.WriteFile(t, "stuck.yaml", `
time: {end: 50, warmup: 5}
entities: {p: {}}
federates:
  A: {blocks: {New: {type: source, entity: p, every: 1, to: Cut}, Cut: {type: activity, time: 2, to: Weld}, Weld: {type: activity, time: 3, to: Cut}}}`)),
		"<h2>Stuck</h2>", "<td>A.Weld</td>", "a warm-up of 5.")
}

func TestTheReportStaysSmallWithAThousandFederates(t *testing.T) {
	t.Parallel()
	const model = "blocks: {New: {type: source, entity: p, every: 1, to: Wait}, Wait: {type: queue, to: Work}, Work: {type: activity, time: 2, to: Done}, Done: {type: sink}}"
	const head = "time: {end: 20}\nentities: {p: {}}\nfederates:\n"
	var distinct strings.Builder
	for i := range 1000 {
		fmt.Fprintf(&distinct, "  F%d: {%s}\n", i, model)
	}
	for federates, want := range map[string]string{"  F: {replicas: 1000, " + model + "}": "F × 1000", distinct.String(): "960 more are not shown"} {
		page := reportOf(t, testkit.WriteFile(t, "many.yaml", head+federates), "--mode", "sequential")
		if checkHolds(t, page, want, "9,000"); len(page) > 200_000 {
			t.Errorf("the report has %d bytes", len(page))
		}
	}
}

func TestAPortThatCannotBeOpenedStopsNothingButTheCommand(t *testing.T) {
	t.Parallel()
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer taken.Close()
	_, broker := testkit.Broker(t)
	file, out := testkit.Case("zero-cycle"), t.TempDir()
	testkit.Tandem(t, "run", file, "--out", out).Expect(0)
	for _, command := range []string{"run", "monitor"} {
		for _, address := range []string{taken.Addr().String(), "8080"} {
			testkit.Tandem(t, command, file, "--out", out, "--nats", broker, "--listen", address).Expect(2, "the live page cannot listen on "+address)
		}
	}
	testkit.CheckRows(t, "zero-cycle", testkit.ReadOutcome(t, out).Entities)
	testkit.Tandem(t, "run", file, "--linger").Expect(2, "needs --listen")
}

func TestEveryModeServesItsProgressAndThenItsResults(t *testing.T) {
	t.Parallel()
	for _, mode := range modes {
		args := []string{"run", testkit.Case("bicycle"), "--mode", mode, "--listen", "127.0.0.1:0"}
		slow := testkit.Tandem(t, append(args, "--set", "time.pace=100")...)
		testkit.Eventually(t, "the page shows progress in "+mode+" mode", func() bool { return strings.Contains(download(t, pageOf(slow)), " to go") })
		interrupt(t, slow)
		slow.Expect(1)

		done := testkit.Tandem(t, append(args, "--end", "3000", "--linger", "--json")...)
		done.Await(`(?m)^}\n`)
		if served := download(t, pageOf(done)+"results.json"); served != done.Stdout() {
			t.Errorf("%s mode served %.200s", mode, served)
		}
		testkit.CheckRows(t, "bicycle", download(t, pageOf(done)+"entities.csv"))
		interrupt(t, done)
		done.Expect(0)
	}
}

func TestThePagesInABrowser(t *testing.T) {
	t.Parallel()
	b := newBrowser(t)
	file := hostileFile(t)
	_, broker := testkit.Broker(t)

	// A run that is too slow to end shows each state in turn, without a reload.
	c := newCast(t, broker, file, "--set", "time.end=1000000", "--set", "time.pace=5")
	monitor := c.spawn("monitor", "--listen", "127.0.0.1:0")
	b.open(pageOf(monitor))
	b.await("starting", "waiting for the time coordinator", markup)
	c.start("timecoord", "sharedstate", "A")
	b.await("starting", "waiting for B to join")
	c.start("B")
	b.await("running", " a second", "tool "+markup, `injected=1\u003c/script\u003e`)
	c.parts["A"].Kill()
	b.await("stalled", "waiting to hear from A", "waits for A")
	b.checkHarmless(pageOf(monitor))
	monitor.Kill()
	b.await("connection lost")

	b = newBrowser(t)
	c = newCast(t, broker, file, "--run", "whole")
	monitor = c.spawn("monitor", "--listen", "127.0.0.1:0", "--linger")
	b.open(pageOf(monitor))
	c.start("timecoord", "sharedstate", "A", "B")
	b.await("complete", "100.0%", "report.html")
	b.checkHarmless(pageOf(monitor))
	b.open(b.evaluate(`document.querySelector("#banner a").href`))
	b.await("Time in system", "B.sink "+markup)
	b.checkHarmless(pageOf(monitor))

	b.requests = nil
	report := (&url.URL{Scheme: "file", Path: filepath.ToSlash(filepath.Join(c.out, "report.html"))}).String()
	b.open(report)
	b.await("A.queue "+markup, "A."+markup, "bell "+markup, "tool "+markup, "A.exit "+markup+" → B.In", "warm-up")
	b.checkHarmless(report)
	light, dark, printed := b.background("", "light"), b.background("", "dark"), b.background("print", "dark")
	if light != "rgb(244, 245, 247)" || dark != "rgb(15, 19, 25)" || printed != "rgb(255, 255, 255)" {
		t.Errorf("the backgrounds are %s in light, %s in dark and %s in print", light, dark, printed)
	}

	b.requests = nil
	scenarios := testkit.WriteFile(t, "scenarios.yaml", fmt.Sprintf("%q: {time.end: 30}\nLonger: {time.end: 60}", markup))
	testkit.Tandem(t, "run", file, "--scenarios", scenarios, "--replications=2", "--out", c.out).Expect(0)
	b.open(report)
	b.await("Side by side", "Against time.end", markup, "higher")
	b.checkHarmless(report)
	b.open(b.evaluate(`document.querySelector("#scenarios a").href`))
	b.await("Time in system", "seeds 1 to 2")
}
