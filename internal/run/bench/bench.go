// Package bench times the tandem command on fixed workloads.
package bench

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/tandem-sim/tandem/examples"
	"github.com/tandem-sim/tandem/internal/host/child"
	"github.com/tandem-sim/tandem/internal/observe/results"
)

// Config is one sitting.
type Config struct {
	// Executable is the tandem binary.
	Executable string
	// Repeat is how many runs each figure is the median of.
	Repeat int
	// Scale shortens or lengthens every run.
	Scale float64
	Out   io.Writer
}

// Suite is one table of figures.
type Suite struct {
	Name, About string
	run         func(*bench) results.Table
}

// Suites lists the suites.
func Suites() []Suite {
	return []Suite{
		{"baseline", "what bare NATS clients take to pass messages", (*bench).baseline},
		{"workloads", "seconds from the start barrier to the end, in each mode", (*bench).workloads},
		{"groups", "what distribution costs, as a ratio to a sequential run", (*bench).groups},
		{"speed-up", "the bicycle factory's speed-up over a sequential run, by work and lookahead", (*bench).speedUp},
		{"shared-state", "seconds (and requests) of an owner and a reader under each method", (*bench).sharedState},
		{"growth", "PHOLD on a ring of more and more federates", (*bench).growth},
		{"overhead", "what the journal and default tracing add", (*bench).overhead},
		{"simpy", "seconds of a SimPy model in Tandem and under plain SimPy; needs python3 with SimPy", (*bench).simpy},
	}
}

type bench struct {
	Config
	ctx context.Context
	dir string
	err error
}

// Run runs suites and prints their tables.
func Run(ctx context.Context, config Config, suites ...Suite) error {
	dir, err := os.MkdirTemp("", "tandem-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	b := &bench{Config: config, ctx: ctx, dir: dir, err: os.CopyFS(dir, examples.Files())}
	fmt.Fprintf(b.Out, "%s/%s, %d processors, median of %d\n", runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), b.Repeat)
	for _, suite := range suites {
		fmt.Fprintf(b.Out, "\n%s: %s\n", suite.Name, suite.About)
		table := suite.run(b)
		if b.err != nil {
			return cmp.Or(context.Cause(ctx), b.err)
		}
		table.Print(b.Out, 0)
	}
	return nil
}

// job is one way to run an example.
type job struct {
	example string
	// end is 0 for that of the file, which no scale changes.
	end  float64
	mode string
	args []string
	env  []string
	// stored gives each run a store of its own.
	stored bool
	// file is the federation file, if not the usual one.
	file string
}

func (j job) in(mode string, args ...string) job {
	j.mode, j.args = mode, slices.Concat(j.args, args)
	return j
}

func (j job) set(format string, values ...any) job {
	return j.in(j.mode, "--set", fmt.Sprintf(format, values...))
}

type sample struct {
	*results.Results
	seconds float64
	usage
}

// usage is what a program took from start to exit.
type usage struct {
	wall time.Duration
	// processor includes that of its descendants, except on Windows.
	processor  time.Duration
	peakMemory int64
}

// measure runs a program, and returns what it prints. An error names it by title.
func measure(cmd *exec.Cmd, title []string) ([]byte, usage, error) {
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	start := time.Now()
	printed, err := cmd.Output()
	if err != nil {
		return nil, usage{}, fmt.Errorf("%v: %w\n%s", title, err, &stderr)
	}
	state := cmd.ProcessState
	return printed, usage{time.Since(start), state.UserTime() + state.SystemTime(), child.PeakMemory(state)}, nil
}

// compare returns the median run of each job. It takes them in turns, so that
// a drifting machine affects all alike, and checks that they give one digest.
func (b *bench) compare(jobs ...job) []sample {
	all := make([][]sample, len(jobs))
	for range b.Repeat {
		for i, j := range jobs {
			all[i] = append(all[i], b.once(j))
			if got, want := all[i][len(all[i])-1].Digest, all[0][0].Digest; got != want && b.err == nil {
				b.err = fmt.Errorf("%s in %s mode with %v gives digest %s, not %s", j.example, j.mode, j.args, got, want)
			}
		}
	}
	medians := make([]sample, len(jobs))
	for i, samples := range all {
		slices.SortFunc(samples, func(a, b sample) int { return cmp.Compare(a.seconds, b.seconds) })
		medians[i] = samples[len(samples)/2]
	}
	return medians
}

func (b *bench) once(j job) sample {
	failed := sample{Results: new(results.Results)}
	if b.err != nil {
		return failed
	}
	args := []string{"run", filepath.Join(b.dir, j.example, cmp.Or(j.file, "federation.yaml")), "--json", "--mode", j.mode}
	if j.end > 0 {
		args = append(args, "--end", fmt.Sprint(j.end*b.Scale))
	}
	if j.stored {
		store := filepath.Join(b.dir, "store")
		defer os.RemoveAll(store)
		args = append(args, "--store", store)
	}
	cmd := child.Command(b.ctx, b.Executable, append(args, j.args...)...)
	cmd.Cancel = func() error { return child.Interrupt(cmd) }
	cmd.Env = append(slices.DeleteFunc(os.Environ(), func(entry string) bool { return strings.HasPrefix(entry, "OTEL_") }), j.env...)
	printed, took, err := measure(cmd, cmd.Args[1:])
	if b.err = err; err != nil {
		return failed
	}
	r, err := results.ReadJSON(bytes.NewReader(printed))
	if b.err = err; err != nil {
		return failed
	}
	return sample{r, r.Execution.WallSeconds, took}
}

// events counts the entities that have entered a block of this name.
func (s sample) events(block string) float64 {
	total := 0.0
	for _, federate := range s.Federates {
		total += federate.Value.Blocks.Get(block).Values["entered"]
	}
	return total
}

func figure(x float64) string { return fmt.Sprintf("%.3g", x) }
