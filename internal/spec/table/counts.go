package table

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// maxAmount bounds a count or a rate.
const maxAmount = 1e9

// chooseAmounts finds the columns that the source gives as its count or rate.
func (r *reader) chooseAmounts() {
	key, names := "count", r.options.Count
	if r.options.Rate != "" {
		key, names = "rate", []string{r.options.Rate}
	} else if slices.Equal(names, []string{"1"}) && (r.hasHeader || r.when.time.cell == 0) {
		return
	}
	for _, name := range names {
		switch p := r.columnNamed(key, name); {
		case p == nil:
		case p == r.when.time || p == r.when.day || slices.Contains(r.amounts, p):
			r.fail(r.header, p.cell, "the source names this column twice", "check its time and its "+key)
		default:
			r.amounts = append(r.amounts, p)
		}
	}
}

func (r *reader) amount(at row) (sum float64) {
	const hint = "correct the cell, or remove the row"
	for _, p := range r.amounts {
		if !isFilled(at.cells[p.cell]) {
			if r.options.EmptyCount != nil {
				sum += *r.options.EmptyCount
			} else if r.once("empty") {
				r.warn(at, p.cell, "this cell is empty, so it and its like create no entities", r.emptyHint())
			}
			continue
		}
		x, ok := r.number(at, p.cell, "a number", hint)
		switch {
		case !ok:
		case x < 0 || x > maxAmount:
			r.fail(at, p.cell, "a count or a rate must be from 0 to 10^9", hint)
		case isFraction(x) && r.options.Spread == Together && r.once("fraction"):
			r.warn(at, p.cell, "this count is not whole, so what is left over of it and its like is carried to the next row",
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

func isFraction(x float64) bool { return x != math.Trunc(x) }

// makeWhole rounds the running total of counts that are in order of time.
func makeWhole(counts []float64) {
	left := 0.0
	for i, x := range counts {
		counts[i] = max(math.Round(left+x), 0)
		left += x - counts[i]
	}
}

var (
	countWords = words("count counts arrivals headcount pax anzahl")
	groupWords = words("groupsize partysize")
	rateWords  = words("rate lambda λ intensity per")
	// These suggest counts only in rows that are evenly spaced, as does any plural.
	tallyWords   = words("total quantity qty number num n volume demand people traffic footfall")
	measureWords = words("id no index price cost amount weight age priority class status year month week cumulative cum running")
)

// isTally reports whether a column could say how many entities its rows stand for.
func (r *reader) isTally(p *profile) bool {
	return p.kind == numbers && !slices.Contains(r.columnsOfTime(), p) && !r.isAttribute(p) && (!p.numbersRows() || p.values[0] > 1) &&
		slices.Min(p.values) >= 0 && slices.ContainsFunc(p.values, func(x float64) bool { return x != 1 }) &&
		!p.says(measureWords) && !p.says(otherTimeWords) && (p.says(rateWords) || r.headingUnit(p) == "")
}

// likelyAmounts returns the unused columns that look like counts or rates.
func (r *reader) likelyAmounts(even bool) (found []*profile, areRates, sure bool) {
	entity := strings.ToLower(r.entity.Name)
	tallies := r.columnsThat(r.isTally)
	// A table with nothing but times and numbers in it has no other use for them.
	bare := len(r.columnsThat(func(p *profile) bool { return r.isAttribute(p) || p.kind == prose && p.first != "" })) == 0
	for i, holds := range []func(p *profile) bool{
		func(p *profile) bool {
			return even && p.says(rateWords) && (bare || p.says(words("arrival arrivals lambda")))
		},
		func(p *profile) bool {
			return p.says(countWords) && (even || len(p.words) == 1 || p.says(vocabulary{entity, "arrival", "arrivals"})) ||
				p.is(groupWords) && !p.says(vocabulary{entity}) || p.says(vocabulary{entity + "s", entity + "es"})
		},
		func(p *profile) bool {
			isPlural := len(p.words) > 0 && strings.HasSuffix(p.words[len(p.words)-1], "s")
			return even && (p.says(tallyWords) || isPlural || bare && (p.hasZero() || !r.isPlain() && !slices.IsSorted(p.values)))
		},
	} {
		if found = slices.DeleteFunc(slices.Clone(tallies), func(p *profile) bool { return !holds(p) }); len(found) > 0 {
			return found, i == 0, even && (i < 2 || bare && slices.ContainsFunc(found, (*profile).hasZero))
		}
	}
	return nil, false, false
}

func (p *profile) hasZero() bool { return slices.Contains(p.values, 0) }

// isPlain reports whether the table has a column named time with times from the start, which is always enough to run it.
func (r *reader) isPlain() bool { return r.headedTime && (r.scale == elapsed || r.table.oneDay) }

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
	keys := "count: " + r.nameOf(p)
	switch {
	case areRates:
		what, keys = "rates", "rate: "+r.nameOf(p)+" and per: 1h (or whatever time they refer to)"
	case slices.ContainsFunc(p.values, isFraction):
		keys += " and spread: poisson"
	case len(found) > 1:
		keys += fmt.Sprintf(" (or a list to add up, as in [%s, %s])", r.nameOf(p), r.nameOf(found[1]))
	}
	if !areRates && even && !strings.Contains(keys, "spread") {
		keys += ", with spread: random if they come throughout a row's period"
	}
	if len(p.values) < len(r.when.time.values) {
		keys += ", and empty_count for its empty cells"
	}
	if marksEnds {
		keys += ", and marks: end if a row's time is the end of its period"
	}
	if r.when.day == nil && r.when.time.kind == hours {
		keys += ", and repeat: 24h for every day"
	}
	if r.asked > 0 {
		r.problems[r.asked-1].Hint += fmt.Sprintf(". For the %s, set %s", what, keys)
		return
	}
	say := r.warn
	if sure && !r.isPlain() {
		say = r.ask
	}
	say(r.header, p.cell, fmt.Sprintf("this column looks like %s, but the source takes each row for one entity", what),
		"on the source set "+keys+"; or count: 1 if one is right")
}
