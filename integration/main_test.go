package integration

import (
	"crypto/rand"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
)

// Each image has a tag of its own, so that two runs of the tests can share an engine.
var (
	tag   = unique()
	image = "tandem-test:" + tag
	built sync.Map // of func() error, by image
)

func TestMain(m *testing.M) {
	// The reaper is an image that would have to be pulled. The tests clean up after themselves.
	os.Setenv("TESTCONTAINERS_RYUK_DISABLED", "true")
	testkit.Main(m)
	for name := range built.Range {
		_ = exec.Command("docker", "rmi", name.(string)).Run() // its build may have failed
	}
}

func unique() string { return strings.ToLower(rand.Text()[:12]) }

// ownLoopback returns an address that Linux routes to itself, and that nothing else is likely to use.
func ownLoopback() string {
	var b [3]byte
	rand.Read(b[:])
	return fmt.Sprintf("127.%d.%d.%d", b[0]|1, b[1], b[2]%250+1)
}

var dockerAnswers = sync.OnceValue(func() bool { return exec.Command("docker", "info").Run() == nil })

// build runs the command that makes an image, once.
func build(t *testing.T, image string, command ...string) {
	t.Helper()
	if !dockerAnswers() {
		testkit.Missing(t, "no Docker engine answers")
	}
	once, _ := built.LoadOrStore(image, sync.OnceValue(func() error { return execute(command...) }))
	check(t, once.(func() error)())
}

func execute(command ...string) error {
	if output, err := exec.Command(command[0], command[1:]...).CombinedOutput(); err != nil {
		return fmt.Errorf("%q: %w\n%s", command, err, output)
	}
	return nil
}

func needImage(t *testing.T) {
	t.Helper()
	build(t, image, testkit.Path("docker", "build-without-pulling.sh"), image)
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func example(name string) string { return testkit.Path("examples", name, "federation.yaml") }

func sequential(t *testing.T, file string) testkit.Outcome {
	t.Helper()
	return testkit.Sequential(t, testkit.Load(t, file), nil)
}

// same compares the digests, and everything else that must not depend on how a run was made.
func same(t *testing.T, want, got testkit.Outcome) {
	t.Helper()
	if diff := testkit.Diff(want, got); diff != "" {
		t.Errorf("the results differ (-want +got):\n%.4000s", diff)
	}
}
