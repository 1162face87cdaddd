package e2e

import (
	"io"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
)

const anyMetricsPort = "--metrics=127.0.0.1:0"

// probed is the address of a process's /metrics, /healthz and /readyz.
type probed struct {
	t   *testing.T
	url string
}

func probe(t *testing.T, p *testkit.Process) probed {
	t.Helper()
	return probed{t, p.Await(`the metrics are at (\S+)/metrics\n`)}
}

func (p probed) get(path string) (int, string) {
	p.t.Helper()
	response, err := http.Get(p.url + path)
	if err != nil {
		p.t.Fatal(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		p.t.Fatal(err)
	}
	return response.StatusCode, string(body)
}

func (p probed) awaitReadiness(want int) {
	p.t.Helper()
	testkit.Eventually(p.t, "/readyz gives "+strconv.Itoa(want), func() bool {
		if status, _ := p.get("/healthz"); status != http.StatusOK {
			p.t.Fatalf("/healthz gives %d", status)
		}
		status, _ := p.get("/readyz")
		return status == want
	})
}

// figure returns the value of a series, or -1 if there is none.
func (p probed) figure(series string) float64 {
	p.t.Helper()
	status, body := p.get("/metrics")
	if status != http.StatusOK {
		p.t.Fatalf("/metrics gives %d: %s", status, body)
	}
	match := regexp.MustCompile(`(?m)^` + regexp.QuoteMeta(series) + ` (\S+)$`).FindStringSubmatch(body)
	if match == nil {
		return -1
	}
	value, err := strconv.ParseFloat(match[1], 64)
	if err != nil {
		p.t.Fatal(err)
	}
	return value
}

func (p probed) awaitFigure(series string, want float64) {
	p.t.Helper()
	testkit.Eventually(p.t, series+" has its value", func() bool { return p.figure(series) == want })
}

func (p probed) awaitPositive(series ...string) {
	p.t.Helper()
	for _, one := range series {
		testkit.Eventually(p.t, one+" is positive", func() bool { return p.figure(one) > 0 })
	}
}

func TestReadinessFollowsTheBrokerAndNothingElse(t *testing.T) {
	t.Parallel()
	address := unusedAddress(t)
	c := newCast(t, "nats://"+address, testkit.Case("d1-variables"), anyMetricsPort).start("timecoord", "sharedstate", "monitor", "Shop")
	allBecome := func(want int) {
		for _, part := range c.parts {
			probe(t, part).awaitReadiness(want)
		}
	}
	store := "--store=" + t.TempDir()
	for range 2 {
		allBecome(http.StatusServiceUnavailable)
		broker, _ := testkit.Broker(t, "--listen", address, store, anyMetricsPort)
		probe(t, broker).awaitReadiness(http.StatusOK)
		allBecome(http.StatusOK)
		probe(t, broker).awaitPositive("tandem_broker_connections", "tandem_broker_store_bytes")
		probe(t, c.parts["Shop"]).awaitFigure(`tandem_state{part="Shop",state="waiting"}`, 1)
		broker.Kill()
	}
}

func TestLingeringServicesStayReadyAndKeepTheirFigures(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	c := newCast(t, url, testkit.Case("d1-variables"), "--linger").start("Factory", "Shop")
	page := probed{t, c.spawn("monitor", "--listen=127.0.0.1:0").Await(`the live page is at (\S+)/\n`)}
	coordinator, shared, auditor := probe(t, c.spawn("timecoord", anyMetricsPort)), probe(t, c.spawn("sharedstate", anyMetricsPort)), probe(t, c.spawn("Auditor", anyMetricsPort))

	coordinator.awaitFigure(`tandem_state{part="@timecoord",state="complete"}`, 1)
	coordinator.awaitPositive(`tandem_grants_total{part="@timecoord"}`, `tandem_journal_bytes_total{part="@timecoord"}`)
	shared.awaitFigure(`tandem_simulation_time{part="@variable-stock"}`, 100)
	page.awaitFigure(`tandem_state{part="@monitor",state="finished"}`, 1)
	auditor.awaitFigure(`tandem_horizon{part="Auditor"}`, 100)
	auditor.awaitFigure(`tandem_restarts_total{part="Auditor"}`, 0)
	auditor.awaitPositive(`tandem_variable_requests_total{part="Auditor"}`, `tandem_wait_seconds_total{part="Auditor",state="reading"}`, "go_goroutines")
	for _, p := range []probed{page, coordinator, shared, auditor} {
		p.awaitReadiness(http.StatusOK)
	}
}

func TestARunServesTheFiguresOfItsParts(t *testing.T) {
	t.Parallel()
	for _, mode := range modes {
		t.Run(mode, func(t *testing.T) {
			p := probe(t, testkit.Tandem(t, "run", testkit.Case("bicycle"), "--end=1000", "--mode", mode, anyMetricsPort, "--listen=127.0.0.1:0", "--linger"))
			p.awaitFigure(`tandem_state{part="@run",state="complete"}`, 1)
			p.awaitReadiness(http.StatusOK)
			want := map[string]float64{`tandem_simulation_time{part="BAL"}`: 1000}
			if mode != "processes" {
				// Frames leave at 80, 120 and so on up to 960. Every fourth wheel that is inspected by 900 has come back.
				want[`tandem_transfers_sent_total{part="FPL"}`], want[`tandem_transfers_received_total{part="WPL"}`] = 23, 11
			}
			for series, value := range want {
				if got := p.figure(series); got != value {
					t.Errorf("%s is %v, want %v", series, got, value)
				}
			}
		})
	}
}

func TestAMetricsPortThatIsTakenIsBadUsage(t *testing.T) {
	t.Parallel()
	broker, url := testkit.Broker(t, anyMetricsPort)
	taken, file := strings.TrimPrefix(probe(t, broker).url, "http://"), testkit.Case("bicycle")
	for _, args := range [][]string{
		{"broker", "--listen=127.0.0.1:0"}, {"run", file}, {"timecoord", file, "--nats", url}, {"sharedstate", file, "--nats", url},
		{"monitor", file, "--nats", url}, {"federate", file, "--nats", url, "--name=WPL"},
	} {
		testkit.Tandem(t, append(args, "--metrics", taken)...).Expect(2, "--metrics takes HOST:PORT", taken)
	}
}
