package timing

import (
	"slices"

	"github.com/tandem-sim/tandem/internal/base/calendar"
	"github.com/tandem-sim/tandem/internal/spec/table/sheet"
)

// profile is a column, with what only its use as a time shows.
type profile struct {
	*sheet.Column
	dummy       bool     // it holds times of day, each behind a date that means nothing
	month, year *profile // if it holds days of the month
}

// survey fills r.profiles.
func (r *Reader) survey() {
	r.profiles = make([]profile, len(r.sheet.Columns))
	for i, c := range r.sheet.Columns {
		r.profiles[i].Column = c
		r.profiles[i].refineKind()
	}
	r.findMonths()
}

// named returns the column that the key time names, or reports that there is none.
func (r *Reader) named(name string) *profile {
	if c := r.sheet.ColumnNamed("time", name); c != nil {
		return &r.profiles[c.Cell]
	}
	return nil
}

// refineKind settles what no single cell shows.
func (p *profile) refineKind() {
	if d, _ := calendar.Split(p.First); p.Kind == sheet.Stamps && d.IsDummy() && p.all(p.hasFirstDate) {
		p.Kind, p.dummy = sheet.Clocks, true
	}
	if p.Is(sheet.Words("time hour period slot timeslot interval timeperiod timeband timeofday hourofday")) && p.holdsBareHours() {
		p.Kind = sheet.Hours
	}
}

// all reports whether the column's first rows have cells, and something holds of each.
func (p *profile) all(holds func(cell string) bool) bool {
	return len(p.Cells) > 0 && !slices.ContainsFunc(p.Cells, func(cell string) bool { return !holds(cell) })
}

func (p *profile) hasFirstDate(cell string) bool {
	first, _ := calendar.Split(p.First)
	d, ok := calendar.Split(cell)
	return ok && d.SameDay(first)
}

// holdsBareHours reports whether a column goes 8-9, 9-10 or the like.
func (p *profile) holdsBareHours() bool {
	_, _, ok := calendar.BareHours(p.First)
	return p.Kind == sheet.Prose && ok
}

func (r *Reader) varies(p *profile) bool {
	return !r.sheet.EveryCell(p.Column, func(cell string) bool { return cell == p.First })
}

// firstThat returns the first column of which something holds, or nil.
func (r *Reader) firstThat(holds func(p *profile) bool) *profile {
	if found := r.columnsThat(holds); len(found) > 0 {
		return found[0]
	}
	return nil
}

// columnsThat returns the columns of which something holds.
func (r *Reader) columnsThat(holds func(p *profile) bool) (found []*profile) {
	for i := range r.profiles {
		if holds(&r.profiles[i]) {
			found = append(found, &r.profiles[i])
		}
	}
	return found
}
