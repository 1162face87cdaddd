package integration

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
)

func TestJaamSimRunsInAContainerWithAReadOnlyRoot(t *testing.T) {
	t.Parallel()
	jar, err := filepath.Abs(testkit.JaamSim(t))
	check(t, err)
	needImage(t)
	// This machine's JDK stands in for the base image, which would have to be pulled.
	java, err := exec.LookPath("java")
	check(t, err)
	target, err := filepath.EvalSymlinks(java)
	check(t, err)
	home := filepath.Dir(filepath.Dir(target))
	base, withJava := "tandem-test-jdk:"+tag, "tandem-test-java:"+tag
	paths := []string{home + "/conf", home + "/lib/."}
	for _, fonts := range []string{"/etc/fonts", "/usr/share/fonts/truetype/dejavu", "/usr/lib/*/libfontconfig.so.1", "/lib/*/libexpat.so.1"} {
		found, _ := filepath.Glob(fonts)
		if paths = append(paths, found...); found == nil {
			testkit.Missing(t, "JaamSim lists the fonts as it starts, and there is no "+fonts)
		}
	}
	build(t, base, append([]string{"testdata/image-with.sh", base, image, "java", java}, paths...)...)
	build(t, withJava, "docker", "build", "--force-rm", "--tag", withJava, "--build-arg=TANDEM_IMAGE="+image, "--build-arg=JAVA_IMAGE="+base,
		testkit.Path("docker", "java"))

	const noPython = "--set=federates.WPL={blocks: {En1b: {type: entry, to: Ex1}, Make: {type: source, entity: wheel, every: 20, to: Ex1}, Ex1: {type: exit}}}"
	out := t.TempDir()
	check(t, os.Chmod(out, 0o777))
	p := testkit.Start(t, nil, "docker", "run", "--rm", "--network=none", "--read-only", "--tmpfs=/tmp", "--env=TANDEM_JAAMSIM=/JaamSim.jar",
		"--env=LD_LIBRARY_PATH="+home+"/lib", "--volume", jar+":/JaamSim.jar:ro", "--volume", testkit.Path("examples", "jaamsim")+":/federation:ro",
		"--volume", out+":/results", withJava, "run", "/federation", noPython, "--mode=processes", "--out=/results")
	if said := p.Expect(0).Stderr(); strings.Contains(said, "warning") {
		t.Errorf("it warns: %s", said)
	}
	same(t, testkit.Run(t, example("jaamsim"), noPython), testkit.ReadOutcome(t, out))
}
