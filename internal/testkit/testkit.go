// Package testkit holds what the tests of several packages share.
package testkit

import (
	"bytes"
	"context"
	"encoding/csv"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tandem-sim/tandem/internal/blocks"
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/host/sequential"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/run/launch"
	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/handler"
)

// Path returns a path from the root of the repository.
func Path(elements ...string) string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..", filepath.Join(elements...))
}

// Case returns the path of a federation in testdata/cases.
func Case(name string) string { return Path("testdata", "cases", name+".yaml") }

// Plan makes the plan of a federation file's text.
func Plan(t testing.TB, text string, set ...string) *plan.Plan {
	t.Helper()
	federation, err := config.Parse("test.yaml", []byte(text), config.Options{Set: set})
	if err != nil {
		t.Fatalf("%v\nin:\n%s", err, text)
	}
	return plan.New(federation)
}

// Load makes the plan of a federation file.
func Load(t testing.TB, path string, set ...string) *plan.Plan {
	t.Helper()
	p, err := plan.Load(path, config.Options{Set: set})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// Spool is a results.Spool in memory.
type Spool struct{ bytes.Buffer }

// ReadAt implements io.ReaderAt.
func (s *Spool) ReadAt(p []byte, offset int64) (int, error) {
	return bytes.NewReader(s.Bytes()).ReadAt(p, offset)
}

// Models makes the models of external federates, by their key in the file.
type Models map[string]func() handler.Model

// New returns a federate's model.
func (m Models) New(p *plan.Plan, node *plan.Node) port.Model {
	if federate := p.Federates[node.Index]; federate.Model == nil {
		return launch.Adapt(m[federate.Name]())
	}
	return launch.Adapt(blocks.New(p.Federates[node.Index].Model, 0))
}

// Outcome is results.json and entities.csv.
type Outcome struct {
	*results.Results
	Entities string
}

// Gather returns the outcome of a run that has ended.
func Gather(r *results.Results, collector *results.Collector) (Outcome, error) {
	var entities strings.Builder
	err := collector.WriteEntities(&entities)
	return Outcome{r, entities.String()}, err
}

// TrySequential runs a plan in sequential mode.
func TrySequential(p *plan.Plan, external Models) (Outcome, error) {
	collector := results.NewCollector(p, new(Spool))
	r, err := sequential.Run(context.Background(), sequential.Config{
		Plan: p, Collector: collector,
		Model: func(node *plan.Node) (port.Model, error) { return external.New(p, node), nil },
	})
	if err != nil {
		return Outcome{}, err
	}
	return Gather(r, collector)
}

// Sequential is TrySequential for a run that must succeed.
func Sequential(t testing.TB, p *plan.Plan, external Models) Outcome {
	t.Helper()
	outcome, err := TrySequential(p, external)
	if err != nil {
		t.Fatal(err)
	}
	return outcome
}

// Figure returns one statistic of a block, named as "federate.block".
func (o Outcome) Figure(block, name string) float64 {
	federate, block, _ := strings.Cut(block, ".")
	return float64(o.Federates.Get(federate).Blocks.Get(block).Get(name))
}

// Stable returns results.json without the part that may differ between runs.
func (o Outcome) Stable() string {
	stable := *o.Results
	stable.Execution = results.Execution{}
	var text strings.Builder
	if err := results.WriteJSON(&text, &stable); err != nil {
		panic(err)
	}
	return text.String()
}

// Diff returns how two outcomes differ, or "".
func Diff(want, got Outcome) string {
	if want.Stable() == got.Stable() && want.Entities == got.Entities {
		return ""
	}
	return cmp.Diff(want.Stable(), got.Stable()) + cmp.Diff(want.Entities, got.Entities)
}

// CheckRows compares entities.csv with a case's answer: numbers as numbers,
// and rows in order within each sink.
func CheckRows(t testing.TB, name, entities string) {
	t.Helper()
	expected, err := os.ReadFile(Path("testdata", "cases", name+".expected.csv"))
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(RowsBySink(t, string(expected)), RowsBySink(t, entities)); diff != "" {
		t.Errorf("the rows of %s (-want +got):\n%s", name, diff)
	}
}

// RowsBySink returns the cells of entities.csv by "federate.block", with numbers in one spelling.
func RowsBySink(t testing.TB, entities string) map[string][][]string {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(entities)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	sinks := map[string][][]string{}
	for _, row := range rows {
		for i, cell := range row {
			if number, err := strconv.ParseFloat(cell, 64); err == nil {
				row[i] = strconv.FormatFloat(number, 'f', -1, 64)
			}
		}
		sinks[row[0]+"."+row[1]] = append(sinks[row[0]+"."+row[1]], row)
	}
	return sinks
}
