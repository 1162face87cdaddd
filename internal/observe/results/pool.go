package results

import (
	"math"
	"strings"

	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/core/stats"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

// Group is one key of "federates", with its replicas pooled.
type Group struct {
	Name string
	// Members is how many replicas took part.
	Members           int
	Blocks, Resources record.Named[Pool]
	Unreceived        float64
}

// Pool is one block or resource in each replica that has it.
type Pool []record.Figures

// Groups pools the federates, in the order of the plan.
func (r *Results) Groups(p *plan.Plan) []Group {
	blocks, resources := make([]ordered[Pool], len(p.Federates)), make([]ordered[Pool], len(p.Federates))
	groups := make([]Group, len(p.Federates))
	add := func(pools *ordered[Pool], parts record.Named[record.Figures]) {
		for _, part := range parts {
			pool := pools.at(part.Name)
			*pool = append(*pool, part.Value)
		}
	}
	for _, federate := range r.Federates {
		i := p.Node(federate.Name).Index
		groups[i].Members++
		groups[i].Unreceived += federate.Value.Unreceived
		add(&blocks[i], federate.Value.Blocks)
		add(&resources[i], federate.Value.Resources)
	}
	for i, federate := range p.Federates {
		groups[i].Name, groups[i].Blocks, groups[i].Resources = federate.Name, blocks[i].items, resources[i].items
	}
	return groups
}

// Type returns the type of the block.
func (p Pool) Type() string { return p[0].Type }

// IsSink also goes by the figures, as models in other programs choose their own types.
func (p Pool) IsSink() bool { return p.Type() == "sink" || p.Get("mean_age").Known() }

// Range returns the least and the greatest of a figure among the replicas.
func (p Pool) Range(figure string) (least, most record.Number) {
	var tally stats.Tally
	for _, f := range p {
		if value := f.Get(figure); value.Known() {
			tally.Add(float64(value))
		}
	}
	return record.Number(tally.Min()), record.Number(tally.Max())
}

// Get returns a figure for all the replicas together: counts are summed,
// extremes kept, times weighted by the entities that they are of, and the rest averaged.
func (p Pool) Get(figure string) record.Number {
	least, most := p.Range(figure)
	switch {
	case len(p) == 1, !most.Known(), strings.HasPrefix(figure, "max_"):
		return most
	case strings.HasPrefix(figure, "min_"):
		return least
	}
	var sum, weights float64
	for _, f := range p {
		weight := 1.0
		if figure == "mean_age" || figure == "mean_wait" || figure == "mean_stay" {
			weight = math.Max(1, f.Values["entered"]+f.Values["granted"])
		}
		if value := f.Get(figure); value.Known() {
			sum, weights = sum+float64(weight*float64(value)), weights+weight
		}
	}
	switch figure {
	case "entered", "granted", "held", "blocked_time", "capacity", "held_entities", "gave_up", "batches", "breakdowns", "down_time":
		return record.Number(sum)
	default:
		return record.Number(sum / weights)
	}
}

// Figures returns every figure as Get gives it.
func (p Pool) Figures() record.Figures {
	pooled := record.Figures{Type: p.Type(), Values: map[string]float64{}}
	for _, f := range p {
		for figure := range f.Values {
			if _, done := pooled.Values[figure]; !done {
				pooled.Values[figure] = float64(p.Get(figure))
			}
		}
	}
	return pooled
}

// ordered is a Named that finds its keys quickly. The zero value is empty.
type ordered[T any] struct {
	items  record.Named[T]
	places map[string]int
}

// at returns a key's value, which it adds if need be. The pointer lasts until the next call.
func (o *ordered[T]) at(name string) *T {
	place, known := o.places[name]
	if !known {
		if o.places == nil {
			o.places = map[string]int{}
		}
		place, o.places[name] = len(o.items), len(o.items)
		o.items = append(o.items, record.Item[T]{Name: name})
	}
	return &o.items[place].Value
}
