package e2e

import (
	"fmt"
	"net"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	tracepb "go.opentelemetry.io/proto/otlp/trace/v1"

	"github.com/tandem-sim/tandem/internal/testkit"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

const (
	overHTTP   = "http/protobuf"
	everything = "OTEL_TRACES_SAMPLER=always_on"
	// The fourth wheel fails its inspection, and goes back to be mended.
	reworkedWheel = "80 WPL: create wheel, 80 WPL: Q1a, 80 WPL: W1a, 100 WPL: send Ex1, 200 BAL: receive En3a, 200 BAL: Q3a, 200 BAL: Inspect, " +
		"210 BAL: send Ex3, 310 WPL: receive En1b, 310 WPL: Q1b, 310 WPL: W1b, 327 WPL: send Ex1, 427 BAL: receive En3a, 427 BAL: Q3a, 430 BAL: Inspect, " +
		"440 BAL: send Ex3, 540 WPL: receive En1b, 540 WPL: Q1b, 540 WPL: W1b"
)

func traced(name string) string { return testkit.Path("e2e", "testdata", "traces", name) }

// runTraced runs a federation that must have nothing to say about its spans.
func runTraced(t *testing.T, c *collector, args ...string) (spans, testkit.Outcome) {
	t.Helper()
	p, out := startRun(t, c.env, args...)
	if p.Expect(0); strings.Contains(p.Stderr(), "spans") || strings.Contains(p.Stderr(), "traced") {
		t.Errorf("the run said: %s", p.Stderr())
	}
	return c.spans(), testkit.ReadOutcome(t, out)
}

func TestOneTracePassesThroughASimPyModelToItsSink(t *testing.T) {
	t.Parallel()
	for mode, protocol := range map[string]string{"sequential": overHTTP, "embedded": "grpc", "processes": overHTTP} {
		t.Run(mode, func(t *testing.T) {
			c := newCollector(t, protocol, append(testkit.Python(t), "OTEL_SERVICE_NAME=plant", "OTEL_RESOURCE_ATTRIBUTES=team=blue")...)
			all, _ := runTraced(t, c, traced("line.yaml"), "--mode", mode)
			toBooth := func(made int) string {
				return fmt.Sprintf("%[1]d Press: create part, %[1]d Press: send Out, %[2]d Paint: receive In, %[2]d Paint: Booth", made, made+1)
			}
			all.checkStory(t, toBooth(10)+", 14 Paint: send Out, 16 Store: receive In, 16 Store: sink Done")
			all.checkStory(t, "24 Paint: create box, 24 Paint: sink Boxes")
			if diff := cmp.Diff([]string{toBooth(10), toBooth(20)}, all.linked(all.only(t, "24 Paint: create box"))); diff != "" {
				t.Errorf("the links of the box (-want +got):\n%s", diff)
			}
			if all.only(t, "14 Paint: send Out").Kind != tracepb.Span_SPAN_KIND_PRODUCER || all.only(t, "16 Store: receive In").Kind != tracepb.Span_SPAN_KIND_CONSUMER {
				t.Error("a transfer is not a producer and a consumer")
			}
			all.named("Paint", "send Out").checkValues(t, "messaging.operation.name", "send")
			all.named("Paint", "receive In").checkValues(t, "messaging.operation.name", "receive")
			all.checkValues(t, "tandem.time_unit", "min")
			all.checkValues(t, "service.namespace", "plant")
			all.checkValues(t, "team", "blue")
			services := "Paint Press Store tandem-monitor tandem-timecoord"
			if mode == "sequential" {
				services = strings.TrimSuffix(services, " tandem-timecoord")
			}
			all.where(func(s span) bool { return s.Name == "run" && s.attributes["tandem.time"] == 100.0 }).checkValues(t, "service.name", services)
		})
	}
}

func TestTracingChangesNoResultAndAnAssemblyLinksItsParts(t *testing.T) {
	t.Parallel()
	want := testkit.Sequential(t, testkit.Load(t, testkit.Case("bicycle"), "time.end=1000"), nil)
	for _, mode := range modes {
		all, got := runTraced(t, newCollector(t, "grpc"), testkit.Case("bicycle"), "--end=1000", "--mode", mode)
		same(t, want, got)
		all.checkStory(t, reworkedWheel)
		all.checkStory(t, "180 BAL: create bicycle, 210 BAL: sink Done")
		var origins []string
		for _, story := range all.linked(all.only(t, "180 BAL: create bicycle")) {
			origin, _, _ := strings.Cut(story, ",")
			origins = append(origins, origin)
		}
		slices.Sort(origins)
		if diff := cmp.Diff([]string{"20 WPL: create wheel", "40 FPL: create frame", "40 WPL: create wheel"}, origins); diff != "" {
			t.Errorf("%s mode: the parts of the first bicycle (-want +got):\n%s", mode, diff)
		}
	}
}

func TestWaitsNameWhomTheyWaitedFor(t *testing.T) {
	t.Parallel()
	// WPL has the most work, so BAL must wait for it.
	all, _ := runTraced(t, newCollector(t, overHTTP, everything), testkit.Case("bicycle"), "--end=600", "--granularity=5ms")
	onLinks := all.named("BAL", "wait for grant").where(func(s span) bool { return s.attributes["tandem.link"] != nil })
	for _, s := range onLinks {
		if !strings.HasPrefix(s.attributes["tandem.link"].(string), s.attributes["tandem.waited_for"].(string)+".") || s.EndTimeUnixNano <= s.StartTimeUnixNano {
			t.Errorf("a wait has %v", s.attributes)
		}
	}
	if !strings.Contains(onLinks.values("tandem.waited_for"), "WPL") {
		t.Errorf("BAL waited only for %q", all.named("BAL", "wait for grant").values("tandem.waited_for"))
	}

	all, _ = runTraced(t, newCollector(t, overHTTP), testkit.Case("d1-variables"), noGroups)
	all.named("Auditor", "read stock").checkValues(t, "tandem.waited_for", "@variable-stock")
	all.named("Auditor", "read stock").checkValues(t, "tandem.writers", "Factory and Shop")
	all.named("tandem-sharedstate", "run").checkValues(t, "service.instance.id", "@variable-last @variable-stock")

	all, _ = runTraced(t, newCollector(t, overHTTP), testkit.Case("b1-resource"))
	request := spans{all.checkStory(t, "10 North: create job, 10 North: Wait, 10 North: Fit, 10 North: request fitter")}
	request.checkValues(t, "tandem.waited_for", "@arbiter-0")
	request.checkValues(t, "tandem.resource", "fitter")
	request.checkValues(t, "tandem.waited", "6.01") // as long as South works
}

// The frames come from a DEVS model behind a gateway, and the process-oriented assembly line is directly on the broker.
func TestGoModelsAreTracedAndTransfersCarryTheHeader(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	conn := connect(t, url)
	transfers := orPanic(conn.SubscribeSync("transferEntity.>"))
	if err := conn.Flush(); err != nil {
		t.Fatal(err)
	}
	c := newCollector(t, "grpc", everything)
	common := []string{
		testkit.Case("bicycle"), "--nats", url, "--run=r", "--end=1000", "--set=federates.BAL={external: true}",
		byCommand("FPL", testkit.Build(t, "./examples/bicycle-mixed/fpl")),
	}
	assembly := testkit.Start(t, c.env, testkit.Build(t, "./examples/bicycle-mixed/bal"), append([]string{"--name=BAL"}, common...)...)
	runTraced(t, c, common...)
	assembly.Expect(0)
	all := c.spans()
	all.checkStory(t, "80 WPL: create wheel, 80 WPL: Q1a, 80 WPL: W1a, 100 WPL: send Ex1, 200 BAL: receive En3a, 210 BAL: send Ex3, 310 WPL: receive En1b")
	all.checkStory(t, "40 FPL: create frame, 80 FPL: send Ex2, 180 BAL: receive En3b")

	producers := map[string]bool{}
	for _, s := range all.where(func(s span) bool { return s.Kind == tracepb.Span_SPAN_KIND_PRODUCER }) {
		producers[s.traceparent()] = true
	}
	for len(producers) > 0 {
		header := orPanic(transfers.NextMsgWithContext(t.Context())).Header.Get("traceparent")
		if !producers[header] {
			t.Fatalf("the header %q is not that of a producer's span", header)
		}
		delete(producers, header)
	}
}

func TestAGoModelAddsSpansThroughAGateway(t *testing.T) {
	t.Parallel()
	c := newCollector(t, overHTTP)
	p, _ := startRun(t, c.env, traced("line.yaml"), "--set=federates.Paint={external: true}")
	err := handler.Run(t.Context(), handler.Config{Gateway: p.Await(`listening on (\S+)\n`)}, handler.MainLoop(func(l *handler.Loop) error {
		for l.Advance(ets.Never) {
			for arrival := range l.Arrivals() {
				box := orPanic(l.NewEntity("box"))
				if !l.Trace("Booth", arrival.Entity) || !l.Trace("Pack", box, arrival.Entity, nil) || !l.Trace("Nowhere", nil) {
					t.Error("the model is told that the run is not traced")
				}
				if err := l.Sink("Boxes", box); err != nil {
					return err
				}
			}
		}
		return nil
	}))
	if p.Expect(0); err != nil {
		t.Fatal(err)
	}
	all := c.spans()
	all.checkStory(t, "11 Paint: create box, 11 Paint: sink Boxes")
	want := []string{"10 Press: create part, 10 Press: send Out, 11 Paint: receive In, 11 Paint: Booth"}
	if diff := cmp.Diff(want, all.linked(all.only(t, "11 Paint: create box"))); diff != "" {
		t.Errorf("the links of the box (-want +got):\n%s", diff)
	}
}

func TestAReplayMakesNoSpans(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	c := newCast(t, url, testkit.Case("bicycle"), "--end=20000")
	c.env = newCollector(t, overHTTP, everything).env
	first := c.start("timecoord", "monitor", "FPL", "BAL").spawn("WPL", "--set=time.pace=100", anyMetricsPort)
	figures := probe(t, first)
	testkit.Eventually(t, "WPL has passed 300", func() bool { return figures.figure(`tandem_simulation_time{part="WPL"}`) > 300 })
	for range 2 { // the first entry may have been sealed earlier
		const series = `tandem_journal_bytes_total{part="WPL"}`
		stored := figures.figure(series)
		testkit.Eventually(t, "its journal has grown", func() bool { return figures.figure(series) > stored })
	}
	first.Kill()

	second := newCollector(t, overHTTP, everything)
	c.env = second.env
	same(t, testkit.Sequential(t, testkit.Load(t, c.file, "time.end=20000"), nil), c.start("WPL").finish())
	all := second.spans()
	all.checkStory(t, "19000 WPL: create wheel, 19000 WPL: Q1a, 19000 WPL: W1a")
	if again := all.where(func(s span) bool { return s.attributes["tandem.time"].(float64) < 300 }); len(again) > 0 {
		t.Errorf("the replay made spans: %v", again)
	}
}

func TestTheDefaultSamplerBoundsALongRun(t *testing.T) {
	t.Parallel()
	all, _ := runTraced(t, newCollector(t, overHTTP), testkit.Case("bicycle"), "--mode=sequential")
	if wheels := len(all.named("WPL", "create wheel")); wheels < 25 || wheels > 150 {
		t.Errorf("%d of 5,000 wheels have traces", wheels)
	}
	for _, root := range all.where(func(s span) bool { return len(s.ParentSpanId) == 0 && s.Name != "run" }) {
		if !strings.HasPrefix(root.Name, "create ") || root.Name == "create bicycle" && len(root.Links) == 0 || root.Name == "create wheel" && root.attributes["tandem.block"] != "En1a" {
			t.Errorf("a trace starts with %v, which has %d links", root, len(root.Links))
		}
	}

	// The count travels with the token, from federate to federate.
	all, _ = runTraced(t, newCollector(t, overHTTP), testkit.Case("bench-ring"), "--end=1000")
	last := all.where(func(s span) bool { return s.attributes["tandem.truncated"] == true })
	if len(last) != 1 {
		t.Fatalf("the truncated spans are %v", last)
	}
	if token := all.where(func(s span) bool { return slices.Equal(s.TraceId, last[0].TraceId) }); len(token) != 50 {
		t.Errorf("the token has %d spans", len(token))
	}
}

func TestTheStandardVariablesChooseWhatIsTraced(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		env, warning string
		least, most  int // of 1,000 wheels
	}{
		{everything, "", 1000, 1000},
		{"OTEL_TRACES_SAMPLER=parentbased_traceidratio OTEL_TRACES_SAMPLER_ARG=0.5", "", 400, 600},
		{"OTEL_TRACES_SAMPLER=parentbased_always_off", "", 0, 0},
		{"OTEL_TRACES_EXPORTER=none", "", 0, 0},
		{"OTEL_SDK_DISABLED=TRUE", "", 0, 0},
		{"OTEL_TRACES_EXPORTER=zipkin", "can be otlp or none", 0, 0},
		{"OTEL_EXPORTER_OTLP_TRACES_PROTOCOL=smoke", "http/protobuf or grpc", 0, 0},
		{"OTEL_TRACES_SAMPLER=sometimes", "OTEL_TRACES_SAMPLER can be", 25, 100},
		{"OTEL_TRACES_SAMPLER=traceidratio OTEL_TRACES_SAMPLER_ARG=NaN", "from 0 to 1", 1000, 1000},
	} {
		receiver := newCollector(t, overHTTP, strings.Fields(c.env)...)
		p, _ := startRun(t, receiver.env, testkit.Case("bicycle"), "--mode=sequential", "--end=20001")
		p.Expect(0, c.warning)
		all := receiver.spans()
		if wheels := len(all.named("WPL", "create wheel")); wheels < c.least || wheels > c.most || c.most == 0 && len(all) > 0 {
			t.Errorf("with %s, there are %d spans and %d traced wheels", c.env, len(all), wheels)
		}
	}
}

func TestWrongSettingsGetOneWarningAndTheRestApply(t *testing.T) {
	t.Parallel()
	for _, mode := range []string{"sequential", "embedded", "processes"} {
		c := newCollector(t, overHTTP, "OTEL_RESOURCE_ATTRIBUTES=team=blue,", "OTEL_TRACES_SAMPLER=parentbased_jaeger_remote", "OTEL_EXPORTER_OTLP_HEADERS=key=open,secret")
		p, _ := startRun(t, c.env, testkit.Case("bicycle"), "--end=1000", "--mode", mode)
		p.Expect(0, "OTEL_RESOURCE_ATTRIBUTES", "OTEL_TRACES_SAMPLER", "parse headers")
		if said := p.Stderr(); strings.Count(said, "setting is ignored") != 1 || strings.Count(said, "parse headers") != 1 ||
			strings.Contains(said, "unsupported sampler") || strings.Contains(said, "partial resource") || strings.Contains(said, "secret") {
			t.Errorf("%s mode said:\n%s", mode, said)
		}
		c.spans().checkValues(t, "team", "blue")
		c.spans().checkStory(t, reworkedWheel)
	}
}

func TestABusyCollectorGetsEverySpanInBatchesOfTheGivenSize(t *testing.T) {
	t.Parallel()
	for _, protocol := range []string{overHTTP, "grpc"} {
		c := newCollector(t, protocol, everything, "OTEL_BSP_MAX_EXPORT_BATCH_SIZE=10")
		args := []string{testkit.Case("bicycle"), "--end=1000", "--mode=sequential"}
		once, _ := runTraced(t, c, args...)
		c.mutex.Lock()
		c.busy = 2
		c.mutex.Unlock()
		if twice, _ := runTraced(t, c, args...); len(twice) != 2*len(once) || c.busy != 0 || c.largest != 10 {
			t.Errorf("over %s, %d of %d spans arrive, up to %d at a time", protocol, len(twice)-len(once), len(once), c.largest)
		}
	}
}

func TestACollectorInTroubleGetsOneWarningAndChangesNothing(t *testing.T) {
	t.Parallel()
	hanging := orPanic(net.Listen("tcp", "127.0.0.1:0")) // the system takes connections, and nobody answers
	defer hanging.Close()
	want := testkit.Sequential(t, testkit.Load(t, testkit.Case("bicycle"), "time.end=5000"), nil)
	for _, protocol := range []string{overHTTP, "grpc"} {
		for trouble, setting := range map[string]string{
			"dead":     "OTEL_EXPORTER_OTLP_ENDPOINT=http://user:secret@" + unusedAddress(t),
			"hanging":  "OTEL_EXPORTER_OTLP_ENDPOINT=http://user:secret@" + hanging.Addr().String(),
			"refusing": "OTEL_EXPORTER_OTLP_HEADERS=key=wrong",
		} {
			// A run that waited for an answer, even once, would outlast the test's patience.
			c := newCollector(t, protocol, setting, everything, "OTEL_BSP_EXPORT_TIMEOUT=", "OTEL_EXPORTER_OTLP_TIMEOUT=3600000", "OTEL_BSP_MAX_QUEUE_SIZE=500")
			for _, mode := range []string{"embedded", "processes"} {
				p, out := startRun(t, c.env, testkit.Case("bicycle"), "--end=5000", "--mode", mode)
				if p.Expect(0); strings.Count(p.Stderr(), "some spans are lost") != 1 || strings.Count(p.Stderr(), "traces export") > 1 || strings.Contains(p.Stderr(), "secret") {
					t.Errorf("with a %s collector over %s, %s mode said:\n%s", trouble, protocol, mode, p.Stderr())
				}
				same(t, want, testkit.ReadOutcome(t, out))
			}
		}
	}
}

// BenchmarkTracing times whole runs with the default sampler, while a collector decodes their spans.
func BenchmarkTracing(b *testing.B) {
	for _, name := range []string{"bicycle", "bench-ring", "bench-phold"} {
		for _, mode := range modes {
			for _, exporter := range []string{"none", "otlp"} {
				b.Run(name+"/"+mode+"/"+exporter, func(b *testing.B) {
					c, program, seconds := newCollector(b, overHTTP, "OTEL_TRACES_EXPORTER="+exporter), testkit.Build(b, "./cmd/tandem"), 0.0
					for b.Loop() {
						state := testkit.Start(b, c.env, program, "run", testkit.Case(name), "--mode", mode).Expect(0).ProcessState
						seconds += (state.UserTime() + state.SystemTime()).Seconds()
					}
					b.ReportMetric(1000*seconds/float64(b.N), "cpu-ms/op")
					b.ReportMetric(float64(len(c.spans()))/float64(b.N), "spans/op")
				})
			}
		}
	}
}
