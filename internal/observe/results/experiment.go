package results

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/core/stats"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

// Experiment sums up replications. Of each it keeps only the seed and the
// digest. Rounding depends on their order, so they must come in that of their seeds.
type Experiment struct {
	plan *plan.Plan
	// total starts as the first replication, and takes in what is not a mean.
	total   *Results
	seeds   []int64
	digests []string

	quantiles quantiles
	samples   ordered[sample]
	stuck     ordered[Stuck]
	levels    ordered[[]sample]
	ages      ordered[stats.Histogram]
	timings   ordered[record.Timing]
}

// NewExperiment returns an experiment with no replications.
func NewExperiment(p *plan.Plan) *Experiment { return &Experiment{plan: p} }

// Add takes the next replication, which the caller must not use afterwards, and returns its figures by path.
func (e *Experiment) Add(r *Results) (figures record.Named[float64]) {
	e.seeds, e.digests = append(e.seeds, r.Seed), append(e.digests, r.Digest)
	observe := func(path string, x float64) float64 {
		e.samples.at(path).add(x)
		figures.Add(path, x)
		return x
	}
	addUnreceived := func(federate string, count float64) {
		e.addUnreceived(federate, count)
		figures.Add(UnreceivedPath(federate), count)
	}
	r.visit(observe)
	for _, federate := range r.Federates {
		addUnreceived(federate.Name, federate.Value.Unreceived)
	}
	for i, group := range r.Groups(e.plan) {
		if e.plan.Federates[i].Replicated {
			group.pooled().visit(group.Name, observe)
			addUnreceived(group.Name, group.Unreceived)
		}
	}
	_, remaining := r.Remaining()
	observe(CompletedPath, r.Completed())
	observe(SentPath, r.Sent())
	observe(RemainingPath, remaining)
	for _, s := range r.Stuck {
		first := e.stuck.at(s.Part)
		if first.Seeds == nil {
			*first = s
		}
		first.Seeds = append(first.Seeds, r.Seed)
	}
	for _, timing := range r.Execution.Federates {
		sum := e.timings.at(timing.Name)
		*sum = sum.Plus(timing.Value)
	}
	e.addShapes(r.Shapes)
	if e.total == nil {
		e.total = r
	} else {
		e.total.absorb(r)
	}
	return figures
}

// addUnreceived keeps no sample while the count has always been 0, but then counts those replications too.
func (e *Experiment) addUnreceived(federate string, count float64) {
	path := UnreceivedPath(federate)
	if _, sampled := e.samples.places[path]; sampled || count > 0 {
		s := e.samples.at(path)
		s.count = len(e.seeds) - 1
		s.add(count)
	}
}

func (e *Experiment) addShapes(shapes record.Shapes) {
	for _, levels := range shapes.Levels {
		periods := e.levels.at(levels.Name)
		if *periods == nil {
			*periods = make([]sample, len(levels.Value))
		}
		for i := range min(len(*periods), len(levels.Value)) {
			(*periods)[i].add(levels.Value[i])
		}
	}
	for _, ages := range shapes.Ages {
		MergeHistogram(e.ages.at(ages.Name), ages.Value)
	}
}

// MergeHistogram adds one histogram to another, in the wider bins of the two.
func MergeHistogram(sum *stats.Histogram, more stats.Histogram) {
	if more.Shift < 0 || more.Shift > 62 {
		return // no time has such bins
	}
	for sum.Shift < more.Shift {
		sum.Widen()
	}
	for bin, count := range more.Counts {
		if bin >>= sum.Shift - more.Shift; bin == len(sum.Counts) {
			sum.Counts = append(sum.Counts, 0)
		}
		sum.Counts[bin] += count
	}
}

// absorb takes in what visit does not reach, and the parts that only a later replication reports.
func (r *Results) absorb(next *Results) {
	for i := range r.Federates {
		ours, theirs := &r.Federates[i].Value, next.Federates[i].Value
		ours.Blocks, ours.Resources = union(ours.Blocks, theirs.Blocks), union(ours.Resources, theirs.Resources)
	}
	for i, link := range next.Links {
		r.Links[i].InTransit += link.InTransit
		if least := &r.Links[i].LeastTravel; !least.Known() || link.LeastTravel < *least {
			*least = link.LeastTravel
		}
	}
	for i, variable := range next.Variables {
		ours := &r.Variables[i].Value
		if bothNumbers := ours.Number().Known() && variable.Value.Number().Known(); !bothNumbers && !bytes.Equal(ours.Final, variable.Value.Final) {
			ours.Final = json.RawMessage("null")
		}
	}
	r.Execution.Grants += next.Execution.Grants
	for name, requests := range next.Execution.VariableRequests {
		r.Execution.VariableRequests[name] += requests
	}
	for i := range min(len(r.Execution.LinkWaitSeconds), len(next.Execution.LinkWaitSeconds)) {
		r.Execution.LinkWaitSeconds[i] += next.Execution.LinkWaitSeconds[i]
	}
}

func union(ours, theirs record.Named[record.Figures]) record.Named[record.Figures] {
	var all ordered[record.Figures]
	for _, part := range slices.Concat(ours, theirs) {
		if figures := all.at(part.Name); figures.Values == nil {
			*figures = part.Value
		} else {
			maps.Copy(figures.Values, part.Value.Values)
		}
	}
	return all.items
}

// Results returns the means in the shape of one run. It ends an experiment of at least one replication.
func (e *Experiment) Results(wallSeconds float64) *Results {
	r, t := e.total, &e.quantiles
	r.Replications = &Replications{Count: len(e.seeds), Confidence: confidence, Seeds: e.seeds, Digests: e.digests}
	for _, s := range e.samples.items {
		r.Replications.Statistics.Add(s.Name, t.interval(s.Value))
	}
	r.visit(func(path string, _ float64) float64 { return float64(t.interval(*e.samples.at(path)).Mean) })
	for i, federate := range r.Federates {
		r.Federates[i].Value.Unreceived = e.samples.at(UnreceivedPath(federate.Name)).mean
	}

	for i := range r.Links {
		r.Links[i].InTransit /= float64(len(e.seeds))
	}

	digest := sha256.New()
	for _, each := range e.digests {
		fmt.Fprintln(digest, each)
	}
	r.Digest, r.Stuck, r.Shapes = hex.EncodeToString(digest.Sum(nil)), []Stuck{}, record.Shapes{Ages: e.ages.items}
	for _, s := range e.stuck.items {
		r.Stuck = append(r.Stuck, s.Value)
	}
	for _, periods := range e.levels.items {
		var means []float64
		for _, period := range periods.Value {
			means = append(means, period.mean)
		}
		r.Shapes.Levels.Add(periods.Name, means)
	}
	r.Execution.WallSeconds, r.Execution.Federates = wallSeconds, e.timings.items
	return r
}

// visitor is shown a statistic, and returns what to put in its place.
type visitor func(path string, value float64) float64

func (r *Results) visit(v visitor) {
	count := func(n *int64, path ...string) { *n = int64(math.Round(v(Path(path...), float64(*n)))) }
	for _, federate := range r.Federates {
		federate.Value.visit(federate.Name, v)
	}
	for i := range r.Links {
		count(&r.Links[i].Sent, "links", strconv.Itoa(i), "sent")
	}
	visitParts("resources", r.Resources, v)
	for i, event := range r.Events {
		count(&r.Events[i].Value.Fired, "events", event.Name, "fired")
	}
	for i, item := range r.Variables {
		variable := &r.Variables[i].Value
		count(&variable.Writes, "variables", item.Name, "writes")
		if final := float64(variable.Number()); !math.IsNaN(final) {
			if mean := v(Path("variables", item.Name, "final"), final); mean != final {
				variable.Final, _ = record.Number(mean).MarshalJSON() // it cannot fail
			}
		}
	}
}

func (f Federate) visit(name string, v visitor) {
	visitParts(Path("federates", name, "blocks"), f.Blocks, v)
	visitParts(Path("federates", name, "resources"), f.Resources, v)
}

func visitParts(path string, parts record.Named[record.Figures], v visitor) {
	for _, part := range parts {
		for _, figure := range part.Value.Names() {
			part.Value.Values[figure] = v(Path(path, part.Name, figure), part.Value.Values[figure])
		}
	}
}

func (g Group) pooled() (f Federate) {
	for _, block := range g.Blocks {
		f.Blocks.Add(block.Name, block.Value.Figures())
	}
	for _, resource := range g.Resources {
		f.Resources.Add(resource.Name, resource.Value.Figures())
	}
	return f
}
