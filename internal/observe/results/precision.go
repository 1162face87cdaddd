package results

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tandem-sim/tandem/internal/base/suggest"
	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/spec/scenario"
)

// Precision is how narrow a figure's interval should be.
type Precision struct {
	// Figure is a path, or until Resolve its brief form.
	Figure    string
	halfWidth float64
	relative  bool // to the mean
}

// ParsePrecision reads "FIGURE=2%", or with a plain number for half the width itself.
func ParsePrecision(text string) (p Precision, err error) {
	at := strings.LastIndex(text, "=")
	amount, relative := strings.CutSuffix(strings.TrimSpace(text[at+1:]), "%")
	p = Precision{Figure: strings.TrimSpace(text[:max(at, 0)]), relative: relative}
	if p.halfWidth, err = strconv.ParseFloat(strings.TrimSpace(amount), 64); err != nil || p.Figure == "" || !(p.halfWidth > 0) {
		return p, fmt.Errorf("--precision takes a figure and a width above 0, as in Shop.Done.mean_age=2%% or Shop.Done.mean_age=0.5, not %q", text)
	}
	if relative {
		p.halfWidth /= 100
	}
	return p, nil
}

// Resolve finds a precision's figure among those of the replications so far.
func (c *Comparer) Resolve(p *Precision) error {
	var briefs, found []string
	for _, e := range c.experiments {
		for _, s := range e.samples.items {
			if s.Name == p.Figure {
				return nil
			}
			if briefs = append(briefs, scenario.Brief(s.Name)); briefs[len(briefs)-1] == p.Figure && !slices.Contains(found, s.Name) {
				found = append(found, s.Name)
			}
		}
	}
	switch closest, isClose := suggest.Closest(scenario.Brief(p.Figure), briefs); {
	case len(found) == 1:
		p.Figure = found[0]
		return nil
	case len(found) > 1:
		return fmt.Errorf("--precision: %q could be %s; write one in full", p.Figure, strings.Join(found, " or "))
	case isClose:
		return fmt.Errorf("--precision: the results have no figure %q; did you mean %s?", p.Figure, closest)
	default:
		return fmt.Errorf("--precision: the results have no figure %q; name a key of replications.statistics, or as in %s", p.Figure, briefs[0])
	}
}

// Excess returns how many times too wide the interval is, in the scenario where that is most; at most 1 if it is narrow enough.
func (c *Comparer) Excess(p Precision) (most float64, widest Interval) {
	for _, e := range c.experiments {
		place, has := e.samples.places[p.Figure]
		if !has {
			continue
		}
		interval, allowed := e.quantiles.interval(e.samples.items[place].Value), p.halfWidth
		if p.relative {
			allowed *= math.Abs(float64(interval.Mean))
		}
		excess := math.Inf(1)
		if interval.HalfWidth.Known() && (interval.Mean != 0 || interval.HalfWidth > 0) { // what has always been 0 may only be rare
			excess = float64(interval.HalfWidth) / allowed
		}
		if excess >= most {
			most, widest = excess, interval
		}
	}
	return most, widest
}

// String returns the mean, with half the width if there is one.
func (i Interval) String() string { return i.shown(record.Number.String) }
