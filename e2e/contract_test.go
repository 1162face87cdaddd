package e2e

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
)

// The keys are spelt out, since a test that reads them through Tandem's own types would follow a renaming.
func TestTheKeysOfResultsJSON(t *testing.T) {
	t.Parallel()
	var results any
	printed := testkit.Tandem(t, "run", joining("relay.yaml"), byCommand("Relay", goRelay(t)), "--json", "--set=federates.Feed.blocks.Make.every=10").Expect(0).Stdout()
	if err := json.Unmarshal([]byte(printed), &results); err != nil {
		t.Fatal(err)
	}
	const number = `[0-9.e-]+`
	for path, want := range map[string]string{
		"name": "relay", "seed": "1", "digest": "[0-9a-f]{64}", "federates.Feed.blocks.Make.entered": "3", "federates.Feed.joined_at": "0",
		"federates.Store.blocks.Done.mean_age": number, "links.0.sent": "3", "links.0.lookahead": "0.5", "variables.made.final": "3",
		"execution.mode": "embedded", "execution.wall_seconds": number, "execution.grants": `[1-9]\d*`, "execution.variable_requests.made": `\d+`,
		"execution.link_wait_seconds.1": number, "execution.federates.Store.running": number, "execution.federates.Store.waiting": number,
		"execution.federates.Store.reading": number, "execution.federates.Store.held": number, "execution.federates.Store.paced": number,
	} {
		value := results
		for key := range strings.SplitSeq(path, ".") {
			switch container := value.(type) {
			case map[string]any:
				value = container[key]
			case []any:
				value = container[orPanic(strconv.Atoi(key))]
			}
		}
		if !regexp.MustCompile("^" + want + "$").MatchString(fmt.Sprint(value)) {
			t.Errorf("%s is %v, want %s", path, value, want)
		}
	}
}

// These are least times, which no load can break.
func TestPaceAndGranularitySlowARun(t *testing.T) {
	t.Parallel()
	file := testkit.WriteFile(t, "slow.yaml", `
time: {end: 10}
entities: {p: {}}
federates:
  F: {blocks: {New: {type: source, entity: p, every: 4, to: Parts}, Parts: {type: queue}, Join: {type: assemble, needs: {Parts: 1}, makes: p, to: Work},
    Work: {type: activity, time: 1, to: Done}, Done: {type: sink}}}`)
	// The last event is at 9, and the assembly and the activity start twice each.
	for flag, least := range map[string]float64{"--set=time.pace=40": 0.2, "--granularity=25ms": 0.09} {
		for _, mode := range modes {
			if got := testkit.Run(t, file, "--mode", mode, flag).Execution.WallSeconds; got < least {
				t.Errorf("%s in %s mode took %v s, want at least %v", flag, mode, got, least)
			}
		}
	}
}
