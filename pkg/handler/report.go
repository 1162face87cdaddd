package handler

import (
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Sink ends an entity and records it: it gets a row in entities.csv, and
// counts towards the digest and the statistics of the named block.
func (f *Federate) Sink(block string, entity *ets.Entity) error { return f.port().Sink(block, entity) }

// Statistics are the figures of one part of a model.
type Statistics struct {
	// Name is the part's key in the results: under the federate's "resources"
	// if Type is "resource", and otherwise under its "blocks".
	Name, Type string
	// Values has times in the federation's unit. NaN stands for no value.
	Values map[string]float64
	// Levels, if set, is how many entities the part held on average in each of
	// some equal periods from 0 to the end. The report draws it.
	Levels []float64
}

// Report adds figures to the results, or replaces those of the same names.
func (f *Federate) Report(statistics Statistics) { f.port().Report(port.Statistics(statistics)) }

// ReportBlocked says, at the end of the run, that a block or entry can let
// nothing out until one of the named blocks or exits does. The summary shows
// those that wait in a circle, or on nothing, as stuck. Since is when it became
// blocked, or ets.Never for one that only leads to another, as an entry does.
func (f *Federate) ReportBlocked(block string, since ets.Time, on ...string) {
	f.port().ReportBlocked(block, since, on)
}
