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

// image has a tag of its own, so that two runs of the tests can share an engine.
var image = "tandem-test:" + unique()

var imageBuilt bool

func TestMain(m *testing.M) {
	// The reaper is an image that would have to be pulled. The tests clean up after themselves.
	os.Setenv("TESTCONTAINERS_RYUK_DISABLED", "true")
	testkit.Main(m)
	if imageBuilt {
		if output, err := exec.Command("docker", "rmi", image).CombinedOutput(); err != nil {
			panic(fmt.Sprintf("removing the image: %v\n%s", err, output))
		}
	}
}

func unique() string { return strings.ToLower(rand.Text()[:12]) }

var dockerAnswers = sync.OnceValue(func() bool { return exec.Command("docker", "info").Run() == nil })

var buildImage = sync.OnceValue(func() error {
	if output, err := exec.Command(testkit.Path("docker", "build-without-pulling.sh"), image).CombinedOutput(); err != nil {
		return fmt.Errorf("building the image: %w\n%s", err, output)
	}
	imageBuilt = true
	return nil
})

func needImage(t *testing.T) {
	t.Helper()
	if !dockerAnswers() {
		testkit.Missing(t, "no Docker engine answers")
	}
	check(t, buildImage())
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
