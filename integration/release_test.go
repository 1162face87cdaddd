package integration

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
)

// The other systems' archives differ only in the program, which takes minutes to compile.
func TestEachFileOfAReleaseWorksOutsideTheCheckoutAndInAContainer(t *testing.T) {
	t.Parallel()
	testkit.Java(t)
	if needImage(t); runtime.GOOS != "linux" {
		testkit.Missing(t, "the archive that it runs is for Linux")
	}
	dir := filepath.Join(t.TempDir(), "release")
	env := []string{testkit.Python(t)[0] + string(os.PathListSeparator) + filepath.Dir(helmProgram(t)), "GOFLAGS=", "PYTHONPATH=", "CLASSPATH="}
	testkit.Start(t, env, testkit.Path("tools", "release"), dir, "linux/"+runtime.GOARCH).Expect(0)
	shell := func(script string, texts ...string) string {
		t.Helper()
		return strings.TrimSpace(testkit.Start(t, env, "sh", "-ec", `cd "$0"; PATH=$(echo "$0"/tandem-*-linux-*/):$PATH; `+script, dir).Expect(0, texts...).Stdout())
	}
	equal(t, "the files with checksums", "4", shell("sha256sum -c SHA256SUMS | grep -c OK"))
	shell("tar -xzf tandem-*-linux-*.tar.gz")
	shell("cd tandem-*-linux-*/; ls docs/tutorial.md examples/simpy-hospital/hospital.py docker/compose.yaml docker/python/Dockerfile")
	version := strings.TrimPrefix(strings.Fields(shell("tandem version"))[1], "v")

	want := sequential(t, example("bicycle")).Digest
	shell("tandem init bicycle; tandem run bicycle --out results", want)
	own := image + "-released"
	build(t, own, "docker", "build", "--tag", own, filepath.Join(dir, "tandem-"+version+"-linux-"+runtime.GOARCH, "image"))
	shell(`chmod -R a+rX bicycle; docker run --rm --network none -v "$PWD/bicycle:/federation:ro" `+own+" run /federation", want)
	shell("helm install sim tandem-"+version+".tgz --dry-run=client", "helm.sh/chart: tandem-"+version, "upgrade sim tandem-"+version+".tgz")

	// Neither of these commands sees the copy that Tandem lends.
	digest := func(args string) string { return shell("tandem run " + args + " | grep Digest") }
	shell("tandem init simpy; python3 -m venv --system-site-packages --without-pip fresh; fresh/bin/python -m pip install -q --no-index tandem_sim-" + version + "-*.whl")
	equal(t, "the digest with the wheel", digest("simpy"), digest(`simpy --set "federates.Paint.command=[$PWD/fresh/bin/python, -I, paint.py]"`))
	shell("tandem init java")
	equal(t, "the digest with the jar", digest("java"), digest(`java --set "federates.Oven.command=[env, java, -cp, $PWD/tandem-`+version+`.jar, Oven.java]"`))
}
