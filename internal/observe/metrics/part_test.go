package metrics

import (
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"
)

// Users' dashboards and alerts depend on these names.
func TestEachFigureHasItsSeries(t *testing.T) {
	board, mux, answer := New(), http.NewServeMux(), httptest.NewRecorder()
	for figure := range figures {
		board.Part("A").Set(figure, float64(figure))
	}
	board.Mount(mux)
	mux.ServeHTTP(answer, httptest.NewRequest(http.MethodGet, "/metrics", nil))
	const want = `tandem_checkpoints_total{part="A"} 11
tandem_grants_total{part="A"} 4
tandem_horizon{part="A"} 1
tandem_journal_bytes_total{part="A"} 10
tandem_restarts_total{part="A"} 12
tandem_simulation_time{part="A"} 0
tandem_state{part="A",state="starting"} 1
tandem_transfers_received_total{part="A"} 3
tandem_transfers_sent_total{part="A"} 2
tandem_variable_requests_total{part="A"} 9
tandem_wait_seconds_total{part="A",state="held"} 7
tandem_wait_seconds_total{part="A",state="paced"} 8
tandem_wait_seconds_total{part="A",state="reading"} 6
tandem_wait_seconds_total{part="A",state="waiting"} 5`
	if got := strings.Join(regexp.MustCompile(`(?m)^tandem_.*`).FindAllString(answer.Body.String(), -1), "\n"); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}
