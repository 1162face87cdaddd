package results

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/spec/scenario"
)

// Comparison is the results.json of several scenarios.
type Comparison struct {
	// Scenarios has the baseline first.
	Scenarios []Scenario `json:"scenarios"`
	// Leading has the paths of the figures that say most, in that order.
	Leading []string `json:"-"`
}

// Scenario is the results of one alternative.
type Scenario struct {
	Name    string   `json:"name"`
	Set     []string `json:"set"`
	Results *Results `json:"results"`
	// Difference has each statistic less the baseline's, seed by seed. It is nil for the baseline.
	Difference *record.Named[Interval] `json:"difference"`
}

// Comparer sums up the replications of some scenarios, which come seed by seed and in the order of the scenarios.
type Comparer struct {
	scenarios   []scenario.Scenario
	experiments []*Experiment
	differences []ordered[sample]
	baseline    map[string]float64 // with the present seed
}

// NewComparer returns one with no replications.
func NewComparer(all []scenario.Scenario) *Comparer {
	c := &Comparer{scenarios: all, differences: make([]ordered[sample], len(all)), baseline: map[string]float64{}}
	for _, s := range all {
		c.experiments = append(c.experiments, NewExperiment(s.Plan))
	}
	return c
}

// Add is as for an Experiment.
func (c *Comparer) Add(scenario int, r *Results) record.Named[float64] {
	figures := c.experiments[scenario].Add(r)
	if len(c.scenarios) == 1 {
		return figures
	}
	if scenario == 0 {
		clear(c.baseline)
	}
	for _, figure := range figures {
		if scenario == 0 {
			c.baseline[figure.Name] = figure.Value
		} else if base, both := c.baseline[figure.Name]; both {
			c.differences[scenario].at(figure.Name).add(figure.Value - base)
		}
	}
	return figures
}

// Comparison ends the experiment. The figures that lead start with those given.
func (c *Comparer) Comparison(wallSeconds float64, leading []string) *Comparison {
	// By Bonferroni's rule, all the differences in one figure hold together.
	all, t := &Comparison{Leading: leading}, quantiles{comparisons: len(c.scenarios) - 1}
	for i, s := range c.scenarios {
		one := Scenario{Name: s.Name, Set: append([]string{}, s.Set...), Results: c.experiments[i].Results(wallSeconds)}
		if i > 0 {
			one.Difference = new(record.Named[Interval])
			for _, statistic := range one.Results.Replications.Statistics {
				one.Difference.Add(statistic.Name, t.interval(*c.differences[i].at(statistic.Name)))
			}
		}
		all.Scenarios, all.Leading = append(all.Scenarios, one), append(all.Leading, one.Results.leading(s.Plan)...)
	}
	seen := map[string]bool{}
	all.Leading = slices.DeleteFunc(all.Leading, func(path string) (isRepeat bool) {
		isRepeat, seen[path] = seen[path], true
		return isRepeat
	})
	return all
}

// leading returns what comes out first, then the waits, and then how busy things are.
func (r *Results) leading(p *plan.Plan) []string {
	outcomes, waits, loads := []string{CompletedPath}, []string{RemainingPath}, []string{}
	add := func(list *[]string, path string, pool Pool, figures ...string) {
		for _, figure := range figures {
			if pool.Get(figure).Known() {
				*list = append(*list, Path(path, figure))
			}
		}
	}
	addResource := func(path string, pool Pool) {
		add(&waits, path, pool, "mean_wait")
		add(&loads, path, pool, "utilisation")
	}
	for _, resource := range r.Resources {
		addResource(Path("resources", resource.Name), Pool{resource.Value})
	}
	for _, group := range r.Groups(p) {
		for _, resource := range group.Resources {
			addResource(Path("federates", group.Name, "resources", resource.Name), resource.Value)
		}
		for _, block := range group.Blocks {
			switch path, pool := Path("federates", group.Name, "blocks", block.Name), block.Value; {
			case pool.IsSink():
				add(&outcomes, path, pool, "mean_age", "entered")
			case pool.Get("entered").Known() && pool.Type() != "":
				add(&waits, path, pool, "mean_wait", "gave_up")
				add(&loads, path, pool, "utilisation")
			default: // a model in another program has chosen them
				add(&outcomes, path, pool, pool.Figures().Names()...)
			}
		}
	}
	for _, variable := range r.Variables {
		loads = append(loads, Path("variables", variable.Name, "final"))
	}
	return slices.Concat(outcomes, waits, loads)
}

// Verdict is what the runs say of a difference.
type Verdict string

// The verdicts.
const (
	Baseline   Verdict = "baseline"
	Higher     Verdict = "higher"
	Lower      Verdict = "lower"
	Same       Verdict = "the same in every run"
	CannotTell Verdict = "cannot tell them apart"
	Unpaired   Verdict = "nothing to compare"
)

// Entry is one figure of one scenario.
type Entry struct {
	Value, Difference Interval
	Verdict           Verdict
}

// Figure returns an entry for each scenario, and whether any run differs from the baseline's.
func (c *Comparison) Figure(path string) (entries []Entry, differs bool) {
	for _, s := range c.Scenarios {
		e := Entry{Value: s.Results.Interval(record.Unknown(), path), Verdict: Baseline}
		if s.Difference != nil {
			e.Difference = s.Difference.Get(path)
			e.Verdict = verdict(e.Difference, entries[0].Value)
			differs = differs || e.Verdict != Same && (e.Value.Count > 0 || entries[0].Value.Count > 0)
		}
		entries = append(entries, e)
	}
	return entries, differs || len(entries) == 1 && entries[0].Value.Count > 0
}

func verdict(difference, baseline Interval) Verdict {
	rounding := record.Number(math.Abs(float64(baseline.Mean)) / 1e12)
	switch {
	case difference.Count == 0:
		return Unpaired
	case max(difference.Mean, -difference.Mean) <= rounding && !(difference.HalfWidth > rounding):
		return Same
	case difference.Low > 0:
		return Higher
	case difference.High < 0:
		return Lower
	default:
		return CannotTell
	}
}

// Method says in a sentence or two what the intervals are.
func (c *Comparison) Method() string {
	count, others := c.Scenarios[0].Results.Replications.Count, len(c.Scenarios)-1
	if count == 1 {
		return "One run of each cannot tell a difference from chance: add --replications."
	}
	method := fmt.Sprintf("Figures are means over %d replications, ± half the width of the 95%% confidence interval. Differences are from the first scenario, seed by seed.", count)
	if others > 1 {
		method += fmt.Sprintf(" Their intervals are widened to allow for the %d comparisons.", others)
	}
	return method
}

// Warnings returns those of the scenarios, each once.
func (c *Comparison) Warnings() (warnings []string) {
	var names ordered[[]string]
	for _, s := range c.Scenarios {
		own := s.Results.Warnings()
		if len(s.Results.Stuck) > 0 {
			own = append(own, s.Results.Stuck[0].Part+" got stuck, and the figures include the time that it stood still")
		}
		for _, warning := range own {
			*names.at(warning) = append(*names.at(warning), fmt.Sprintf("%q", s.Name))
		}
	}
	for _, warning := range names.items {
		where := "every scenario"
		if count := len(warning.Value); count > maxNamed && count < len(c.Scenarios) {
			where = fmt.Sprintf("%s and %d more", strings.Join(warning.Value[:maxNamed], ", "), count-maxNamed)
		} else if count < len(c.Scenarios) {
			where = plan.List(warning.Value)
		}
		warnings = append(warnings, "in "+where+", "+warning.Name)
	}
	return warnings
}
