package integration

import (
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/testkit"
)

// download waits until a path is served.
func download(t *testing.T, address, path string) string {
	t.Helper()
	client := http.Client{Timeout: 30 * time.Second, Transport: new(http.Transport)}
	defer client.CloseIdleConnections()
	var body []byte
	testkit.Eventually(t, address+" serves "+path, func() bool {
		response, err := client.Get("http://" + address + path)
		if err != nil {
			return false
		}
		defer response.Body.Close()
		body, err = io.ReadAll(response.Body)
		return err == nil && response.StatusCode == http.StatusOK
	})
	return string(body)
}

// downloadOutcome waits for the results of a lingering monitor.
func downloadOutcome(t *testing.T, address string) testkit.Outcome {
	t.Helper()
	r, err := results.ReadJSON(strings.NewReader(download(t, address, "/results.json")))
	check(t, err)
	return testkit.Outcome{Results: r, Entities: download(t, address, "/entities.csv")}
}
