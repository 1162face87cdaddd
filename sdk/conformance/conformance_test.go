package conformance

import (
	"cmp"
	"encoding/json"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	gocmp "github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"

	"github.com/tandem-sim/tandem/internal/testkit"
)

var driver = flag.String("driver", "", "run the cases with this `command` alone, whose paths must be absolute")

func TestMain(m *testing.M) { testkit.Main(m) }

// drivers give the command of each client's driver.
var drivers = map[string]func(t *testing.T) []string{
	"go": func(t *testing.T) []string { return []string{testkit.Build(t, "./sdk/conformance/drivers/go")} },
	"python": func(t *testing.T) []string {
		if _, err := exec.LookPath("python3"); err != nil {
			testkit.Missing(t, "python3 is not on PATH")
		}
		return []string{"python3", testkit.Path("sdk", "conformance", "drivers", "driver.py")}
	},
	"java": func(t *testing.T) []string {
		return []string{"java", "-XX:TieredStopAtLevel=1", "-cp", testkit.CompileJava(t, testkit.Path("sdk", "conformance", "drivers", "Driver.java")), "Driver"}
	},
}

func TestEachClientPassesEveryCase(t *testing.T) {
	if *driver != "" {
		conform(t, strings.Fields(*driver))
		return
	}
	for name, command := range drivers {
		t.Run(name, func(t *testing.T) { conform(t, command(t)) })
	}
}

func conform(t *testing.T, command []string) {
	files, err := filepath.Glob(filepath.Join("cases", "*.txtar"))
	if err != nil || len(files) == 0 {
		t.Fatal("there are no cases", err)
	}
	for _, file := range files {
		t.Run(strings.TrimSuffix(filepath.Base(file), ".txtar"), func(t *testing.T) {
			t.Parallel()
			unpack(t, file, command).check()
		})
	}
}

// trial is a case in a folder of its own.
type trial struct {
	t       *testing.T
	dir     string
	files   map[string]string
	command []byte
}

func unpack(t *testing.T, file string, command []string) trial {
	archive, err := txtar.ParseFile(file)
	c := trial{t: t, dir: t.TempDir(), files: map[string]string{}}
	if err == nil {
		c.command, err = json.Marshal(command)
	}
	for i := 0; err == nil && i < len(archive.Files); i++ {
		part := archive.Files[i]
		c.files[part.Name], err = string(part.Data), os.WriteFile(filepath.Join(c.dir, part.Name), part.Data, 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func (c trial) start(args ...string) (*testkit.Process, string) {
	out := c.t.TempDir()
	return testkit.Tandem(c.t, append([]string{"run", c.dir, "--out", out, "--set=federates.Client.command=" + string(c.command)}, args...)...), out
}

func (c trial) finish(args ...string) (*testkit.Process, testkit.Outcome) {
	p, out := c.start(args...)
	return p.Expect(0), testkit.ReadOutcome(c.t, out)
}

func (c trial) check() {
	// Windows end at other times in the two modes.
	for _, mode := range []string{"--mode=sequential", "--mode=embedded"} {
		if texts, fails := c.files["error"]; fails {
			p, _ := c.start(mode)
			p.Expect(1, strings.Split(strings.TrimSpace(texts), "\n")...)
			return
		}
		_, got := c.finish(mode)
		if c.checkAnswer(got); strings.Contains(c.files["script"], "\nprint ") {
			c.checkResuming(got)
			return
		}
	}
}

func (c trial) checkAnswer(got testkit.Outcome) {
	var rows []string
	for row := range strings.Lines(got.Entities) {
		if !strings.HasPrefix(row, "Client,Draws,") { // each language has a generator of its own
			rows = append(rows, row)
		}
	}
	if diff := gocmp.Diff(slices.Collect(strings.Lines(c.files["entities.csv"])), rows); diff != "" {
		c.t.Errorf("the rows (-want +got):\n%s", diff)
	}
	var want, all any
	err := cmp.Or(json.Unmarshal([]byte(cmp.Or(c.files["results.json"], "{}")), &want), json.Unmarshal([]byte(got.Stable()), &all))
	if err != nil {
		c.t.Fatal(err)
	}
	if diff := gocmp.Diff(want, only(want, all)); diff != "" {
		c.t.Errorf("the results (-want +got):\n%s", diff)
	}
}

// only returns those parts of a document that another has.
func only(want, all any) any {
	wanted, isObject := want.(map[string]any)
	present, _ := all.(map[string]any)
	if !isObject {
		return all
	}
	kept := map[string]any{}
	for key, part := range wanted {
		if value, ok := present[key]; ok {
			kept[key] = only(part, value)
		}
	}
	return kept
}

// checkResuming interrupts a run that is too slow ever to end, once the script has printed.
func (c trial) checkResuming(want testkit.Outcome) {
	if runtime.GOOS == "windows" {
		testkit.Missing(c.t, "on Windows there is no interrupt to send")
	}
	store := "--store=" + c.t.TempDir()
	p, _ := c.start(store, "--set=time.pace=100", "--checkpoint-every=1h")
	p.Await("Client: resting")
	if err := p.Process.Signal(os.Interrupt); err != nil {
		c.t.Fatal(err)
	}
	p.Expect(1, "interrupted")
	p, got := c.finish(store)
	p.Expect(0, "Client goes on from its checkpoint")
	if diff := testkit.Diff(want, got); diff != "" {
		c.t.Errorf("the resumed run differs (-want +got):\n%s", diff)
	}
}
