// Package handlertest runs a federation inside a test: on one thread, with no
// broker, and with the result that every other way of running it gives. It
// asks a [handler.Forecaster] after every step, so a wrong forecast shows at once.
//
// If a model is a [handler.Saver], the federation runs once more, in which that model is
// saved after every step and restored into a new one. It is an error if the two runs differ.
package handlertest

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/internal/base/suggest"
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/host/sequential"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/run/launch"
	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

// Models makes the models of external and command federates, by their names in
// the file. A function is called once for each replica, and again for each restore. Every external federate
// needs one; a command federate without one runs its command.
type Models map[string]func() handler.Model

// Result is what a run gave.
type Result struct {
	Digest string
	// Rows has the entities that reached a sink, by federate and then by arrival.
	Rows []Row
	// CSV is the same rows as the text of entities.csv.
	CSV string
	// Blocks and Resources hold statistics, as in Blocks["Oven.Done"]["entered"].
	// A shared resource has no federate before its name. NaN stands for no value.
	Blocks, Resources map[string]map[string]float64
}

// Row is an entity that reached a sink.
type Row struct {
	Federate, Block string
	// Time and Created are in the federation's unit.
	Time, Created float64
	Entity        *ets.Entity
}

// RunFile runs a federation file to its end, with overrides such as "seed=2".
func RunFile(ctx context.Context, path string, models Models, set ...string) (*Result, error) {
	federation, err := config.Load(path, config.Options{Set: set})
	if err != nil {
		return nil, err
	}
	return run(ctx, plan.New(federation), models)
}

// RunText is [RunFile] for the text of a file. Its paths are relative to the working folder.
func RunText(ctx context.Context, text string, models Models, set ...string) (*Result, error) {
	federation, err := config.Parse("federation.yaml", []byte(text), config.Options{Set: set})
	if err != nil {
		return nil, err
	}
	return run(ctx, plan.New(federation), models)
}

func (m Models) check(p *plan.Plan) error {
	var open []string
	for _, federate := range p.Federates {
		if federate.Model == nil {
			open = append(open, federate.Name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(m)) {
		if !slices.Contains(open, name) {
			return host.Usagef("there is no external or command federate %q%s", name, strings.TrimSuffix("; "+suggest.Hint(name, open), "; "))
		}
	}
	for _, federate := range p.Federates {
		if federate.External && m[federate.Name] == nil {
			return host.Usagef("%s is external, and has been given no model", federate.Name)
		}
	}
	return nil
}

func run(ctx context.Context, p *plan.Plan, given Models) (*Result, error) {
	if err := given.check(p); err != nil {
		return nil, err
	}
	plain := &trial{plan: p, given: given, rows: make([][]Row, len(p.Nodes))}
	result, err := plain.run(ctx, nil)
	if err != nil {
		return nil, err
	}
	for _, node := range plain.savers {
		again := &trial{plan: p, given: given, rows: make([][]Row, len(p.Nodes))}
		restored, err := again.run(ctx, func(other *plan.Node) bool { return other.Kind == plan.Federate && other.Index == node.Index })
		if err == nil {
			err = result.compare(restored)
		}
		if err != nil {
			return nil, fmt.Errorf("with %s saved and restored after every step: %w", p.Federates[node.Index].Name, err)
		}
	}
	return result, nil
}

// trial is one run of a federation.
type trial struct {
	plan   *plan.Plan
	given  Models
	rows   [][]Row      // by node
	savers []*plan.Node // the first replica of each
}

func (t *trial) run(ctx context.Context, renews func(*plan.Node) bool) (*Result, error) {
	launcher, collector := &launch.Launcher{Plan: t.plan, Log: slog.Default()}, results.NewCollector(t.plan, new(spool))
	gathered, err := sequential.Run(ctx, sequential.Config{
		Plan: t.plan, Collector: collector, CheckForecasts: true, Renews: renews,
		Model: func(node *plan.Node) (_ port.Model, err error) {
			r := &recorder{sinks: sinks{rows: &t.rows[node.ID]}}
			newModel := t.given[t.plan.Federates[node.Index].Name]
			if newModel == nil {
				r.Model, err = launcher.Start(ctx, node)
				return r, err
			}
			if r.Model = launch.Adapt(newModel()); renews == nil && node.Replica == 0 && r.CanSave() {
				t.savers = append(t.savers, node)
			}
			return r, nil
		},
	})
	if err != nil {
		return nil, err
	}
	result := statistics(gathered)
	result.Rows = slices.Concat(t.rows...)
	var csv strings.Builder
	err = collector.WriteEntities(&csv)
	result.CSV = csv.String()
	return result, err
}

// compare returns the first way in which another run differs.
func (r *Result) compare(other *Result) error {
	const cause = "so its Save or Restore leaves something out"
	want, got := strings.Split(r.CSV, "\n"), strings.Split(other.CSV, "\n")
	for i := range min(len(want), len(got)) {
		if want[i] != got[i] {
			return fmt.Errorf("row %d of entities.csv is %q in place of %q, %s", i, got[i], want[i], cause)
		}
	}
	for _, figures := range [][2]map[string]map[string]float64{{r.Blocks, other.Blocks}, {r.Resources, other.Resources}} {
		for _, part := range slices.Sorted(maps.Keys(figures[0])) {
			if want, got := figures[0][part], figures[1][part]; !maps.EqualFunc(want, got, func(a, b float64) bool { return cmp.Compare(a, b) == 0 }) {
				return fmt.Errorf("the figures of %s are %v in place of %v, %s", part, got, want, cause)
			}
		}
	}
	if r.Digest != other.Digest {
		return fmt.Errorf("some transfer or read differs, %s", cause)
	}
	return nil
}

func statistics(gathered *results.Results) *Result {
	result := &Result{Digest: gathered.Digest, Blocks: map[string]map[string]float64{}, Resources: map[string]map[string]float64{}}
	add := func(to map[string]map[string]float64, prefix string, parts record.Named[record.Figures]) {
		for _, part := range parts {
			to[prefix+part.Name] = part.Value.Values
		}
	}
	for _, federate := range gathered.Federates {
		add(result.Blocks, federate.Name+".", federate.Value.Blocks)
		add(result.Resources, federate.Name+".", federate.Value.Resources)
	}
	add(result.Resources, "", gathered.Resources)
	return result
}

type spool struct{ bytes.Buffer }

func (s *spool) ReadAt(p []byte, offset int64) (int, error) {
	return bytes.NewReader(s.Bytes()).ReadAt(p, offset)
}

// recorder keeps the entities that a model sinks, whose types the CSV has lost.
type recorder struct {
	port.Model
	sinks  sinks
	handle *port.Handle
}

func (r *recorder) Step(h *port.Handle) (ets.Time, error) { return r.Model.Step(r.wrap(h)) }
func (r *recorder) Finish(h *port.Handle) error           { return r.Model.Finish(r.wrap(h)) }

func (r *recorder) Save(h *port.Handle) (port.State, error)    { return r.Model.Save(r.wrap(h)) }
func (r *recorder) Restore(h *port.Handle, s port.State) error { return r.Model.Restore(r.wrap(h), s) }

func (r *recorder) wrap(h *port.Handle) *port.Handle {
	if r.handle == nil {
		r.sinks.Port, r.handle = port.Of(h), port.NewHandle(&r.sinks)
	}
	return r.handle
}

type sinks struct {
	port.Port
	rows *[]Row
}

func (s *sinks) Sink(block string, entity *ets.Entity) error {
	if err := s.Port.Sink(block, entity); err != nil {
		return err
	}
	clock := s.Setup().Clock
	*s.rows = append(*s.rows, Row{s.Setup().Name, block, clock.Units(s.Now()), clock.Units(entity.Created), entity.Clone()})
	return nil
}
