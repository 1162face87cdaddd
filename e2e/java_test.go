package e2e

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tandem-sim/tandem/internal/testkit"
	"github.com/tandem-sim/tandem/pkg/handler"
)

func javaFile(name string) string { return testkit.Path("e2e", "testdata", "java", name) }

// withClient compiles a program together with the client, as for one that Tandem does not start.
func withClient(t *testing.T, files ...string) string {
	return testkit.CompileJava(t, append(orPanic(filepath.Glob(testkit.Path("sdk", "java", "src", "main", "java", "tandem", "*.java"))), files...)...)
}

func TestTheJavaOvenGivesTheBlockModelsRowsWithNothingInstalled(t *testing.T) {
	t.Parallel()
	testkit.Java(t)
	dir, cache, scratch := filepath.Join(t.TempDir(), "new"), t.TempDir(), t.TempDir()
	testkit.Tandem(t, "init", "java", dir).Expect(0, "tandem run "+dir)
	bake := func(mode, home string) {
		t.Helper()
		p, out := startRun(t, []string{"HOME=" + home, "XDG_CACHE_HOME=" + home, "LocalAppData=" + home, "TMPDIR=" + scratch}, dir, "--mode", mode)
		p.Expect(0)
		testkit.CheckRows(t, "a2-bounded", testkit.ReadOutcome(t, out).Entities)
		checkEmpty(t, scratch)
	}
	bake("sequential", "") // with no cache
	bake("processes", cache)
}

func TestAJavaModel(t *testing.T) {
	t.Parallel()
	classes, file := withClient(t, javaFile("Models.java")), traced("line.yaml")
	paint := func(way string) string { return byCommand("Paint", "java", "-cp", classes, "Models", way) }
	t.Run("draws the numbers of a Go model", func(t *testing.T) {
		stream := handler.NewStream(-7, "Paint.faults")
		for range 1000 {
			stream.Uint64()
		}
		want := fmt.Sprintln("drew", int64(stream.Uint64()), math.Float64bits(stream.Float64()))
		testkit.Tandem(t, "run", file, "--seed=-7", paint("draw")).Expect(0, want)
	})
	t.Run("follows a simulator's clock", func(t *testing.T) {
		got := testkit.Run(t, file, paint("follow"), "--set=links.1.bounded=false")
		checkHolds(t, got.Entities, "Store,Done,16.5,part,10\nStore,Done,26.5,part,20\nStore,Done,36.5,part,30\nStore,Done,46.5,part,40\n")
		testkit.Tandem(t, "run", file, paint("follow")).Expect(1, "under follow() cannot wait for room")
	})
	t.Run("passes traces on", func(t *testing.T) {
		all, _ := runTraced(t, newCollector(t, overHTTP), file, paint("trace"))
		const first = "10 Press: create part, 10 Press: send Out, 11 Paint: receive In, 11 Paint: Booth"
		all.checkStory(t, first+", 11 Paint: send Out, 13 Store: receive In, 13 Store: sink Done")
		if diff := cmp.Diff(first, all.linked(all.only(t, "21 Paint: create box"))[0]); diff != "" {
			t.Errorf("the first link of the box (-want +got):\n%s", diff)
		}
	})
	t.Run("is told the line of its mistake", func(t *testing.T) {
		testkit.Tandem(t, "run", file, paint("mistake")).Expect(1, "bell", "at Models.java:28")
	})
	t.Run("fails the run with its exception", func(t *testing.T) {
		testkit.Tandem(t, "run", file, paint("throw")).Expect(1, "Paint failed at 11 min", "IllegalStateException: the paint has run out")
		p, _ := startRun(t, nil, file, "--set=federates.Paint={external: true}")
		testkit.Start(t, []string{"TANDEM_GATEWAY=" + p.Await(`listening on (\S+)\n`)}, "java", "-cp", classes, "Models", "throw").Expect(1, "run out")
		p.Expect(1, "Paint failed at 11 min", "closed before the end, without finish()")
	})
}

func TestAJavaStateComesBackAsItWas(t *testing.T) {
	t.Parallel()
	testkit.Start(t, nil, "java", "-cp", withClient(t, javaFile("CheckpointTrip.java")), "tandem.CheckpointTrip").Expect(1,
		"part{x=1.0E300} created at 1.5 true false", "[0, -1][1, 2.0, -Infinity, null, true, {entity=\n}]", "cannot hold a java.lang.Thread")
}

func TestAJavaWithNoCompilerIsNamedAsTheCause(t *testing.T) {
	t.Parallel()
	testkit.Java(t)
	env := []string{"JDK_JAVA_OPTIONS=--limit-modules=java.base", "HOME=", "XDG_CACHE_HOME=", "LocalAppData="}
	p, _ := startRun(t, env, traced("line.yaml"), byCommand("Paint", "java", "-cp", os.DevNull, "Models"))
	p.Expect(1, "it was not given Tandem's Java classes: compiling them takes a JDK")
}

func TestTheJavaModelInTheManualRuns(t *testing.T) {
	t.Parallel()
	testkit.Java(t)
	file := testkit.WriteFile(t, "federation.yaml", testkit.ReadFile(t, traced("line.yaml")))
	writeBeside(t, file, "Paint.java", codeBlock(t, "docs/java.md", "import tandem"))
	got := testkit.Run(t, file, byCommand("Paint", "java", "Paint.java"), "--set=links.1.bounded=false")
	checkHolds(t, got.Entities, "Store,Done,21,part,10\n")
}
