package livepage

import (
	"errors"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/testkit"
)

func TestOnlyReadsFromLoopbackNamesAreAnswered(t *testing.T) {
	s, err := Listen("127.0.0.1:0", testkit.Load(t, testkit.Case("bicycle")), slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	s.Mux.HandleFunc("/extra", func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "ok") })
	for _, c := range []struct {
		method, path, host string
		want               int
	}{
		{"GET", "", "", 200}, {"HEAD", "live.js", "LocalHost:80", 200}, {"GET", "style.css", "[::1]", 200}, {"GET", "extra", "", 200},
		{"GET", "", "rebound.example", 403}, {"GET", "extra", "localhost.example:80", 403}, {"GET", "", "127.0.0.1.example", 403},
		{"POST", "", "", 405}, {"DELETE", "extra", "", 405}, {"GET", "results.json", "", 404}, {"GET", ".tandem-files", "", 404},
	} {
		request, _ := http.NewRequestWithContext(t.Context(), c.method, s.URL+c.path, nil)
		request.Host = c.host
		response, err := http.DefaultClient.Do(request)
		if err != nil {
			t.Fatal(err)
		}
		_ = response.Body.Close()
		if policy := response.Header.Get("Content-Security-Policy"); response.StatusCode != c.want || !strings.HasPrefix(policy, "default-src 'none'") {
			t.Errorf("%+v: status %d, policy %q", c, response.StatusCode, policy)
		}
	}
}

func TestOnlyAFailedRunIsServedAsOne(t *testing.T) {
	for _, c := range []struct {
		end         *ending
		code, retry int
	}{{nil, 404, 1}, {&ending{}, 404, 0}, {&ending{err: errors.New("interrupted")}, 404, 1}, {&ending{err: host.Outcome(errors.New("broken"))}, 500, 0}} {
		w := httptest.NewRecorder()
		if explainAbsence(w, "results.json", c.end); w.Code != c.code || len(w.Header().Values("Retry-After")) != c.retry {
			t.Errorf("%+v is served as %d, %v", c.end, w.Code, w.Header())
		}
	}
}

// stage is a board whose clock and status a test sets.
type stage struct {
	*board
	t      *testing.T
	clock  time.Time
	status *protocol.Status
	asked  atomic.Int64
}

func newStage(t *testing.T, name string) *stage {
	s := &stage{board: newBoard(testkit.Load(t, testkit.Case(name))), t: t, clock: time.Unix(1e9, 0)}
	s.now = func() time.Time { return s.clock }
	s.follow(func() (*protocol.Status, error) {
		if s.asked.Add(1); s.status == nil {
			return nil, errors.New("no answer")
		}
		return s.status, nil
	})
	return s
}

// expect looks at the page a second later.
func (s *stage) expect(status *protocol.Status, texts ...string) {
	s.t.Helper()
	s.status, s.clock = status, s.clock.Add(time.Second)
	page := s.page()
	for _, text := range texts {
		if !strings.Contains(page, text) {
			s.t.Errorf("the page lacks %q", text)
		}
	}
}

func TestTheStatesOfThePage(t *testing.T) {
	s := newStage(t, "bicycle")
	nodes := []protocol.NodeStatus{{Name: "WPL", State: "waiting", WaitsFor: "BAL"}, {Name: "FPL", State: "running"}, {Name: "BAL", State: "waiting", WaitsFor: "FPL"}}
	s.expect(nil, `data-state="starting"`, "waiting for the time coordinator")
	s.expect(&protocol.Status{State: "starting", Note: "waiting for BAL to join"}, `data-state="starting"`, "waiting for BAL to join")
	s.readings = nil
	s.expect(&protocol.Status{State: "running", Time: 1000, Nodes: nodes, Sent: []int64{10, 0, 0}}, `data-state="running"`, "10 sent")
	s.expect(&protocol.Status{State: "running", Time: 10000, Nodes: nodes, Sent: []int64{260, 7, 0}},
		"250 a second", "257 each second", "10.0%", "about 10 s to go", "WPL waits for BAL, which waits for FPL", "federate holding")
	s.expect(&protocol.Status{State: "running", Note: "waiting to hear from FPL", Nodes: nodes}, `data-state="stalled"`, "waiting to hear from FPL")
	s.expect(nil, `data-state="stalled"`, "does not answer")
	s.finish(nil, errors.New("BAL failed"))
	s.expect(nil, `data-state="failed" data-final`, "BAL failed")
}

func TestSharedThingsAreShown(t *testing.T) {
	newStage(t, "b1-resource").expect(&protocol.Status{State: "running", Shared: []kernel.SharedStatus{{Kind: "resource", Name: "fitter", InUse: 1, Waiting: 3}}},
		"1 of 1 in use, 3 waiting")
	newStage(t, "d1-variables").expect(&protocol.Status{State: "running", Shared: []kernel.SharedStatus{{Kind: "variable", Name: "stock", Value: "4711"}}}, "= 4711")
}

func TestViewersShareOneStatus(t *testing.T) {
	s := newStage(t, "bicycle")
	var viewers sync.WaitGroup
	for range 50 {
		viewers.Go(func() { s.page() })
	}
	if viewers.Wait(); s.asked.Load() != 1 {
		t.Errorf("the coordinator was asked %d times", s.asked.Load())
	}
}

func TestOnlyAViewerDelaysTheExit(t *testing.T) {
	s := newStage(t, "bicycle")
	if s.finish(nil, errors.New("failed")); s.gracePeriod() > 0 {
		t.Error("it waits for nobody")
	}
	if s.page(); s.gracePeriod() <= pollPeriod {
		t.Error("a viewer has no time to see the ending")
	}
}
