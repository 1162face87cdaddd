package integration

import (
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
)

// follow runs a script of testdata/manual in a new folder, which it returns. Every address
// in the script becomes one of the test's own, so that it meets nothing else on the machine.
func follow(t *testing.T, name string, env ...string) string {
	t.Helper()
	needPrograms(t, "bash", "curl", "openssl")
	host, addresses := ownLoopback(), map[string]string{}
	script := "export NATS_URL=nats://broker:4222 HOST=" + host + "\n" + readAll(t, "integration/testdata/manual/prelude.sh", "integration/testdata/manual/"+name+".sh")
	script = strings.ReplaceAll(script, "tandem broker --store", "tandem broker --listen :4222 --store")
	address := regexp.MustCompile(`(?:broker|site|localhost|127\.0\.0\.1)?:(4222|4318|7400|8080|9090|15164)\b`)
	var held []net.Listener // until all have their ports
	script = address.ReplaceAllStringFunc(script, func(text string) string {
		port := address.FindStringSubmatch(text)[1]
		if addresses[port] == "" {
			listener, err := net.Listen("tcp", host+":0")
			check(t, err)
			addresses[port], held = listener.Addr().String(), append(held, listener)
		}
		return addresses[port]
	})
	for _, listener := range held {
		check(t, listener.Close())
	}
	dir := t.TempDir()
	testkit.Start(t, slices.Concat(env, []string{"ROOT=" + testkit.Path(), "BIN=" + filepath.Dir(testkit.Build(t, "./cmd/tandem")), "no_proxy=*"}),
		"bash", "-c", `PATH=$BIN:$PATH; cd "$0"; . "$1"`, dir, testkit.WriteFile(t, name+".sh", script)).Expect(0)
	return dir
}

func needPrograms(t *testing.T, names ...string) {
	t.Helper()
	for _, name := range names {
		if _, err := exec.LookPath(name); err != nil {
			testkit.Missing(t, name+" is not on PATH")
		}
	}
}

func TestTheManualsCommandsDoWhatItSays(t *testing.T) {
	t.Parallel()
	nothing := func(testing.TB) []string { return nil }
	java := func(t testing.TB) []string { testkit.Java(t); return nil }
	for page, needs := range map[string]func(testing.TB) []string{
		"readme": nothing, "tutorial": testkit.Python, "experiments": nothing, "joining": nothing, "java": java, "hla": nothing,
		"watching": nothing, "telemetry": nothing, "groups": nothing, "brokers": nothing, "security": nothing, "command-line": nothing,
	} {
		t.Run(page, func(t *testing.T) {
			t.Parallel()
			follow(t, page, needs(t)...)
		})
	}
}

func TestTheManualsCommandsRunJaamSim(t *testing.T) {
	t.Parallel()
	testkit.JaamSim(t)
	follow(t, "jaamsim", testkit.Python(t)...)
}

func TestValidAgainstTheSchemaByTheManualsCommand(t *testing.T) {
	t.Parallel()
	if needPrograms(t, "xmllint"); os.Getenv("TANDEM_OMT_SCHEMA") == "" {
		testkit.Missing(t, "TANDEM_OMT_SCHEMA names no schema; see docs/hla.md")
	}
	follow(t, "schema")
}

func TestTheManualsCommandsRunAContainer(t *testing.T) {
	t.Parallel()
	needImage(t)
	follow(t, "containers", "TANDEM_IMAGE="+image)
}

func TestComposeContainersGiveTheSequentialDigest(t *testing.T) {
	t.Parallel()
	compose := []string{"docker", "compose"}
	if needImage(t); execute("docker", "compose", "version") != nil {
		needPrograms(t, "docker-compose")
		compose = []string{"docker-compose"}
	}
	env := []string{"TANDEM_IMAGE=" + image, "TANDEM_PORT=0", "NATS_TOKEN=secret", "COMPOSE_HTTP_TIMEOUT=240", "COMPOSE_PROJECT_NAME=tandem-test-" + unique()}
	t.Cleanup(func() { // for a script that did not get so far
		check(t, execute(slices.Concat([]string{"env"}, env, compose, []string{"--file", testkit.Path("docker", "compose.yaml"), "down", "--volumes"})...))
	})
	same(t, sequential(t, example("bicycle")), testkit.ReadOutcome(t, follow(t, "compose", env...)))
}
