package table

import (
	"fmt"
	"slices"

	"github.com/tandem-sim/tandem/internal/base/calendar"
	"github.com/tandem-sim/tandem/internal/spec/table/timing"
	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// arrange turns the rows as they were read into those that a source plays.
func (r *reader) arrange() {
	t, o := r.table, r.options
	t.times, t.lengths, t.first, t.oneDay, t.mayBe = r.times.At, r.times.Lengths, r.times.First, r.times.OneDay, r.times.MayBe
	t.spread, t.repeat, t.fixed = o.Spread, o.Repeat, !r.times.Elapsed && (!t.oneDay || o.Start != nil)
	t.sort()
	gap, even := timing.Step(t.times)
	marksEnds := r.times.MarksEnds || even && r.times.Elapsed && t.times[0] == gap
	r.adviseOnAmounts(even || t.lengths != nil, marksEnds)
	if r.sheet.Failed() || t.Len() == 0 {
		return
	}
	if t.spread == Together {
		t.lengths = nil
	} else if !r.findPeriods(marksEnds) {
		return
	}
	if o.Rate != "" {
		r.applyRates()
	}
	if t.spread != Poisson {
		makeWhole(t.amounts)
	}
	if t.repeat > 0 {
		r.fitRepeat()
	} else if end := t.times[t.Len()-1].Add(t.Length(t.Len() - 1)); r.times.Dayless && t.lengths != nil && o.End > end+r.day()/2 {
		r.sheet.Warn(r.sheet.Header, r.when.Column().Cell, "the table covers one day, so nothing comes after "+r.clock.Format(end),
			"set repeat: 24h on the source for every day")
	}
	r.dropIdleRows()
}

func (r *reader) day() ets.Time {
	return r.clock.Ticks(float64(calendar.Day) / value.UnitLength(r.clock.Unit))
}

// findPeriods gives each row its length, and the time at which that starts.
func (r *reader) findPeriods(marksEnds bool) bool {
	t, o := r.table, r.options
	if t.lengths != nil {
		if o.Period != 0 || o.Marks != "" {
			r.sheet.Fail(r.sheet.Header, r.when.Column().Cell, "this column gives each row's period", "remove period and marks from the source")
		}
		return !r.sheet.Failed()
	}
	distinct := slices.Compact(slices.Clone(t.times))
	period := o.Period
	if len(distinct) < 2 && period <= 0 {
		r.sheet.Ask(r.sheet.Header, r.when.Column().Cell, "the table has only one time, so it does not show how long a row's period is",
			"set period on the source, as in period: 1h")
		return false
	}
	if period == 0 {
		gap, mostly := timing.Step(distinct)
		// A count after a gap is for the usual period. A rate might as well hold until the next.
		switch {
		case isSteady(distinct, gap):
			period = Gap
		case mostly && o.Rate == "":
			period = gap
		default:
			r.sheet.Ask(r.sheet.Header, r.when.Column().Cell, "the rows are not evenly spaced, so it is not clear how long a row's period is",
				fmt.Sprintf("set period: %s on the source if each is that long, or period: gap if each reaches the next", r.clock.Format(gap)))
			return false
		}
	}
	if o.Marks == "" && marksEnds {
		r.sheet.Warn(r.sheet.Header, r.when.Column().Cell, "a row's time is read as the start of its period, but these look like ends",
			"set marks: end on the source, or marks: start if that is right")
	}
	t.lengths = make([]ets.Time, t.Len())
	for row, i := 0, 0; row < t.Len(); row++ {
		if t.times[row] != distinct[i] {
			i++
		}
		if t.lengths[row] = period; period == Gap {
			t.lengths[row] = r.gapAt(distinct, i)
		}
		if o.Marks == "end" {
			t.times[row] -= t.lengths[row]
		}
	}
	return true
}

func isSteady(times []ets.Time, gap ets.Time) bool {
	for i := 1; i < len(times); i++ {
		if !timing.Alike(times[i]-times[i-1], gap) {
			return false
		}
	}
	return true
}

// gapAt returns the length of a period that reaches its neighbour. The one that has none is as long as the one beside it.
func (r *reader) gapAt(times []ets.Time, i int) ets.Time {
	o, last := r.options, len(times)-1
	isEdge := o.Marks == "end" && i == 0 || o.Marks != "end" && i == last
	if rest := o.Repeat - (times[last] - times[0]); isEdge && o.Period == Gap && rest > 0 {
		return rest
	}
	if o.Marks == "end" {
		i--
	}
	i = min(max(i, 0), last-1)
	return times[i+1] - times[i]
}

// applyRates turns rates into the mean count of each period.
func (r *reader) applyRates() {
	t, per := r.table, r.options.Per
	if unit := r.clock.Ticks(1); per == 0 {
		// Unless a period is one unit, a rate could be to either.
		if per = unit; !timing.Alike(t.lengths[0], unit) {
			r.sheet.Ask(r.sheet.Header, r.amounts[0].Cell, fmt.Sprintf("these rates could be for %s, or for another time", r.clock.Format(unit)),
				fmt.Sprintf("set per on the source, as in per: %s or per: %s", r.clock.Format(unit), r.clock.Format(t.lengths[0])))
		}
	}
	for row, length := range t.lengths {
		t.amounts[row] *= float64(length) / float64(per)
	}
}

// fitRepeat brings every row within the first round.
func (r *reader) fitRepeat() {
	t := r.table
	if span := t.times[t.Len()-1] - t.times[0]; span >= t.repeat {
		r.sheet.Fail(r.sheet.Header, r.when.Column().Cell, fmt.Sprintf("the rows span %s, so they do not fit before the table repeats", r.clock.Format(span)),
			"raise the source's repeat, or remove the rows that belong to the next round")
		return
	}
	for row := range t.times {
		t.times[row] = (t.times[row]%t.repeat + t.repeat) % t.repeat
	}
	t.sort()
}

// dropIdleRows leaves out those that create nothing, and those that are over before the run starts.
func (r *reader) dropIdleRows() {
	t := r.table
	if t.amounts == nil && t.times[0] >= 0 {
		return
	}
	kept, early := make([]int, 0, t.Len()), 0
	for row, time := range t.times {
		switch {
		case t.Amount(row) == 0:
		case time < 0 && time+t.Length(row) <= 0:
			early++
		default:
			kept = append(kept, row)
		}
	}
	if early > 0 {
		hint := "move time.start earlier to take them in"
		if r.times.Elapsed {
			hint = "check the source's marks"
		}
		r.sheet.Warn(r.sheet.Header, r.when.Column().Cell, fmt.Sprintf("rows before the start of the run are left out: %d of %d", early, t.Len()), hint)
	}
	t.keep(kept)
}
