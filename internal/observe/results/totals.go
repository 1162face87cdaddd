package results

import (
	"cmp"
	"slices"

	"github.com/tandem-sim/tandem/internal/core/record"
)

// Remaining returns where entities are at the end of the run, the most first, and how many in all. No age counts them.
func (r *Results) Remaining() (places record.Named[float64], total float64) {
	add := func(where string, count float64) {
		if count > 0 {
			places.Add(where, count)
			total += count
		}
	}
	for _, federate := range r.Federates {
		for _, block := range federate.Value.Blocks {
			add(federate.Name+"."+block.Name, max(block.Value.Values["held"], block.Value.Values["held_entities"]))
		}
	}
	for _, link := range r.Links {
		add("on the way from "+link.From+" to "+link.To, link.InTransit)
	}
	slices.SortStableFunc(places, func(a, b record.Item[float64]) int { return cmp.Compare(b.Value, a.Value) })
	return places, total
}

// Completed returns how many entities have entered a sink.
func (r *Results) Completed() (total float64) {
	for _, federate := range r.Federates {
		for _, block := range federate.Value.Blocks {
			if entered := block.Value.Get("entered"); entered.Known() && (Pool{block.Value}).IsSink() {
				total += float64(entered)
			}
		}
	}
	return total
}

// Sent returns the transfers over all the links.
func (r *Results) Sent() (total float64) {
	for _, link := range r.Links {
		total += float64(link.Sent)
	}
	return total
}
