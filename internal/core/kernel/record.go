package kernel

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"hash"
	"maps"
	"slices"

	"github.com/tandem-sim/tandem/internal/base/msgpack"
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/core/stats"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Rows go to the monitor by size and never by the clock, so a replay cuts
// them into the same messages.
const rowsPerMessage = 16 << 10

// record is what a federate adds to the results.
type record struct {
	digest  hash.Hash
	scratch msgpack.Writer

	format *results.Rows
	rows   []byte
	ages   map[string]*ages // by sink

	parts  []port.Statistics
	places map[partKey]int
	waits  []results.Wait
}

type ages struct {
	stats.Tally
	histogram stats.Histogram
}

type partKey struct {
	name     string
	resource bool
}

func (f *federate) openRecord() {
	f.record = record{digest: sha256.New(), ages: map[string]*ages{}, places: map[partKey]int{}}
}

func (f *federate) checkEntity(entity *ets.Entity) error {
	if entity == nil || !slices.Contains(f.plan.Entities, entity.Type()) {
		return f.failf("an entity must come from NewEntity or from an arrival")
	}
	return f.running()
}

func (f *federate) checkSize(v any) error {
	f.scratch.Reset()
	f.scratch.Value(v)
	return tooLarge("the value", len(f.scratch.Data()))
}

func tooLarge(what string, size int) error {
	if size > MaxPayload {
		return fmt.Errorf("%s takes %d bytes, and the limit is %d", what, size, MaxPayload)
	}
	return nil
}

// startHash begins one record of the digest. It has no microstep, lookahead or
// node number, so only what happened in the model can change it.
func (f *federate) startHash(kind, name string) *msgpack.Writer {
	f.scratch.Reset()
	f.scratch.String(kind)
	f.scratch.String(name)
	f.scratch.Int(int64(f.Now()))
	return &f.scratch
}

func (f *federate) hashEntity(w *msgpack.Writer, entity *ets.Entity) error {
	w.String(entity.Type().Name)
	w.Int(int64(entity.Created))
	names := 0
	for i, attribute := range entity.Type().Attributes {
		w.Value(entity.At(i))
		names += len(attribute.Name)
	}
	f.digest.Write(w.Data())
	return tooLarge("the entity", len(w.Data())+names)
}

func (f *federate) hashTransfer(edge *plan.Edge, arrival ets.Time, entity *ets.Entity) error {
	w := f.startHash("transfer", edge.To.Name)
	w.String(f.plan.Links[edge.Index].Entry)
	w.Int(int64(arrival))
	return f.hashEntity(w, entity)
}

func (f *federate) hashRead(variable string, v any) {
	w := f.startHash("read", variable)
	w.Value(v)
	f.digest.Write(w.Data())
}

func (f *federate) Sink(block string, entity *ets.Entity) error {
	if err := f.checkEntity(entity); err != nil {
		return err
	}
	if err := f.hashEntity(f.startHash("sink", block), entity); err != nil {
		return f.failf("sink %s: %w", block, err)
	}
	if f.traces(entity) {
		ended := *entity // the model may use its own again, as it may after Send
		f.tracer.Sink(f.Now(), block, &ended)
	}
	seen := f.ages[block]
	if seen == nil {
		seen = new(ages)
		f.ages[block] = seen
		f.Report(port.Statistics{Name: block, Type: "sink"})
	}
	if f.Now() >= f.plan.Warmup {
		seen.Add(float64(f.Now() - entity.Created))
		seen.histogram.Add(f.Now() - entity.Created)
	}
	if f.format == nil {
		f.format = results.NewRows(f.plan.Entities, f.plan.Clock)
	}
	if f.rows = f.format.Append(f.rows, f.node.Name, block, f.Now(), entity); len(f.rows) >= rowsPerMessage {
		f.sendRows()
	}
	return nil
}

func (f *federate) sendRows() {
	f.process.record(Rows, slices.Clone(f.rows))
	f.rows = f.rows[:0]
}

func (f *federate) Report(statistics port.Statistics) {
	key := partKey{statistics.Name, statistics.Type == "resource"}
	place, known := f.places[key]
	if !known {
		place, f.places[key] = len(f.parts), len(f.parts)
		f.parts = append(f.parts, port.Statistics{Name: statistics.Name, Values: map[string]float64{}})
	}
	if statistics.Type != "" {
		f.parts[place].Type = statistics.Type
	}
	maps.Copy(f.parts[place].Values, statistics.Values)
	if slices.ContainsFunc(statistics.Levels, func(level float64) bool { return !results.Number(level).Known() }) {
		_ = f.failf("the levels of %s are not all finite", statistics.Name)
	} else if statistics.Levels != nil {
		f.parts[place].Levels = slices.Clone(statistics.Levels)
	}
}

func (f *federate) ReportBlocked(block string, since ets.Time, on []string) {
	wait := results.Wait{Part: f.part(block), Since: since}
	for _, other := range on {
		wait.On = append(wait.On, f.part(other))
	}
	f.waits = append(f.waits, wait)
}

func (f *federate) part(block string) string { return f.node.Name + "." + block }

func (f *federate) summariseRecord(summary *results.Summary) {
	f.sendRows()
	summary.Digest, summary.JoinedAt, summary.Waits = f.digest.Sum(nil), f.setup.Start, f.waits
	unit := float64(f.plan.Clock.TicksPerUnit)
	for _, part := range f.parts {
		if part.Type == "resource" {
			summary.Resources.Add(part.Name, results.Figures{Values: part.Values})
			continue
		}
		if part.Levels != nil {
			summary.Levels.Add(f.part(part.Name), part.Levels)
		}
		if f.ages[part.Name] != nil || part.Type == "sink" {
			seen := cmp.Or(f.ages[part.Name], new(ages))
			summary.Ages.Add(f.part(part.Name), seen.histogram)
			maps.Copy(part.Values, map[string]float64{
				"entered": float64(seen.Count), "mean_age": seen.Mean() / unit, "min_age": seen.Min() / unit, "max_age": seen.Max() / unit,
			})
		}
		summary.Blocks.Add(part.Name, results.Figures{Type: part.Type, Values: part.Values})
	}
}
