package integration

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
)

func composeCommand(t *testing.T) []string {
	t.Helper()
	for _, command := range [][]string{{"docker", "compose"}, {"docker-compose"}} {
		if exec.Command(command[0], append(command[1:], "version")...).Run() == nil {
			return command
		}
	}
	testkit.Missing(t, "Docker Compose is not installed")
	return nil
}

func TestComposeContainersGiveTheSequentialDigest(t *testing.T) {
	t.Parallel()
	needImage(t)
	command := append(composeCommand(t), "--file", testkit.Path("docker", "compose.yaml"), "--project-name", "tandem-test-"+unique())
	compose := func(args ...string) string {
		t.Helper()
		env := []string{"TANDEM_IMAGE=" + image, "TANDEM_PORT=0", "NATS_TOKEN=secret", "COMPOSE_HTTP_TIMEOUT=240"}
		return testkit.Start(t, env, command[0], slices.Concat(command[1:], args)...).Expect(0).Stdout()
	}
	t.Cleanup(func() {
		defer compose("down", "--volumes")
		if t.Failed() {
			t.Log(compose("logs", "--tail", "20"))
		}
	})
	compose("up", "--detach")
	same(t, sequential(t, example("bicycle")), downloadOutcome(t, strings.TrimSpace(compose("port", "monitor", "8080"))))
}
