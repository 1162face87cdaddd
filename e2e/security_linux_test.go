package e2e

import (
	"fmt"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
)

func TestNoSecretIsInAChildsArguments(t *testing.T) {
	t.Parallel()
	_, address := guardedBroker(t, []string{"NATS_USER=ann", "NATS_PASSWORD=" + secretMark + "/@"})
	for variable, flags := range map[string][]string{
		"NATS_URL":   {"--nats", strings.Replace(address, "//", "//ann:"+secretMark+"/@@", 1)},
		"NATS_TOKEN": nil, // that of the run's own broker
	} {
		parent := testkit.Tandem(t, append([]string{"run", testkit.Case("b1-resource"), "--mode", "processes", "--set", "time.pace=0.01"}, flags...)...)
		var secret string
		for _, name := range []string{"timecoord", "monitor", "sharedstate", "North", "South"} {
			environment := testkit.ReadFile(t, fmt.Sprintf("/proc/%d/environ", awaitChild(t, parent.Process.Pid, name, 0)))
			_, secret, _ = strings.Cut(environment, variable+"=")
			secret, _, _ = strings.Cut(secret, "\x00")
		}
		for _, line := range children(parent.Process.Pid) {
			if strings.Contains(line, secret) || strings.Contains(line, secretMark) {
				t.Errorf("a child's arguments give %s away: %s", variable, line)
			}
		}
		interrupt(t, parent)
		if checkNoSecret(t, parent.Expect(1, "interrupted")); strings.Contains(parent.Stderr(), secret) {
			t.Errorf("%s was logged", variable)
		}
	}
}
