package table

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/internal/spec/table/sheet"
	"github.com/tandem-sim/tandem/internal/spec/table/timing"
)

// maxAmount bounds a count or a rate.
const maxAmount = 1e9

// chooseAmounts finds the columns that the source gives as its count or rate.
func (r *reader) chooseAmounts() {
	key, names := "count", r.options.Count
	if r.options.Rate != "" {
		key, names = "rate", []string{r.options.Rate}
	} else if slices.Equal(names, []string{"1"}) && (r.sheet.HasHeader || r.when.Column().Cell == 0) {
		return
	}
	for _, name := range names {
		switch p := r.sheet.ColumnNamed(key, name); {
		case p == nil:
		case p == r.when.Column() || p == r.when.DayColumn() || slices.Contains(r.amounts, p):
			r.sheet.Fail(r.sheet.Header, p.Cell, "the source names this column twice", "check its time and its "+key)
		default:
			r.amounts = append(r.amounts, p)
		}
	}
}

func (r *reader) amount(at sheet.Row) (sum float64) {
	const hint = "correct the cell, or remove the row"
	for _, p := range r.amounts {
		if !sheet.IsFilled(at.Cells[p.Cell]) {
			if r.options.EmptyCount != nil {
				sum += *r.options.EmptyCount
			} else if r.sheet.Once("empty") {
				r.sheet.Warn(at, p.Cell, "this cell is empty, so it and its like create no entities", r.emptyHint())
			}
			continue
		}
		x, ok := r.sheet.Number(at, p.Cell, "a number", hint)
		switch {
		case !ok:
		case x < 0 || x > maxAmount:
			r.sheet.Fail(at, p.Cell, "a count or a rate must be from 0 to 10^9", hint)
		case sheet.IsFraction(x) && r.options.Spread == Together && r.sheet.Once("fraction"):
			r.sheet.Warn(at, p.Cell, "this count is not whole, so what is left over of it and its like is carried to the next row",
				"set spread: poisson on the source if the counts are means, or spread: even to keep their sum")
		}
		sum += x
	}
	return sum
}

func (r *reader) emptyHint() string {
	if r.options.Rate != "" {
		return "write 0 if that is right"
	}
	return "set empty_count: 0 on the source if that is right, or empty_count: 1 for one each"
}

// makeWhole rounds the running total of counts that are in order of time.
func makeWhole(counts []float64) {
	left := 0.0
	for i, x := range counts {
		counts[i] = max(math.Round(left+x), 0)
		left += x - counts[i]
	}
}

var (
	countWords = sheet.Words("count counts arrivals headcount pax anzahl")
	groupWords = sheet.Words("groupsize partysize")
	rateWords  = sheet.Words("rate lambda λ intensity per")
	// These suggest counts only in rows that are evenly spaced, as does any plural.
	tallyWords = sheet.Words("total quantity qty number num n volume demand people traffic footfall")
)

// isTally reports whether a column could say how many entities its rows stand for.
func (r *reader) isTally(p *sheet.Column) bool {
	return p.Kind == sheet.Numbers && !r.when.Uses(p) && !p.IsAttribute && (!p.NumbersRows() || p.Values[0] > 1) &&
		slices.Min(p.Values) >= 0 && slices.ContainsFunc(p.Values, func(x float64) bool { return x != 1 }) &&
		!p.SaysMeasure() && !timing.IsOtherTime(p) && (p.Says(rateWords) || p.Unit() == "")
}

// likelyAmounts returns the unused columns that look like counts or rates.
func (r *reader) likelyAmounts(even bool) (found []*sheet.Column, areRates, sure bool) {
	entity := strings.ToLower(r.entity.Name)
	tallies := r.sheet.ColumnsThat(r.isTally)
	// A table with nothing but times and numbers in it has no other use for them.
	bare := len(r.sheet.ColumnsThat(func(p *sheet.Column) bool { return p.IsAttribute || p.Kind == sheet.Prose && p.First != "" })) == 0
	for i, holds := range []func(p *sheet.Column) bool{
		func(p *sheet.Column) bool {
			return even && p.Says(rateWords) && (bare || p.Says(sheet.Words("arrival arrivals lambda")))
		},
		func(p *sheet.Column) bool {
			return p.Says(countWords) && (even || len(p.Words) == 1 || p.Says(sheet.Vocabulary{entity, "arrival", "arrivals"})) ||
				p.Is(groupWords) && !p.Says(sheet.Vocabulary{entity}) || p.Says(sheet.Vocabulary{entity + "s", entity + "es"})
		},
		func(p *sheet.Column) bool {
			isPlural := len(p.Words) > 0 && strings.HasSuffix(p.Words[len(p.Words)-1], "s")
			return even && (p.Says(tallyWords) || isPlural || bare && (hasZero(p) || !r.isPlain() && !slices.IsSorted(p.Values)))
		},
	} {
		if found = slices.DeleteFunc(slices.Clone(tallies), func(p *sheet.Column) bool { return !holds(p) }); len(found) > 0 {
			return found, i == 0, even && (i < 2 || bare && slices.ContainsFunc(found, hasZero))
		}
	}
	return nil, false, false
}

func hasZero(p *sheet.Column) bool { return slices.Contains(p.Values, 0) }

// isPlain reports whether the table has a column named time with times from the start, which is always enough to run it.
func (r *reader) isPlain() bool { return r.when.IsHeaded() && (r.times.Elapsed || r.times.OneDay) }

// adviseOnAmounts speaks up if the source takes each row for one entity, and a column seems to say otherwise.
func (r *reader) adviseOnAmounts(even, marksEnds bool) {
	if r.options.Count != nil || r.options.Rate != "" {
		return
	}
	found, areRates, sure := r.likelyAmounts(even)
	if len(found) == 0 {
		return
	}
	p, what := found[0], "counts"
	keys := "count: " + p.Name()
	switch {
	case areRates:
		what, keys = "rates", "rate: "+p.Name()+" and per: 1h (or whatever time they refer to)"
	case slices.ContainsFunc(p.Values, sheet.IsFraction):
		keys += " and spread: poisson"
	case len(found) > 1:
		keys += fmt.Sprintf(" (or a list to add up, as in [%s, %s])", p.Name(), found[1].Name())
	}
	if !areRates && even && !strings.Contains(keys, "spread") {
		keys += ", with spread: random if they come throughout a row's period"
	}
	if len(p.Values) < len(r.when.Column().Values) {
		keys += ", and empty_count for its empty cells"
	}
	if marksEnds {
		keys += ", and marks: end if a row's time is the end of its period"
	}
	if r.when.DayColumn() == nil && r.when.Column().Kind == sheet.Hours {
		keys += ", and repeat: 24h for every day"
	}
	if r.sheet.AddToAsk(fmt.Sprintf(". For the %s, set %s", what, keys)) {
		return
	}
	say := r.sheet.Warn
	if sure && !r.isPlain() {
		say = r.sheet.Ask
	}
	say(r.sheet.Header, p.Cell, fmt.Sprintf("this column looks like %s, but the source takes each row for one entity", what),
		"on the source set "+keys+"; or count: 1 if one is right")
}
