package bench

import (
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tandem-sim/tandem/internal/host/child"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/run"
)

const simpyFolder = "simpy-speed"

//go:embed simpy-speed/*.py simpy-speed/*.yaml
var simpyFiles embed.FS

type simpyCase struct {
	name string
	// end makes a plain run last a second or two.
	end float64
	// every nth entity goes on to the second station. With 0 there is none.
	every int
	// work is done at each event. Such a case is about speed-up, so is timed by the wall clock.
	work time.Duration
}

var simpyCases = []simpyCase{
	{name: "no links", end: 200_000},
	{name: "1% of events transfer", end: 200_000, every: 15}, // an entity makes six or seven events
	{name: "every entity transfers", end: 100_000, every: 1},
	{name: "split, 0.6 ms an event", end: 750, every: 1, work: 600 * time.Microsecond},
}

// answer is the figures of each station.
type answer map[string]map[string]float64

func (b *bench) simpy() results.Table {
	table := results.Table{Header: []string{"CASE", "SERVED", "TIME", "SIMPY", "TANDEM", "RATIO"}}
	python, turn, err := b.prepareSimPy()
	if err != nil {
		b.err = err
		return table
	}
	for _, c := range simpyCases {
		clock, seconds := "processor", func(s usage) float64 { return s.processor.Seconds() }
		if c.work > 0 {
			clock, seconds = "wall", func(s usage) float64 { return s.wall.Seconds() }
		}
		j := c.job(python, turn, b.Scale)
		var want answer
		var plain, joined []float64
		for range b.Repeat {
			var alone usage
			if want, alone, b.err = b.plainSimPy(python, j); b.err != nil {
				return table
			}
			got := b.once(j)
			if b.err == nil {
				b.err = want.check(c.name, got.Results)
			}
			if b.err != nil {
				return table
			}
			plain, joined = append(plain, seconds(alone)), append(joined, seconds(got.usage))
		}
		served := want["First"]["served"] + want["Second"]["served"]
		table.Add(c.name, fmt.Sprintf("%.0f", served), clock, figure(median(plain)), figure(median(joined)), figure(median(joined)/median(plain)))
	}
	return table
}

// prepareSimPy writes the model, and returns the interpreter and the seconds that a turn of its busy loop takes.
func (b *bench) prepareSimPy() (python string, turn float64, err error) {
	// Asking for the path gets past a wrapper script, whose time would count.
	python, _, err = b.output(nil, "python3", "-c", "from simpy import Environment; import sys; print(sys.executable)")
	if err != nil {
		if path, missing := exec.LookPath("python3"); missing == nil {
			return "", 0, fmt.Errorf("the suite simpy needs SimPy, which %s cannot import; install it with: python3 -m pip install simpy", path)
		}
		return "", 0, errors.New("the suite simpy needs Python with SimPy, but there is no python3 on PATH")
	}
	if _, err := os.Stat(filepath.Join(b.dir, simpyFolder)); err != nil { // the suite may be named twice
		if err := os.CopyFS(b.dir, simpyFiles); err != nil {
			return "", 0, err
		}
	}
	printed, _, err := b.output(nil, python, filepath.Join(b.dir, simpyFolder, "stations.py"))
	if err == nil {
		turn, err = strconv.ParseFloat(printed, 64)
	}
	return python, turn, err
}

func (c simpyCase) job(python string, turn, scale float64) job {
	j := job{example: simpyFolder, file: "alone.yaml", mode: run.Embedded, env: []string{
		"PYTHONHASHSEED=0", fmt.Sprint("SPEED_EVERY=", c.every), fmt.Sprintf("SPEED_TURNS=%.0f", c.work.Seconds()/turn),
	}}
	// Halfway between two of the model's times, where rounding to a tick cannot move an event across it.
	j.end = (math.Ceil(c.end*scale) + 1.0/128) / scale
	j = j.set("federates.First.command.0=%q", python)
	if c.every > 0 {
		j = j.set("federates.Second.command.0=%q", python)
		j.file = "split.yaml"
	}
	return j
}

func (b *bench) plainSimPy(python string, j job) (a answer, took usage, err error) {
	printed, took, err := b.output(j.env, python, filepath.Join(b.dir, simpyFolder, "plain.py"), fmt.Sprint(j.end*b.Scale))
	if err == nil {
		err = json.Unmarshal([]byte(printed), &a)
	}
	return a, took, err
}

func (a answer) check(name string, r *results.Results) error {
	got := answer{}
	for _, federate := range r.Federates {
		got[federate.Name] = federate.Value.Blocks.Get("Station").Values
	}
	if !maps.EqualFunc(a, got, maps.Equal) {
		return fmt.Errorf("in the case %q plain SimPy gives %v, but Tandem gives %v", name, a, got)
	}
	return nil
}

// output runs a program, and returns what it prints.
func (b *bench) output(env []string, program string, args ...string) (string, usage, error) {
	cmd := child.Command(b.ctx, program, args...)
	cmd.Env = slices.Concat(os.Environ(), env)
	printed, took, err := measure(cmd, cmd.Args)
	return strings.TrimSpace(string(printed)), took, err
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
