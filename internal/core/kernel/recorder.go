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
	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/core/stats"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Rows go to the monitor by size and never by the clock, so a replay cuts
// them into the same messages.
const rowsPerMessage = 16 << 10

// recorder keeps what a federate adds to the results: its digest, rows and figures.
type recorder struct {
	*seat
	tracing *tracing

	digest  hash.Hash
	scratch msgpack.Writer

	format *record.Rows
	rows   []byte
	ages   map[string]*ages // by sink

	parts  []port.Statistics
	places map[partKey]int
	waits  []record.Wait
}

type ages struct {
	stats.Tally
	histogram stats.Histogram
}

type partKey struct {
	name     string
	resource bool
}

func newRecorder(s *seat, t *tracing) *recorder {
	return &recorder{seat: s, tracing: t, digest: sha256.New(), ages: map[string]*ages{}, places: map[partKey]int{}}
}

func (r *recorder) checkSize(v any) error {
	r.scratch.Reset()
	r.scratch.Value(v)
	return tooLarge("the value", len(r.scratch.Data()))
}

func tooLarge(what string, size int) error {
	if size > MaxPayload {
		return fmt.Errorf("%s takes %d bytes, and the limit is %d", what, size, MaxPayload)
	}
	return nil
}

// startHash begins one record of the digest. It has no microstep, lookahead or
// node number, so only what happened in the model can change it.
func (r *recorder) startHash(kind, name string) *msgpack.Writer {
	r.scratch.Reset()
	r.scratch.String(kind)
	r.scratch.String(name)
	r.scratch.Int(int64(r.Now()))
	return &r.scratch
}

func (r *recorder) hashEntity(w *msgpack.Writer, entity *ets.Entity) error {
	w.String(entity.Type().Name)
	w.Int(int64(entity.Created))
	names := 0
	for i, attribute := range entity.Type().Attributes {
		w.Value(entity.At(i))
		names += len(attribute.Name)
	}
	r.digest.Write(w.Data())
	return tooLarge("the entity", len(w.Data())+names)
}

func (r *recorder) hashTransfer(edge *plan.Edge, arrival ets.Time, entity *ets.Entity) error {
	w := r.startHash("transfer", edge.To.Name)
	w.String(r.plan.Links[edge.Index].Entry)
	w.Int(int64(arrival))
	return r.hashEntity(w, entity)
}

func (r *recorder) hashRead(variable string, v any) {
	w := r.startHash("read", variable)
	w.Value(v)
	r.digest.Write(w.Data())
}

func (r *recorder) Sink(block string, entity *ets.Entity) error {
	if err := r.checkEntity(entity); err != nil {
		return err
	}
	if err := r.hashEntity(r.startHash("sink", block), entity); err != nil {
		return r.failf("sink %s: %w", block, err)
	}
	if r.tracing.traces(entity) {
		ended := *entity // the model may use its own again, as it may after Send
		r.tracing.tracer.Sink(r.Now(), block, &ended)
	}
	seen := r.ages[block]
	if seen == nil {
		seen = new(ages)
		r.ages[block] = seen
		r.Report(port.Statistics{Name: block, Type: "sink"})
	}
	if r.Now() >= r.plan.Warmup {
		seen.Add(float64(r.Now() - entity.Created))
		seen.histogram.Add(r.Now() - entity.Created)
	}
	if r.format == nil {
		r.format = record.NewRows(r.plan.Entities, r.plan.Clock)
	}
	if r.rows = r.format.Append(r.rows, r.node.Name, block, r.Now(), entity); len(r.rows) >= rowsPerMessage {
		r.sendRows()
	}
	return nil
}

func (r *recorder) sendRows() {
	r.record(Rows, slices.Clone(r.rows))
	r.rows = r.rows[:0]
}

func (r *recorder) Report(statistics port.Statistics) {
	key := partKey{statistics.Name, statistics.Type == "resource"}
	place, known := r.places[key]
	if !known {
		place, r.places[key] = len(r.parts), len(r.parts)
		r.parts = append(r.parts, port.Statistics{Name: statistics.Name, Values: map[string]float64{}})
	}
	if statistics.Type != "" {
		r.parts[place].Type = statistics.Type
	}
	maps.Copy(r.parts[place].Values, statistics.Values)
	if slices.ContainsFunc(statistics.Levels, func(level float64) bool { return !record.Number(level).Known() }) {
		_ = r.failf("the levels of %s are not all finite", statistics.Name)
	} else if statistics.Levels != nil {
		r.parts[place].Levels = slices.Clone(statistics.Levels)
	}
}

func (r *recorder) ReportBlocked(block string, since ets.Time, on []string) {
	wait := record.Wait{Part: r.part(block), Since: since}
	for _, other := range on {
		wait.On = append(wait.On, r.part(other))
	}
	r.waits = append(r.waits, wait)
}

func (r *recorder) summarise(summary *record.Summary) {
	r.sendRows()
	summary.Digest, summary.JoinedAt, summary.Waits = r.digest.Sum(nil), r.setup.Start, r.waits
	unit := float64(r.plan.Clock.TicksPerUnit)
	for _, part := range r.parts {
		if part.Type == "resource" {
			summary.Resources.Add(part.Name, record.Figures{Values: part.Values})
			continue
		}
		if part.Levels != nil {
			summary.Levels.Add(r.part(part.Name), part.Levels)
		}
		if r.ages[part.Name] != nil || part.Type == "sink" {
			seen := cmp.Or(r.ages[part.Name], new(ages))
			summary.Ages.Add(r.part(part.Name), seen.histogram)
			maps.Copy(part.Values, map[string]float64{
				"entered": float64(seen.Count), "mean_age": seen.Mean() / unit, "min_age": seen.Min() / unit, "max_age": seen.Max() / unit,
			})
		}
		summary.Blocks.Add(part.Name, record.Figures{Type: part.Type, Values: part.Values})
	}
}
