package timing

import (
	"slices"
	"time"

	"github.com/tandem-sim/tandem/internal/base/calendar"
)

// longRun is how many even steps do not come about by chance, even in a table that is out of order.
const longRun = 5

// moveMidnights finds the rows at 00:00 that bear the date of the day that they end, as 23:40, 23:50 and 00:00 of one date show.
func (r *Reader) moveMidnights() {
	// The table may have its latest row first.
	for range 2 {
		for i := range r.moments {
			if followsItsEvening(r.moments, i) {
				r.moveMidnightsOn(r.moments)
				break
			}
		}
		slices.Reverse(r.moments)
	}
}

// followsItsEvening reports whether a row at 00:00 comes just after one from the second half of the same date.
func followsItsEvening(all []calendar.Moment, i int) bool {
	return i > 0 && all[i].TimeOfDay() == 0 && all[i-1].TimeOfDay() > calendar.Day/2 && all[i-1].Midnight().Wall.Equal(all[i].Wall)
}

func (r *Reader) moveMidnightsOn(all []calendar.Moment) {
	written := slices.Compact(slices.Clone(all))
	moved := slices.Clone(written)
	for i, m := range written {
		if followsItsEvening(written, i) {
			moved[i] = m.Add(calendar.Day)
		}
	}
	inOrder := slices.IsSortedFunc(moved, func(a, b calendar.Moment) int { return a.Instant().Compare(b.Instant()) })
	row := 0
	for i, m := range written {
		if moved[i] != m && r.endsDay(moved, i, inOrder) {
			m, r.times.MarksEnds = moved[i], true
		}
		for ; row < len(all) && all[row] == written[i]; row++ {
			all[row] = m
		}
	}
}

// endsDay weighs the even steps on either side of a midnight that has been moved to the end of its day.
func (r *Reader) endsDay(all []calendar.Moment, i int, inOrder bool) bool {
	gap := all[i].Wall.Sub(all[i-1].Wall)
	steps := func(way int) (n int) {
		for j := i + way; n < longRun && j >= 0 && j < len(all) && all[j].Wall.Sub(all[j-way].Wall) == time.Duration(way)*gap; j += way {
			n++
		}
		return n
	}
	before, after := steps(-1), steps(1)
	if before+after >= longRun || inOrder && (after > 0 || before > 2 || before == 2 && gap <= time.Hour) {
		return true
	}
	if inOrder && before == 2 && r.sheet.Once("midnight") {
		r.sheet.Warn(r.sheet.Header, r.when.time.Cell,
			"00:00 on "+all[i-1].Wall.Format("2 January 2006")+" is read as the start of that day, though its place suggests the end",
			"write 24:00 for the end of a day, or move the row to its place if the start is right")
	}
	return false
}
