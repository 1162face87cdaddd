package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
)

func hlaFile(elements ...string) string {
	return testkit.Path("e2e", "testdata", "hla", filepath.Join(elements...))
}

// javaFederates are those of testdata/hla, compiled against the real client.
type javaFederates struct {
	t         testing.TB
	classPath string
}

// compileFederates takes "hla4" or "evolved". The APIs differ in their packages, and in what is in Binding.
func compileFederates(t testing.TB, api string) javaFederates {
	t.Helper()
	client, dir := testkit.FedProClient(t), t.TempDir()
	args := []string{"-Xlint:all", "-Werror", "-cp", client, "-d", dir, hlaFile(api, "Binding.java")}
	for _, path := range orPanic(filepath.Glob(hlaFile("*.java"))) {
		source := testkit.ReadFile(t, path)
		if api == "evolved" {
			source = strings.NewReplacer("rti1516_2025.time.Logical", "rti1516e.Logical", "rti1516_2025", "rti1516e").Replace(source)
		}
		args = append(args, testkit.WriteFile(t, filepath.Base(path), source))
	}
	testkit.Start(t, nil, "javac", args...).Expect(0)
	return javaFederates{t, client + string(os.PathListSeparator) + dir}
}

// start takes Java's options and a class, and then its arguments.
func (j javaFederates) start(args ...string) *testkit.Process {
	j.t.Helper()
	// With two processors the pool would have no threads, and the client would start one for each call.
	return testkit.Start(j.t, nil, "java", append([]string{"-cp", j.classPath, "-Djava.util.concurrent.ForkJoinPool.common.parallelism=2"}, args...)...)
}

func fomOf(t testing.TB, args ...string) string {
	return testkit.WriteFile(t, "fom.xml", testkit.Tandem(t, append([]string{"fom"}, args...)...).Expect(0).Stdout())
}

func TestFedProClientPlaysTheWheelLine(t *testing.T) {
	t.Parallel()
	for _, api := range []string{"hla4", "evolved"} {
		t.Run(api, func(t *testing.T) {
			java, file := compileFederates(t, api), example("bicycle")
			want, fom := testkit.Run(t, file, "--mode=sequential"), fomOf(t, file)
			begin := func(env []string, flags ...string) (run *testkit.Process, address string, finish func()) {
				run, out := startRun(t, append(env, hlaToken), append(flags, file, "--set=federates.WPL={external: true}", "--hla=WPL=127.0.0.1:0")...)
				return run, hlaPort(run, "WPL"), func() {
					run.Expect(0)
					if got := testkit.ReadOutcome(t, out); got.Entities != want.Entities || got.Figure("BAL.Done", "entered") < 2000 {
						t.Errorf("the rows are not the block model's:\n%.500s", got.Entities)
					}
				}
			}

			_, address, finish := begin(nil)
			java.start("WheelLine", address, "wrong", fom).Expect(1, "the token is wrong")
			java.start("WheelLine", address, hlaSecret, fom).Expect(0)
			finish()

			identity, authority := hlaIdentity(t)
			trusted := filepath.Join(t.TempDir(), "trusted.p12")
			testkit.Start(t, nil, "keytool", "-importcert", "-noprompt", "-file", authority, "-keystore", trusted, "-storepass", "public").Expect(0)
			run, address, finish := begin(identity, "--mode=processes")
			java.start("-DFedPro.resume.retryDelayMillis=10", "-DFedPro.connect.protocol=tls", "-Djavax.net.ssl.trustStore="+trusted, "-Djavax.net.ssl.trustStorePassword=public",
				"WheelLine", cutEvery(t, address, 300_000), hlaSecret, fom).Expect(0)
			finish()
			if resumed := strings.Count(run.Stderr(), "has resumed its session"); resumed < 3 {
				t.Errorf("the session was resumed %d times", resumed)
			}

			run, address, finish = begin(nil, "--store", t.TempDir())
			first := java.start("WheelLine", cutEvery(t, address, 300_000), hlaSecret, fom)
			run.Await("has lost its connection")
			first.Kill()
			java.start("WheelLine", address, hlaSecret, fom).Expect(0)
			finish()
			run.Expect(0, "starting it again")
		})
	}
}

func TestFedProClientReadsEveryEncodingAndSharesInFloatTime(t *testing.T) {
	t.Parallel()
	for _, api := range []string{"hla4", "evolved"} {
		t.Run(api, func(t *testing.T) {
			java, file := compileFederates(t, api), hlaFile("inspector.yaml")
			run, out := startRun(t, nil, file, "--hla=Inspector=127.0.0.1:0")
			java.start("Inspector", hlaPort(run, "Inspector"), "unasked", fomOf(t, file)).Expect(0, `too soon: the stamp 0.25 min is before 0.5 min, the earliest that its own lookahead allows
refused: Tandem does not serve queryGALT
2.5 shift early
3.25 bell
4.125 [7, 12345678901, [233, 128512], x, 2.75, [97, 98, 99], -3, true, 0.5]
5.0 shift late
`)
			run.Expect(0)
			checkHolds(t, testkit.ReadOutcome(t, out).Entities, "Store,Done,5.5,part,4,7,-12345678901,é😀,x,5,616263,-3,true,0.5\n")
		})
	}
}

func TestFedProClientHasItsHeartbeatsAnsweredWhileItWaitsForTheRun(t *testing.T) {
	t.Parallel()
	java, file := compileFederates(t, "hla4"), hlaFile("inspector.yaml")
	_, url := testkit.Broker(t)
	c := newCast(t, url, file).start("monitor", "sharedstate", "Press", "Store")
	c.parts["Inspector"] = c.spawn("Inspector", "--hla=127.0.0.1:0")
	logging := testkit.WriteFile(t, "logging.properties", "handlers=java.util.logging.ConsoleHandler\njava.util.logging.ConsoleHandler.level=ALL\nse.pitch.level=FINER\n")
	federate := java.start("-DFedPro.FED_INT_HEART=1", "-Djava.util.logging.config.file="+logging, "Inspector", hlaPort(c.parts["Inspector"], "Inspector"), "unasked", fomOf(t, file))
	federate.Await(`(?s)(Received[^\n]*CTRL_HEARTBEAT_RESPONSE.*){2}`)
	c.start("timecoord")
	federate.Expect(0, "5.0 shift late")
	c.finish()
}
